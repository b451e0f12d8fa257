"""Random size laws of given mean and variance (Bansaye et al., 2024, Appendix A).

For k < m < k′, the law on those two sizes with mean m has variance (m − k)(k′ − m). Two such laws,
one on each side of the wanted variance, mix into a law that has it, and so do mixtures of those.
"""

import math

import numpy as np

from epilayers.model.laws.law import SizeLaw
from epilayers.support.errors import InputError

# Averaging over all pairs would give nearly the same law for every seed.
_COMPONENTS = 3


def variance_range(mean: float, largest: int) -> tuple[float, float]:
    """The least and the greatest variance of a law on 1 … ``largest`` with this mean."""
    if not 1 <= mean <= largest:
        raise InputError(f"a mean of {mean:g} is out of reach; it must be from 1 to {largest}")
    return (mean - math.floor(mean)) * (math.ceil(mean) - mean), (mean - 1) * (largest - mean)


def check_moments(mean: float, variance: float, largest: int) -> None:
    low, high = variance_range(mean, largest)
    if not low - 1e-10 <= variance <= high + 1e-10:
        raise InputError(
            f"a variance of {variance:g} is out of reach; with mean {mean:g} and sizes up to "
            f"{largest} it must be from {low:g} to {high:g}"
        )


def random_law(mean: float, variance: float, largest: int, seed: int) -> SizeLaw:
    check_moments(mean, variance, largest)
    rng = np.random.default_rng(seed)
    small, large = np.meshgrid(
        np.arange(1, math.floor(mean) + 1), np.arange(math.ceil(mean), largest + 1)
    )
    # With a whole mean, every pair that holds it is the same one-point law.
    keep = (small == mean) == (large == mean)
    small, large = small[keep], large[keep]
    variances = (mean - small) * (large - mean)
    variance = float(np.clip(variance, variances.min(), variances.max()))

    weights = np.zeros(largest + 1)
    for share in rng.dirichlet(np.ones(_COMPONENTS)):
        below = rng.choice(np.flatnonzero(variances <= variance))
        above = rng.choice(np.flatnonzero(variances >= variance))
        upper = _position(variance, variances[below], variances[above])
        for pair, weight in ((below, 1 - upper), (above, upper)):
            on_large = _position(mean, small[pair], large[pair])
            weights[small[pair]] += share * weight * (1 - on_large)
            weights[large[pair]] += share * weight * on_large
    return SizeLaw(weights[1:])


def _position(value: float, low: float, high: float) -> float:
    """The weight on ``high`` that gives the mean ``value``."""
    return (value - low) / (high - low) if high > low else 0.0
