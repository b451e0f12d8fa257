"""The root of a monotone function.

Importing ``scipy.optimize`` for this would take a fifth of ``epilayers analyze``.
"""

from collections.abc import Callable


def falling_root(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-13
) -> float:
    """Where a decreasing function crosses 0; the nearer end, if rounding puts the root outside.

    Chandrupatla's method: the root stays between a and b, c is the point dropped last, and the next
    is found by inverse quadratic interpolation where that is monotone, or else halfway.
    """
    a, b = low, high
    if (fa := function(a)) <= 0:
        return low
    if (fb := function(b)) >= 0:
        return high
    step = 0.5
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
        step = min(max(step, least), 1 - least)
