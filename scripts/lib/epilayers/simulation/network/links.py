"""The links of random graphs, which are neither drawn nor stored.

A link can only carry infection from the end that is infected first, so the pairs of a case are
independent. A pair is linked with probability ρ, and a link fires at rate λ/ρ. Suppose that the
other is still susceptible after an exposure H = ∫ λ/ρ dt, over the time for which the case has been
infectious and both on site. By Bayes' rule the pair is then infected at the rate

    λ / (ρ + (1 − ρ)·exp(H)).

So a contact of the complete group is kept with a chance that only falls. A spell at home adds
nothing to H and forgets nothing of it: the links are the same before and after.
"""

import math
from typing import NamedTuple

from epilayers.kernels.jit import inline
from epilayers.support.arrays import Floats, Integers


class Links(NamedTuple):
    """An epoch is the time between two switches of the measures."""

    density: Floats  # [layer, k]: ρ; empty if all groups are complete
    rate: Floats  # [layer, number on site]: λ, with no measure in force
    start: Floats  # [epoch]
    factors: Floats  # [epoch, layer]
    on_site: Integers  # [epoch, layer, k]


@inline
def begin_epoch(links: Links, epoch: int, now: float, factors: Floats, on_site: Integers) -> None:
    links.start[epoch] = now
    for layer in range(len(links.density)):
        links.factors[epoch, layer] = factors[layer + 1]
        for size in range(on_site.shape[1]):
            links.on_site[epoch, layer, size] = on_site[layer, size]


@inline
def chance_kept(
    links: Links, epochs: int, layer: int, size: int, rank: int, onset: float, now: float
) -> float:
    """For a pair in a group of ``size``, of whom the first to go home has ``rank``."""
    exposure, end, density = 0.0, now, links.density[layer, size]
    for epoch in range(epochs - 1, -1, -1):
        start, kept = max(links.start[epoch], onset), links.on_site[epoch, layer, size]
        if rank < kept:
            exposure += links.factors[epoch, layer] * links.rate[layer, kept] * (end - start)
        if start == onset:
            break
        end = start
    return 1 / (density + (1 - density) * math.exp(exposure / density))
