"""Groups that have no case and no class to return to. They *rest* in the first rows of a layer.

Those with the same susceptibles in the same ranks are pooled, so they are a mass that needs no
sampling. Only when there are too many different ones are the lightest thinned out.
"""

import numpy as np

from epilayers.deterministic.ensemble.particles import Particles, copy_group, survives
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_LIGHT = 64  # thinning begins with groups this many times lighter than the epidemic so far resolves


@subroutine
def lay_to_rest(layer: Particles, index: int, past_weight: float, random: State) -> None:
    """Give a particle's weight to the resting group that is like it, or to a new one."""
    if layer.used.resting == layer.used.first:
        _thin_out(layer, past_weight / _LIGHT, random)
    slot = _slot(layer, index)
    if layer.slots[slot]:
        layer.groups[layer.slots[slot] - 1].weight += layer.groups[index].weight
    else:
        copy_group(layer, index, layer.used.resting)
        layer.used.resting += 1
        layer.slots[slot] = layer.used.resting


@inline
def _slot(layer: Particles, index: int) -> int:
    """In a hash table, that which holds 1 + the row of a group like this one, or else a 0."""
    key, block = np.uint64(layer.groups[index].block), layer.groups[index].block
    for rank in range(layer.ranks):
        for kind in range(len(layer.catch)):
            key = key * _MIXER + np.uint64(layer.members[index, rank, kind])
    slot = np.int64(key * _MIXER >> np.uint64(32)) & (len(layer.slots) - 1)
    while layer.slots[slot]:
        other = layer.slots[slot] - 1
        alike = layer.groups[other].block == block
        for rank in range(layer.ranks):
            for kind in range(len(layer.catch)):
                alike &= layer.members[other, rank, kind] == layer.members[index, rank, kind]
        if alike:
            break
        slot = (slot + 1) & (len(layer.slots) - 1)
    return int(slot)


@subroutine
def _thin_out(layer: Particles, least: float, random: State) -> None:
    """Free a quarter of the rows."""
    while 4 * layer.used.resting > 3 * layer.used.first:
        kept = 0
        for index in range(layer.used.resting):
            if layer.groups[index].weight > 0 and survives(layer, index, least, random):
                copy_group(layer, index, kept)
                kept += 1
        layer.used.resting, least = kept, 2 * least
    for slot in range(len(layer.slots)):
        layer.slots[slot] = 0
    for index in range(layer.used.resting):
        layer.slots[_slot(layer, index)] = index + 1
