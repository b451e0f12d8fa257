"""A size law moved to a given mean and variance, by mixing it with a beta-binomial.

The mixture is p·(reference) + (1 − p)·(1 + BetaBinomial(n − 1, μ, ρ)), on the reference's sizes
1…n. The mixture's moments fix those of the beta-binomial, whose mean is 1 + (n − 1)·μ and whose
variance is (n − 1)·μ·(1 − μ)·(1 + (n − 2)·ρ), for 0 < μ < 1 and 0 ≤ ρ < 1.
"""

import numpy as np

from epilayers.model.laws.law import SizeLaw
from epilayers.support.errors import InputError


class Mixture:
    """The laws that give the weight 0 ≤ p < 1 to ``reference``."""

    def __init__(self, reference: SizeLaw, weight: float) -> None:
        if reference.largest < 3:
            raise InputError(
                f"the largest size is {reference.largest}; a law needs sizes up to 3 or more for "
                "its mean and variance to be set apart"
            )
        self._reference, self._weight = reference, weight
        self._trials = reference.largest - 1
        mean = reference.mean
        self._first, self._second = weight * mean, weight * (reference.variance + mean**2)

    def law(self, mean: float, variance: float) -> SizeLaw:
        """The mixture of these moments; an ``InputError`` names the range if there is none."""
        chance = self._chance(mean)
        if not 0 < chance < 1:
            least = self._first + 1 - self._weight
            raise InputError(
                f"the mean must lie between {least:.5g} and "
                f"{least + (1 - self._weight) * self._trials:.5g}"
            )
        low, high = self._variance(mean, 0), self._variance(mean, 1)
        correlation = (variance - low) / (high - low)
        if not 0 <= correlation < 1:
            raise InputError(f"at that mean the variance must lie between {low:.5g} and {high:.5g}")

        k = np.arange(self._trials)
        rising = (self._trials - k) * (chance * (1 - correlation) + k * correlation)
        falling = (k + 1) * ((1 - chance) * (1 - correlation) + k[::-1] * correlation)
        logs = np.concatenate(([0.0], np.log(rising / falling).cumsum()))
        part = np.exp(logs - logs.max())
        return SizeLaw(
            self._weight * self._reference.probabilities + (1 - self._weight) * part / part.sum()
        )

    def hardest_means(self, low: float, high: float) -> list[float]:
        """If a variance is reachable at these means, it is at every mean from low to high.

        The largest variance is concave in the mean. The least is convex, unless p < 1/(n − 1):
        then it has a summit, which may lie between the ends.
        """
        curvature = (1 - 1 / self._trials) / (1 - self._weight)
        if curvature >= 1:
            return [low, high]
        summit = (0.5 + 1 / self._trials - curvature * self._first) / (1 - curvature)
        return [low, high, summit] if low < summit < high else [low, high]

    def _chance(self, mean: float) -> float:
        return ((mean - self._first) / (1 - self._weight) - 1) / self._trials

    def _variance(self, mean: float, correlation: float) -> float:
        chance, trials = self._chance(mean), self._trials
        variance = trials * chance * (1 - chance) * (1 + (trials - 1) * correlation)
        return self._second + (1 - self._weight) * (variance + (1 + trials * chance) ** 2) - mean**2
