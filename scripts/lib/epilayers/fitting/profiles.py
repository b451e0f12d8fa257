"""Profile-likelihood intervals: how far a parameter can go while the others make up for it."""

import math
from typing import NamedTuple

import numpy as np

from epilayers.fitting.likelihood import Likelihood
from epilayers.fitting.search import SAME, Point, Work, covariance, maximise, polished
from epilayers.support.arrays import Floats

LEVEL = 1.959964  # the root of twice the fall in log-likelihood, at the end of a 95% interval
_CLOSE = 0.02  # to that level; the rest of the way is interpolated
_FIRST_STEP, _MAX_STEPS, _MAX_RESTARTS = 0.1, 40, 3


class End(NamedTuple):
    place: float  # 0 or 1 if the data allow the end of the range
    path: list[Point]  # from the maximum outwards
    found: bool = True


class Profiles(NamedTuple):
    best: Point
    ends: list[tuple[End, End]]  # for each of the likelihood's names
    settled: bool  # whether no profile rose above the maximum

    @property
    def points(self) -> list[Point]:
        return [point for pair in self.ends for end in pair for point in end.path]


def profiles(likelihood: Likelihood, maxima: list[Point], work: Work) -> Profiles:
    """If a profile comes upon a higher maximum, all start again from there."""
    best, sides = maxima[0], [(i, side) for i in range(len(likelihood.names)) for side in (-1, 1)]
    for restarts in range(_MAX_RESTARTS + 1):
        allowed = [best, *(x for x in maxima if SAME < best.value - x.value < LEVEL**2 / 2)]
        allowed += [x for x in maxima[1:] if abs(best.value - x.value) <= SAME]
        ends = work.map(
            lambda task, allowed=allowed: _end(likelihood, allowed, *task),  # type: ignore[misc]
            sides,
            " profiles",
        )
        result = Profiles(best, list(zip(ends[::2], ends[1::2], strict=True)), True)
        highest = max(result.points, key=lambda point: point.value)
        if highest.value < best.value + SAME:
            return result
        if restarts < _MAX_RESTARTS:
            best = polished(likelihood, highest.position)
    return result._replace(settled=False)


def _end(likelihood: Likelihood, allowed: list[Point], index: int, side: int) -> End:
    """Walk outwards from the farthest of the maxima that the data allow."""
    best = allowed[0]
    centre, limit = best.position[index], (1 + side) / 2
    spread = covariance(best, list(range(likelihood.size)))[index]
    first = min(LEVEL * math.sqrt(spread[index]), _FIRST_STEP)
    worth = 1.0
    if index in likelihood.apart:
        first /= 4
        worth = likelihood.widening.worth[likelihood.apart[index]] if likelihood.widening else 1.0

    def distance(point: Point) -> float:
        return float(side * (point.position[index] - centre))

    def level(point: Point) -> float:
        return math.sqrt(2 * worth * max(best.value - point.value, 1e-12))

    farthest = max(allowed, key=distance)
    path = [best, farthest] if distance(farthest) > first / 10 else [best]
    room, outer, bracketed = abs(limit - centre), None, 0
    for _ in range(_MAX_STEPS):
        inner = path[-1]
        near = distance(inner)
        if near >= room - 1e-9:
            return End(limit, path)
        if outer is None:
            far = near * min(LEVEL / level(inner), 2.5) if len(path) > 1 else first
            far = max(far, near + first / 100) if level(inner) > 1 else max(far, near + first / 2)
        elif recheck := distance(outer) - near < 1e-3 * distance(outer):
            far = distance(outer)  # from so near, the search cannot have lost its way
        else:
            share = (LEVEL - level(inner)) / (level(outer) - level(inner))
            bracketed += 1
            halve = share == 0 or (bracketed > 2 and bracketed % 2)
            far = near + (distance(outer) - near) * (0.5 if halve else min(max(share, 0.05), 0.99))
        far = min(far, room)
        if len(path) > 1 and near > distance(path[-2]):
            trend = (inner.position - path[-2].position) / (near - distance(path[-2]))
        else:
            trend = side * spread / spread[index]
        guesses = [inner.position + (far - near) * trend, inner.position.copy()]
        point = _held_at(likelihood, guesses, index, centre + side * far)
        if abs(level(point) - LEVEL) < _CLOSE:
            place = centre + side * far * LEVEL / level(point)
            return End(float(np.clip(place, 0, 1)), [*path, point])
        if level(point) < LEVEL:
            path.append(point)
            outer = None if outer is not None and recheck else outer
        elif outer is not None and recheck:  # the likelihood falls off a cliff
            return End(centre + side * far, path)
        else:
            outer = point
    return End(float(outer.position[index]) if outer else limit, path, found=False)


def _held_at(likelihood: Likelihood, guesses: list[Floats], index: int, place: float) -> Point:
    for guess in guesses:
        guess[index] = place
    start = max((guess.clip(0, 1) for guess in guesses), key=likelihood.at)
    return maximise(likelihood, start, [index], 1e-5)
