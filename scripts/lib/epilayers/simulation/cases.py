"""The record of one epidemic."""

from typing import NamedTuple

from epilayers.support.arrays import Floats, Integers

INITIAL = -1
GENERAL_ROUTE = 0


class Cases(NamedTuple):
    """One entry per case, in order of infection. Initial cases come first, infectious at time 0."""

    infection: Floats
    onset: Floats
    recovery: Floats
    layer: Integers  # int8: INITIAL, GENERAL_ROUTE, or 1 + the index of a layer
    infector: Integers  # int32: the index of a case, or −1
    groups: Integers  # int32 [case, layer]
