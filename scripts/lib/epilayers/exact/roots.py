"""The root of a monotone function."""

from collections.abc import Callable

from scipy.optimize import brentq


def falling_root(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 1e-13
) -> float:
    """Where a decreasing function crosses 0; the nearer end, if rounding puts the root outside."""
    if function(low) <= 0:
        return low
    if function(high) >= 0:
        return high
    return brentq(function, low, high, xtol=1e-16 * (high - low), rtol=tolerance, maxiter=500)
