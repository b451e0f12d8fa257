"""a(u): the infections that follow a first case in a random person's group, discounted at rate u.

Each layer takes the best route that it has: the sweep, or else simulated groups, corrected by the
exact a(0) of the susceptibility sets where rates are linear.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Protocol

import numpy as np

from epilayers.exact.groups import Groups, groups_of
from epilayers.exact.susceptibility import susceptibility_law
from epilayers.exact.sweep import can_sweep, swept_mean
from epilayers.model import Layer, Model
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats


class LocalOutbreak(Protocol):
    """The outbreak in one layer."""

    def is_exact(self, discount: float) -> bool: ...

    def mean(self, discount: float) -> float: ...

    def variance(self, discount: float) -> float:
        """The sampling variance of ``mean``."""


def local_outbreak(
    model: Model, layer: Layer, groups: float, seed: int, tilt: float = 0.0
) -> LocalOutbreak:
    """The last three matter only where it is simulated: at best for discounts near −``tilt``."""
    key = model.history, model.local_exponent, groups_of(layer, model.immune)
    return _shared(*key, groups, seed, tilt)


@lru_cache(maxsize=16)  # R_I and r ask for the same layers, and so do the models of a study
def _shared(
    history: NaturalHistory, exponent: float, groups: Groups, count: float, seed: int, tilt: float
) -> LocalOutbreak:
    if not groups.transmits:
        return _Exact(lambda discount: 0.0)
    if can_sweep(history, groups):
        return _Exact(partial(swept_mean, history, exponent, groups))
    return _Simulated(history, exponent, groups, count, seed, tilt)


class _Exact:
    def __init__(self, mean: Callable[[float], float]) -> None:
        self._mean = lru_cache(maxsize=32)(mean)

    def is_exact(self, discount: float) -> bool:
        return True

    def mean(self, discount: float) -> float:
        return self._mean(float(discount))

    def variance(self, discount: float) -> float:
        return 0.0


@dataclass(frozen=True)
class _Simulated:
    history: NaturalHistory
    exponent: float
    groups: Groups
    count: float
    seed: int
    tilt: float

    def is_exact(self, discount: float) -> bool:
        return discount == 0 and self.exponent == 1

    def mean(self, discount: float) -> float:
        if self.is_exact(discount):
            return self._total
        return self._first(discount) + max(float(self._batches(discount).mean()), 0.0)

    def variance(self, discount: float) -> float:
        if self.is_exact(discount):
            return 0.0
        batches = self._batches(discount)
        return float(batches.var(ddof=2) / len(batches))

    @cached_property
    def _total(self) -> float:
        law = susceptibility_law(self.groups, self.history.infectious)
        return float(np.sum(law * np.arange(len(law))))

    def _first(self, discount: float) -> float:
        """The part of the mean that is a group's first infection, at rate λ·(k − 1)."""
        time = self.history.discounted_infectious_time
        return sum(
            weight * rate * others * time(discount, cut_short=rate * others)
            for rate, weights in self.groups.classes
            for others, weight in enumerate(weights.tolist())
            if others and weight
        )

    def _batches(self, discount: float) -> Floats:
        """Each batch's estimate of the rest."""
        times, counts = self._sample
        return np.einsum("bt,t", counts, np.exp(np.minimum(-(discount + self.tilt) * times, 300)))

    @cached_property
    def _sample(self) -> tuple[Floats, Floats]:
        """Times, and each batch's infections then, less their regression on its error at u = 0."""
        from epilayers.exact.isolated import infection_times

        times, counts = infection_times(
            self.history, self.exponent, self.groups, self.count, self.seed, self.tilt
        )
        totals = counts.sum(axis=1)
        if self.is_exact(0) and not self.tilt and totals.std() > 1e-9 * totals.mean():
            slopes = np.einsum("b,bt", totals - totals.mean(), counts) / totals.var() / len(totals)
            counts = counts - np.outer(totals + self._first(0) - self._total, slopes)
        return times, counts
