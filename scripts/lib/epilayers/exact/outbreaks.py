"""M(u): the infections that follow a first case in its group, by kind and discounted at rate u.

Each layer takes the best method that it has: the sweep; or else the susceptibility sets for u = 0,
which need linear rates, and simulated groups for the rest.
"""

from functools import cached_property, lru_cache

import numpy as np

from epilayers.exact.groups import Groups
from epilayers.exact.isolated import BATCHES, infection_times
from epilayers.exact.large_sets import InterpolatedSets
from epilayers.exact.members import Means
from epilayers.exact.pressure import HUGE
from epilayers.exact.routes import Routes
from epilayers.exact.susceptibility import ListedSets
from epilayers.exact.sweep import Sweep, can_sweep
from epilayers.support.arrays import Floats

FIRST_GROUPS = 2**14


def local_outbreaks(
    routes: Routes, count: float = FIRST_GROUPS, seed: int = 0, tilt: float = 0.0
) -> list["LocalOutbreak"]:
    """The last three matter only to simulated groups, which suit discounts near −``tilt``."""
    return [local_outbreak(groups, count, seed + i, tilt) for i, groups in enumerate(routes.layers)]


def susceptibility_sets(groups: Groups, present: Floats) -> ListedSets | InterpolatedSets:
    return (ListedSets if groups.is_listed else InterpolatedSets)(groups, present)


class LocalOutbreak:
    """The outbreak in one layer."""

    def __init__(self, groups: Groups, count: float, seed: int, tilt: float) -> None:
        self.groups, self._sampling, self._tilt = groups, (count, seed, tilt), tilt
        self._sweep = Sweep(groups) if groups.transmits and can_sweep(groups) else None
        self.is_sampled = groups.transmits and not self._sweep
        self._means: dict[float, Means] = {}

    def is_exact(self, discount: float) -> bool:
        return not self.is_sampled or (discount == 0 and self.groups.local_exponent == 1)

    def mean(self, discount: float) -> Means:
        if (found := self._means.get(discount)) is None:
            if len(self._means) > 64:
                self._means = {}
            found = self._means[discount] = self.groups.members.by_kind(self._by_type(discount))
        return found

    def batches(self, discount: float) -> list[Means]:
        """Independent estimates of the mean, if it is not exact."""
        if self.is_exact(discount):
            return []
        return list(map(self.groups.members.by_kind, self._later(discount) + self._first(discount)))

    def by_generation(self, number: float) -> Means:
        """The mean, with generation g weighted by ``number``^(−g)."""
        if not self.groups.transmits:
            return self.mean(0)
        return self.groups.members.by_kind(self._forwards(self._sets.means(1 / number)))

    def _by_type(self, discount: float) -> Floats:
        if self._sweep:
            return self._sweep.means(float(discount))
        if not self.groups.transmits:
            return np.zeros((len(self.groups.members.types),) * 2)
        if self.is_exact(discount):
            return self._forwards(self._sets.means())
        later = self._later(discount).sum(axis=0) / BATCHES
        return np.minimum(np.maximum(later, 0) + self._first(discount), HUGE)

    @cached_property
    def _sets(self) -> ListedSets | InterpolatedSets:
        return susceptibility_sets(self.groups, self.groups.members.open)

    def _forwards(self, backwards: Floats) -> Floats:
        """Sets and outbreaks count the same pairs (a, b), in which a would infect b."""
        share = self.groups.members.share * self.groups.members.open
        return np.minimum(backwards.T, HUGE) * share / np.where(share > 0, share, np.inf)[:, None]

    def _first(self, discount: float) -> float:
        """The part of the mean that is a group's first infection, if the sample leaves it out."""
        if len(self.groups.members.types) > 1:
            return 0.0
        rates, weights = self._first_rates
        return float(weights @ self.groups.members.types[0].course.first_contact(rates, discount))

    @cached_property
    def _first_rates(self) -> tuple[Floats, Floats]:
        """The rates of a first infection per unit of pressure, and their chances."""
        groups, blocks = self.groups, self.groups.blocks
        rates = np.concatenate([block.rate * block.lattice.totals for block in blocks])
        weights = np.concatenate([groups.susceptible(block)[0] for block in blocks])
        return rates[weights != 0] * groups.members.susceptibility, weights[weights != 0]

    def _later(self, discount: float) -> Floats:
        """Each batch's estimate of the rest."""
        times, counts = self._sample
        weights = np.exp(np.minimum(-(discount + self._tilt) * times, 200))
        return np.einsum("bijt,t", counts, weights)

    @cached_property
    def _sample(self) -> tuple[Floats, Floats]:
        """Times, and each batch's infections then, less their regression on its error at u = 0."""
        times, counts = infection_times(self.groups, *self._sampling)
        if self.is_exact(0) and not self._tilt:
            totals = counts.sum(axis=3)
            varies = totals.std(axis=0) > 1e-9 * totals.mean(axis=0)
            slopes = np.einsum("bij,bijt->ijt", totals - totals.mean(axis=0), counts)
            slopes /= len(totals) * np.where(varies, totals.var(axis=0), np.inf)[..., None]
            counts = counts - (totals + self._first(0) - self._by_type(0))[..., None] * slopes
        return times, counts


# R_I and r ask for the same layers, and so do the models of a study.
local_outbreak = lru_cache(maxsize=16)(LocalOutbreak)
