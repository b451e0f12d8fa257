"""From the weights of size classes to a law, as in Appendix A of Bansaye et al. (2024)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.tables.sizes.classes import SizeClass


class Spread(NamedTuple):
    """The groups of size 1, 2, …, and the share of people whose group was larger than the cap."""

    weights: Floats
    capped: float


def spread(weights: Mapping[SizeClass, float], *, cap: int, people: bool) -> Spread:
    """Spread each weight evenly over its class; an open class stands at its lower bound.

    Groups of size 0 are dropped. People in groups above the cap form groups of the cap's size.
    """
    sizes = np.arange(1.0, cap + 1)
    groups, above = np.zeros(cap), 0.0
    for size_class, weight in weights.items():
        low, high = size_class.low, size_class.high or size_class.low
        # No person is in a group of size 0, so that size takes no part of a count of people.
        first = max(low, 1)
        if high < first:
            continue
        each = weight / (high - (first if people else low) + 1)
        within = slice(first - 1, high)
        groups[within] += each / sizes[within] if people else each
        if high > cap:
            first = max(first, cap + 1)
            above += each * (high - first + 1) * (1 if people else (first + high) / 2)
    groups[-1] += above / cap
    return Spread(groups, above / float(np.sum(sizes * groups)) if above else 0.0)
