"""The first step of a strategy that is enough, where more telework may do worse.

A grid of rates is tried from the lowest up. Each dip in it is followed to its bottom, in case that
lies between two of its points. The first step that is enough is then bisected for.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from epilayers.support.arrays import Floats


class Effort(NamedTuple):
    points: int  # of the grid
    resolution: float  # rates this close are not told apart
    tie: float = 2e-4  # nor values this close, relatively


THOROUGH, QUICK = Effort(21, 0.0), Effort(11, 0.005)


def least_step(
    rates: Floats, value: Callable[[int], float], enough: Callable[[int], bool], effort: Effort
) -> tuple[int, bool]:
    """The first step that is ``enough`` or else the first with the lowest ``value``, and which."""
    tried: list[int] = []

    def first(step: int, holds: Callable[[int], bool]) -> int:
        below = max((x for x in tried if x < step), default=step)
        while step - below > 1 and rates[step] - rates[below] > effort.resolution:
            middle = (below + step) // 2
            below, step = (below, middle) if holds(middle) else (middle, step)
        return step

    for step in _probes(rates, value, effort):
        if enough(step):
            return first(step, enough), True
        tried.append(step)
    level = min(map(value, tried)) * (1 + effort.tie)
    step = first(min(x for x in tried if value(x) <= level), lambda x: value(x) <= level)
    return step, enough(step)


def step_at(rates: Floats, rate: float) -> int:
    """That of the least attainable rate from ``rate`` up."""
    return bisect_left(rates, rate - 1e-12, hi=len(rates) - 1)


def spread(rates: Floats, count: int) -> list[int]:
    """Up to ``count`` steps, as evenly spread in rate as they allow."""
    return sorted({step_at(rates, rate) for rate in np.linspace(rates[0], 1, count)})


def _probes(rates: Floats, value: Callable[[int], float], effort: Effort) -> Iterator[int]:
    grid = spread(rates, effort.points)
    yield 0
    for left, step, right in zip([0, *grid], grid, [*grid[1:], grid[-1]], strict=False):
        yield right
        falls = step == left or value(step) < value(left) * (1 - effort.tie)
        if not falls or value(right) < value(step) * (1 - effort.tie):
            continue
        while max(step - left, right - step) > 1 and rates[right] - rates[left] > effort.resolution:
            wider = left if step - left > right - step else right
            yield (probe := step + round(0.382 * (wider - step)))
            if value(probe) < value(step):
                step, probe = probe, step
            left, right = (probe, right) if probe < step else (left, probe)
