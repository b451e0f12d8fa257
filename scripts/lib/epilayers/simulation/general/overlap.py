"""Whether the groups of a layer have room for the parties that an overlap sends them."""

from functools import lru_cache

import numpy as np

from epilayers.model import Model
from epilayers.model.arrays import LayerArrays
from epilayers.model.laws.law import SizeLaw
from epilayers.simulation.general.plan import has_parties
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

TOLERATED_SHORTFALL = 1e-3  # a share of the population


def check_overlap(model: Model) -> None:
    """Refuse an overlap that the two layers rule out, however large the population."""
    arrays = model.arrays
    for host in filter(has_parties, arrays.layers):
        name, probability = host.name, host.overlap.probability
        if host.compositions is not None:
            raise InputError(
                f"layers.{name} has both overlap and compositions, which the simulator cannot keep "
                f"at once; give the overlap to the other layer, as overlap: {{layer: {name}, …}}"
            )
        origin = arrays.layers[arrays.routes.index(host.overlap.layer) - 1]
        parties = _parties_per_person(origin, probability * host.members, arrays.people.share)
        share, size = _shortfall(parties, host.sizes, float(host.members @ arrays.people.share))
        if share > TOLERATED_SHORTFALL:
            raise InputError(
                f"layers.{name}.overlap.probability is {probability:g}; at least {share:.1%} of "
                f"people would come from {origin.name!r} in parties of {size} or more for which "
                f"the groups of {name!r} have no room, and at most {TOLERATED_SHORTFALL:.1%} may. "
                "Lower the probability, or give this layer larger groups"
            )


def _shortfall(parties: Floats, host: SizeLaw, members: float) -> tuple[float, int]:
    """A lower bound on the share of people whose party has no room, and the size that shows it.

    Parties of b or more need seats in groups of b or more, and a group of k holds ⌊k/b⌋ of them.
    """
    groups = members * host.probabilities / host.mean
    worst = (0.0, 0)
    for size in range(2, len(parties)):
        people = parties[size:] @ np.arange(size, len(parties))
        seats = groups[size - 1 :] @ host.sizes[size - 1 :]
        unplaced = parties[size:].sum() - groups @ (host.sizes // size)
        worst = max(worst, (float(max(people - seats, size * unplaced)), size))
    return worst


def _parties_per_person(origin: LayerArrays, joins: Floats, share: Floats) -> Floats:
    """By party size, from 0. A member of the origin is in its party with their kind's chance."""
    members = float(origin.members @ share)
    if origin.compositions is None or origin.weights is None:
        chance = float(origin.members * share @ joins) / members if members else 0.0
        return members * _thinned(origin.sizes, chance) / origin.sizes.mean
    parties = np.zeros(origin.sizes.largest + 1)
    for composition, weight in zip(origin.compositions, origin.weights, strict=True):
        law = np.ones(1)
        for chance in np.repeat(joins, composition):
            law = np.convolve(law, [1 - chance, chance])
        parties[: len(law)] += weight * law
    return parties / origin.sizes.mean


@lru_cache(maxsize=64)
def _thinned(sizes: SizeLaw, chance: float) -> Floats:
    """The law of Binomial(size, chance)."""
    law = np.zeros(sizes.largest + 1)
    for weight in sizes.probabilities[::-1]:  # Horner's rule on Σ π_k (1 − q + q·x)^k
        law[0] += weight
        law[1:] = (1 - chance) * law[1:] + chance * law[:-1]
        law[0] *= 1 - chance
    return law
