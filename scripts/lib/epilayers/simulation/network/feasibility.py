"""Whether the groups of a layer have room for the parties that an overlap sends them."""

from functools import lru_cache

import numpy as np

from epilayers.model import Model
from epilayers.model.laws.law import SizeLaw
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

TOLERATED_SHORTFALL = 1e-3  # a share of the population


def check_overlap(model: Model) -> None:
    """Refuse an overlap that the two size laws rule out, however large the population."""
    for name, layer in model.layers.items():
        if layer.overlap is None or layer.overlap.probability == 0:
            continue
        origin, probability = layer.overlap.layer, layer.overlap.probability
        share, size = _shortfall(model.layers[origin].sizes, probability, layer.sizes)
        if share > TOLERATED_SHORTFALL:
            raise InputError(
                f"layers.{name}.overlap.probability is {probability:g}; at least {share:.1%} of "
                f"people would come from {origin!r} in parties of {size} or more for which the "
                f"groups of {name!r} have no room, and at most {TOLERATED_SHORTFALL:.1%} may. "
                "Lower the probability, or give this layer larger groups"
            )


@lru_cache(maxsize=64)
def _shortfall(origin: SizeLaw, probability: float, host: SizeLaw) -> tuple[float, int]:
    """A lower bound on the share of people whose party has no room, and the size that shows it.

    Parties of b or more need seats in groups of b or more, and a group of k holds ⌊k/b⌋ of them.
    """
    parties = _parties_per_person(origin, probability)
    groups = host.probabilities / host.mean
    worst = (0.0, 0)
    for size in range(2, origin.largest + 1):
        people = parties[size:] @ np.arange(size, origin.largest + 1)
        seats = groups[size - 1 :] @ host.sizes[size - 1 :]
        unplaced = parties[size:].sum() - groups @ (host.sizes // size)
        worst = max(worst, (float(max(people - seats, size * unplaced)), size))
    return worst


def _parties_per_person(origin: SizeLaw, probability: float) -> Floats:
    """By party size, from 0: the size law thinned by Binomial(size, probability)."""
    parties = np.zeros(origin.largest + 1)
    for weight in origin.probabilities[::-1]:  # Horner's rule on Σ π_k (1 − q + q·x)^k
        parties[0] += weight
        parties[1:] = (1 - probability) * parties[1:] + probability * parties[:-1]
        parties[0] *= 1 - probability
    return parties / origin.mean
