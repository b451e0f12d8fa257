"""a(u): the infections that follow a first case in a random person's group, discounted at rate u.

Each layer takes the best route that it has: the sweep, or else simulated groups, corrected by the
exact a(0) of the susceptibility sets where rates are linear.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from epilayers.arrays import Floats, Integers
from epilayers.exact.susceptibility import susceptibility_law
from epilayers.exact.sweep import can_sweep, sweeper
from epilayers.model import Disease, Layer


class LocalOutbreak:
    """The outbreak in one layer. ``groups`` and ``seed`` matter only where it is simulated."""

    def __init__(self, disease: Disease, layer: Layer, groups: float, seed: int) -> None:
        self._disease = Disease(**{key: getattr(disease, key) for key in Disease.model_fields})
        self._rate, self._law = layer.rate, layer.sizes
        self._groups, self._seed = groups, seed
        self._empty = layer.rate == 0 or layer.sizes.largest == 1
        self._means: dict[float, float] = {}
        self._swept = can_sweep(disease, layer.sizes.largest)

    def is_exact(self, discount: float) -> bool:
        return self._empty or self._swept or (discount == 0 and self._disease.local_exponent == 1)

    def mean(self, discount: float) -> float:
        if self._empty:
            return 0.0
        if self._swept:
            if discount not in self._means:
                sweep, present, weights = self._sweep
                self._means[discount] = float((weights * sweep(float(discount))[present]).sum())
            return self._means[discount]
        if self.is_exact(discount):
            return self._total
        return self._first(discount) + max(float(self._batches(discount).mean()), 0.0)

    def variance(self, discount: float) -> float:
        """The sampling variance of ``mean``."""
        if self.is_exact(discount):
            return 0.0
        batches = self._batches(discount)
        return float(batches.var(ddof=2) / len(batches))

    @cached_property
    def _sweep(self) -> tuple[Callable[[float], Floats], Integers, Floats]:
        """Only the sizes that occur count: an overflow at another would turn the sum into NaN."""
        weights = self._law.size_biased
        present = weights.nonzero()[0]
        return sweeper(self._disease, self._rate, self._law.largest), present, weights[present]

    @cached_property
    def _total(self) -> float:
        law = susceptibility_law(self._law, self._rate, self._disease.history.infectious)
        return float(np.sum(law * np.arange(len(law))))

    @cached_property
    def _sample(self) -> tuple[Floats, Floats]:
        from epilayers.exact.isolated import infection_times

        return infection_times(self._disease, self._rate, self._law, self._groups, self._seed)

    def _first(self, discount: float) -> float:
        """The part of the mean that is a group's first infection, at rate λ·(k − 1)."""
        time = self._disease.history.discounted_infectious_time
        return sum(
            weight * self._rate * others * time(discount, cut_short=self._rate * others)
            for others, weight in enumerate(self._law.size_biased.tolist())
            if others and weight
        )

    def _batches(self, discount: float) -> Floats:
        """Each batch's estimate of the rest, less its regression on its error at discount 0."""
        times, counts = self._sample
        values = np.sum(counts * np.exp(np.minimum(-discount * times, 300)), axis=1)
        totals = counts.sum(axis=1)
        if self.is_exact(0) and totals.std() > 1e-9 * totals.mean():
            slope = np.mean((totals - totals.mean()) * values) / totals.var()
            return values - slope * (totals + self._first(0) - self._total)
        return values
