"""One quantity at every time, as a piecewise polynomial: its values, peak and crossings."""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.jit import bare_kernel, inline, subroutine
from epilayers.support.arrays import Floats

_PROBES = 8  # of each piece, between which a peak or a crossing is then bisected


class Curve(NamedTuple):
    knots: Floats
    pieces: Floats  # [piece, power of the fraction of the piece that has elapsed]

    def at(self, times: Floats) -> Floats:
        """Beyond the first and the last knot, it keeps its value there."""
        return evaluate(self.knots, self.pieces[:, None], times)[0]

    def peak(self) -> tuple[float, float]:
        """The largest value, and its time."""
        return _peak(self.knots, self.pieces)

    def rises_to(self, level: float) -> float:
        """The first time at which it is at least ``level``; NaN if it never is."""
        return _crossing(self.knots, self.pieces, float(level), True)

    def falls_to(self, level: float) -> float:
        """The last time at which it is at least ``level``; NaN if it never is."""
        return _crossing(self.knots, self.pieces, float(level), False)


def evaluate(knots: Floats, pieces: Floats, times: Floats) -> Floats:
    """[channel, time], from ``pieces[piece, channel, power]``."""
    times = np.asarray(times, float).clip(knots[0], knots[-1])
    piece = (knots.searchsorted(times, "right") - 1).clip(max=len(pieces) - 1)
    elapsed = (times - knots[piece]) / (knots[piece + 1] - knots[piece])
    values = np.zeros((pieces.shape[1], len(times)))
    for coefficients in pieces.T[::-1]:
        values *= elapsed
        values += coefficients[:, piece]
    return values


@inline
def _polynomial(coefficients: Floats, x: float) -> tuple[float, float]:
    """The value and the slope."""
    value = slope = 0.0
    for power in range(len(coefficients) - 1, -1, -1):
        slope = slope * x + value
        value = value * x + coefficients[power]
    return value, slope


@subroutine
def first_exit(piece: Floats, low: float, high: float) -> tuple[float, int]:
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


@subroutine
def _probe(knots: Floats, pieces: Floats, position: float) -> tuple[float, float, float]:
    """The time, value and slope at a position that counts probes from the start."""
    piece = min(int(position / _PROBES), len(pieces) - 1)
    elapsed = position / _PROBES - piece
    value, slope = _polynomial(pieces[piece], elapsed)
    return knots[piece] + elapsed * (knots[piece + 1] - knots[piece]), value, slope


@bare_kernel
def _peak(knots: Floats, pieces: Floats) -> tuple[float, float]:
    last = _PROBES * len(pieces)
    best, highest = 0.0, -np.inf
    for probe in range(last + 1):
        value = _probe(knots, pieces, float(probe))[1]
        if value > highest:
            best, highest = float(probe), value
    low, high = max(best - 1, 0.0), min(best + 1, last)
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _probe(knots, pieces, middle)[2] > 0 else (low, middle)
    time, value, _ = _probe(knots, pieces, low)
    # Where it starts flat and then falls, rounding must not move the peak away from the start.
    return (value, time) if value > pieces[0, 0] * (1 + 1e-9) else (pieces[0, 0], knots[0])


@bare_kernel
def _crossing(knots: Floats, pieces: Floats, level: float, first: bool) -> float:
    last = _PROBES * len(pieces)
    below = 0.0 if first else float(last)
    for count in range(last + 1):
        above = float(count if first else last - count)
        if _probe(knots, pieces, above)[1] >= level:
            for _ in range(50):
                middle = (above + below) / 2
                reached = _probe(knots, pieces, middle)[1] >= level
                above, below = (middle, below) if reached else (above, middle)
            return _probe(knots, pieces, above)[0]
        below = above
    return np.nan
