"""The record of one epidemic."""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats, Integers

INITIAL = -1
GENERAL_ROUTE = 0


@by_reference
class Cases(NamedTuple):
    """One entry per case, in order of infection. Initial cases come first, infectious at time 0."""

    infection: Floats
    onset: Floats
    recovery: Floats
    layer: Integers  # int8: INITIAL, GENERAL_ROUTE, 1 + the index of a layer, or next an import
    infector: Integers  # int32: the index of a case, or −1
    groups: Integers  # int32 [case, layer]: −1 for someone who does not belong to the layer

    def first(self, count: int) -> "Cases":
        return Cases._make(array[:count] for array in self)


def new_cases(population: int, layers: int, record: bool) -> Cases:
    """Room for everyone; without ``record``, for their onsets and recoveries alone."""
    recorded = population if record else 0
    return Cases(
        infection=np.empty(recorded),
        onset=np.empty(population),
        recovery=np.empty(population),
        layer=np.empty(recorded, np.int8),
        infector=np.empty(recorded, np.int32),
        groups=np.empty((recorded, layers), np.int32),
    )


def bytes_per_case(layers: int, record: bool) -> int:
    return sum(array.nbytes for array in new_cases(1, layers, record))
