"""When something may happen, and to what: uniformisation, in short blocks.

Each kind of event has a list of items, which all act at one rate. For a block of time, each list
is given a fixed number of places, a few more than it has items. A Poisson process ticks at the
total rate of all places, and each tick falls on one of them; on an empty one, nothing happens. The
block ends as soon as a list outgrows its places.

So where a tick falls does not depend on the ticks before it, which lets the processor work ahead.
And its time is only worked out if it is wanted: a sum of exponentials is minus the logarithm of a
product of uniforms.
"""

import math
from typing import Any

import numpy as np

from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, as_uniform, reserve, word_at

# The kinds of event: a contact in each layer, then a recovery, and a general contact.
LAYERS = 2
RECOVERY, GENERAL, KINDS = LAYERS, LAYERS + 1, LAYERS + 2
_BATCH = 256  # ticks that are drawn at a time: the product of so many is far from underflow
AHEAD = np.uint64(6)  # twice as many ticks may be read beyond a block, for a prefetch

Ticks = Any  # one record of _TICKS
_TICKS = np.dtype(
    [
        # By kind.
        ("rate", float, KINDS),  # of one item
        ("items", np.int64, KINDS),
        ("places", np.int64, KINDS),
        ("mean_wait", float, KINDS),
        ("edges", float, KINDS + 1),  # the rate of the places of all earlier kinds
        # The block.
        ("start", float),  # the time of the tick before it
        ("first", np.uint64),
        ("end", np.uint64),
        # By tick.
        ("point", float, _BATCH),  # a uniform, which says where the tick falls
        ("product", float, _BATCH + 1),  # of another uniform for each earlier tick
        ("kind", np.uint32, _BATCH + int(AHEAD) * 2),
        ("place", np.uint32, _BATCH + int(AHEAD) * 2),
        ("fraction", float, _BATCH),  # how far into its place it falls: a uniform again
        ("halted", np.bool_),
    ],
    align=True,
)


def new_ticks(rates: list[float]) -> Ticks:
    ticks = np.zeros(1, _TICKS)[0]
    ticks["rate"] = rates
    return ticks


@inline
def clear(ticks: Ticks) -> None:
    """Empty the lists, and go back to time 0."""
    ticks.start, ticks.first, ticks.end = 0.0, _BATCH, 0
    for kind in range(KINDS):
        ticks.items[kind] = 0


@subroutine
def open_block(ticks: Ticks, length: np.uint64, state: State) -> None:
    """Share out the places, and find where up to ``length`` ticks fall."""
    if ticks.first == _BATCH:
        _draw(ticks, state)
    for each in range(KINDS):
        ticks.mean_wait[each] = 1 / ticks.rate[each]
        ticks.places[each] = ticks.items[each] + np.int64(math.sqrt(ticks.items[each]))
        ticks.edges[each + 1] = ticks.edges[each] + ticks.rate[each] * ticks.places[each]
    ticks.end = min(ticks.first + length, np.uint64(_BATCH))
    for tick in range(ticks.first, ticks.end):
        point = ticks.point[tick] * ticks.edges[KINDS]
        kind, edge, wait = np.int32(0), 0.0, ticks.mean_wait[0]
        for later in range(1, KINDS):
            its_edge, its_wait = ticks.edges[later], ticks.mean_wait[later]
            if point >= its_edge:
                kind, edge, wait = np.int32(later), its_edge, its_wait
        position = (point - edge) * wait
        place = np.int32(position)
        ticks.kind[tick], ticks.place[tick], ticks.fraction[tick] = kind, place, position - place


@inline
def close_block(ticks: Ticks, end: np.uint64) -> None:
    """End the block before the tick ``end``. The rest go to the next block."""
    ticks.start, ticks.first = time_before(ticks, end), end


@inline
def time_before(ticks: Ticks, end: np.uint64) -> float:
    """The time of the block's last tick before ``end``."""
    waits = math.log(ticks.product[ticks.first] / ticks.product[end])
    return ticks.start + waits / ticks.edges[KINDS]


@subroutine
def _draw(ticks: Ticks, state: State) -> None:
    points, factors = reserve(state, _BATCH), reserve(state, _BATCH)
    ticks.product[0] = product = 1.0
    for tick in range(_BATCH):
        ticks.point[tick] = as_uniform(word_at(points, tick))
        ticks.product[tick + 1] = product = product * (1 - as_uniform(word_at(factors, tick)))
    ticks.first = 0
