"""A solution at every time: piecewise polynomials, on which peaks and crossings are located."""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.jit import inline, kernel
from epilayers.support.arrays import Floats

EVER, EXPOSED, INFECTIOUS = range(3)
_PROBES = 8  # of each piece, between which a peak or a crossing is then bisected


class Course(NamedTuple):
    """The shares ever infected, exposed and infectious. No case outlasts the last knot."""

    knots: Floats
    pieces: Floats  # [piece, share, power of the fraction of the piece that has elapsed]
    immune: float = 0.0  # from the start
    vaccinated: tuple[tuple[float, float], ...] = ()  # a time, and the share vaccinated by then

    @classmethod
    def through(cls, times: Floats, shares: Floats, immune: float = 0.0) -> "Course":
        """The cubic spline through ``shares[time, share]``."""
        from scipy.interpolate import CubicSpline

        powers = np.diff(times)[:, None, None] ** np.arange(4)
        pieces = CubicSpline(times, shares).c[::-1].transpose(1, 2, 0) * powers
        return cls(times, np.ascontiguousarray(pieces), immune)

    def with_immune(self, immune: float) -> "Course":
        """From a course among those who are not immune, that of the whole population."""
        return Course(self.knots, (1 - immune) * self.pieces, immune)

    def vaccinating(self, vaccinations: list[tuple[float, float]]) -> "Course":
        """With those who leave s for r at these times, given each susceptible's chance of it."""
        total, vaccinated = 0.0, []
        for time, chance in vaccinations:
            total += chance * max(
                1 - self.immune - total - self.shares(np.array([time]))[EVER, 0], 0
            )
            vaccinated.append((time, total))
        return self._replace(vaccinated=tuple(vaccinated))

    @property
    def final_size(self) -> float:
        return min(float(self.pieces[-1, EVER].sum()), 1 - self.immune)

    def shares(self, times: Floats, clipped: bool = True) -> Floats:
        """[share, time], at rising times."""
        shares = _values(self.knots, self.pieces, np.array(times, float))
        return shares.clip(0, 1, out=shares) if clipped else shares

    def at(self, times: Floats) -> dict[str, Floats]:
        """s, e, i, r (with the immune) and the share ever infected, at rising times."""
        ever, exposed, infectious = self.shares(times)
        ever = ever.clip(max=1 - self.immune)
        since, vaccinated = np.array([(-np.inf, 0.0), *self.vaccinated]).T
        immune = self.immune + vaccinated[since.searchsorted(times, "right") - 1]
        return {
            "s": (1 - immune - ever).clip(0),
            "e": exposed,
            "i": infectious,
            "r": (ever - exposed - infectious).clip(0) + immune,
            "cumulative": ever,
        }

    def peak(self) -> tuple[float, float]:
        """The largest share infectious, and its time."""
        return _peak(self.knots, np.ascontiguousarray(self.pieces[:, INFECTIOUS]))

    def rises_to(self, level: float) -> float:
        """The first time at which i is at least ``level``; NaN if it never is."""
        return _crossing(self.knots, np.ascontiguousarray(self.pieces[:, INFECTIOUS]), level, True)

    def falls_to(self, level: float, *, with_exposed: bool = False) -> float:
        """The last time at which i, or e + i, is at least ``level``; NaN if it never is."""
        pieces = self.pieces[:, INFECTIOUS] + with_exposed * self.pieces[:, EXPOSED]
        return _crossing(self.knots, pieces, level, False)

    def since(self, origin: float) -> "Course":
        """The same course, with time 0 at ``origin``."""
        return self._replace(knots=self.knots - origin)


@kernel
def _values(knots: Floats, pieces: Floats, times: Floats) -> Floats:
    shares, piece = np.empty((3, len(times))), 0
    for index, time in enumerate(times):
        while piece < len(pieces) - 1 and knots[piece + 1] <= time:
            piece += 1
        elapsed = min(max((time - knots[piece]) / (knots[piece + 1] - knots[piece]), 0.0), 1.0)
        for share in range(3):
            value = _polynomial(pieces[piece, share], elapsed)[0]
            over = share != EVER and time > knots[-1]
            shares[share, index] = 0.0 if over else value
    return shares


@inline
def _polynomial(coefficients: Floats, x: float) -> tuple[float, float]:
    value = slope = 0.0
    for power in range(len(coefficients) - 1, -1, -1):
        slope = slope * x + value
        value = value * x + coefficients[power]
    return value, slope


@inline
def leaves(piece: Floats, low: float, high: float) -> tuple[float, int]:
    """How far into a piece it first falls to ``low`` (−1) or rises to ``high`` (1); else 0."""
    inside, slope = 0.0, piece[1]
    for probe in range(1, _PROBES + 1):
        outside = probe / _PROBES
        value, next_slope = _polynomial(piece, outside)
        if low < value < high and slope * next_slope < 0:  # it may graze a level between probes
            early, late = inside, outside
            for _ in range(30):
                middle = (early + late) / 2
                same = _polynomial(piece, middle)[1] * slope > 0
                early, late = (middle, late) if same else (early, middle)
            extreme = _polynomial(piece, late)[0]
            if extreme <= low or extreme >= high:
                outside, value = late, extreme
        if not low < value < high:
            for _ in range(50):
                middle = (inside + outside) / 2
                there = _polynomial(piece, middle)[0]
                between = low < there < high
                inside, outside = (middle, outside) if between else (inside, middle)
            return outside, 1 if value >= high else -1
        inside, slope = outside, next_slope
    return 1.0, 0


@inline
def _value(knots: Floats, pieces: Floats, probe: float) -> tuple[float, float, float]:
    """The time, value and slope at a position that counts probes from the start."""
    piece = min(int(probe / _PROBES), len(pieces) - 1)
    elapsed = probe / _PROBES - piece
    value, slope = _polynomial(pieces[piece], elapsed)
    return knots[piece] + elapsed * (knots[piece + 1] - knots[piece]), value, slope


@kernel
def _peak(knots: Floats, pieces: Floats) -> tuple[float, float]:
    last = _PROBES * len(pieces)
    best, highest = 0.0, -np.inf
    for probe in range(last + 1):
        value = _value(knots, pieces, float(probe))[1]
        if value > highest:
            best, highest = float(probe), value
    low, high = max(best - 1, 0.0), min(best + 1, last)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _value(knots, pieces, middle)[2] > 0 else (low, middle)
    time, value, _ = _value(knots, pieces, low)
    # Where i starts flat and then falls, rounding must not move the peak away from the start.
    return (value, time) if value > pieces[0, 0] * (1 + 1e-9) else (pieces[0, 0], knots[0])


@kernel
def _crossing(knots: Floats, pieces: Floats, level: float, first: bool) -> float:
    last = _PROBES * len(pieces)
    below = 0.0 if first else float(last)
    for count in range(last + 1):
        above = float(count if first else last - count)
        if _value(knots, pieces, above)[1] >= level:
            for _ in range(50):
                middle = (above + below) / 2
                reached = _value(knots, pieces, middle)[1] >= level
                above, below = (middle, below) if reached else (above, middle)
            return _value(knots, pieces, above)[0]
        below = above
    return np.nan
