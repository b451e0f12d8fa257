"""The root of a monotone function, and a fixed point.

Importing ``scipy.optimize`` for this would take a fifth of ``epilayers analyze``.
"""

import math
from collections.abc import Callable

import numpy as np

from epilayers.support.arrays import Floats

_MEMORY = 6
_RIDGE = 1e-10 * np.eye(_MEMORY)


def falling_root(
    function: Callable[[float], float],
    low: float,
    high: float,
    tolerance: float = 1e-13,
    nearly_linear: bool = False,
) -> float:
    """Where a decreasing function crosses 0; the nearer end, if rounding puts the root outside.

    Chandrupatla's method: the root stays between a and b, c is the point dropped last, and the next
    is found by inverse quadratic interpolation where that is monotone, or else halfway. For
    a ``nearly_linear`` function it starts on the secant, and trusts a last step that is tiny.
    """
    a, b = low, high
    if (fa := function(a)) <= 0:
        return low
    if (fb := function(b)) >= 0:
        return high
    step = min(max(fa / (fa - fb), 0.01), 0.99) if nearly_linear else 0.5
    while True:
        x = a + step * (b - a)
        if ((fx := function(x)) > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = x, fx
        best = a if abs(fa) < abs(fb) else b
        margin = (tolerance * abs(best) + 1e-16 * (high - low)) / 2 + 1e-300
        if fa == 0 or not abs(b - a) > 2 * margin:
            return best
        place, rise, step = (a - b) / (c - b), (fa - fb) / (fc - fb), 0.5
        if rise * rise < place and (1 - rise) * (1 - rise) < 1 - place:
            step = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (
                fc - fb
            )
        least = margin / abs(b - a)
        if nearly_linear and step < least:
            return a + step * (b - a)
        step = min(max(step, least), 1 - least)


class Anderson:
    """Anderson's acceleration of x ← x + residual: a secant method on the latest few steps."""

    def __init__(self, weights: Floats) -> None:
        """The residuals are compared in the norm with these ``weights``."""
        self._weights, self._count = weights, -1
        self._moves, self._changes = np.zeros((2, _MEMORY, len(weights)))
        self._last = weights, weights

    def step(self, x: Floats, residual: Floats) -> Floats:
        moved, weighted = x + residual, residual * self._weights
        if self._count >= 0:
            change = weighted - self._last[1]
            size = math.sqrt(change @ change) + 1e-300
            row = self._count % _MEMORY
            self._moves[row], self._changes[row] = (moved - self._last[0]) / size, change / size
        self._last, self._count = (moved, weighted), self._count + 1
        products = self._changes @ self._changes.T + _RIDGE
        return moved - np.linalg.solve(products, self._changes @ weighted) @ self._moves
