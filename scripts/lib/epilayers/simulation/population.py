"""A population that is revealed as the epidemic reaches it.

People are never paired with groups in advance: given the past, the susceptible seats of different
layers are paired uniformly, so a new case takes a uniform susceptible seat in each layer where it
has none yet. A group's susceptibles sit in its first seats, so a count is all that a group needs.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import subroutine
from epilayers.kernels.random import State, below, binomial
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats, Integers

CANDIDATES = 256
FRAME_STRIDE = 8  # entries of a frame that are written at a time
_LAYER = np.dtype(
    [
        ("largest", np.int64),
        ("mean", float),
        ("groups", np.int64),
        ("infections", np.int64),
        ("listed", np.int64),  # the length of the sampling frame; 0 while it is implicit
        ("rejections_left", np.int64),  # the rejections that are left before a new frame
        ("candidates", np.uint64),  # seats that were susceptible when they were drawn
        ("group", np.uint32, CANDIDATES),
        ("seat", np.uint16, CANDIDATES),
        ("drawn", np.uint32, CANDIDATES),
        ("word", np.uint64, CANDIDATES),
    ],
    align=True,
)
# ``infectious`` is kept only for sublinear rates. ``listed`` counts the seats in the frame.
_GROUP = np.dtype([(name, np.uint16) for name in ("susceptible", "infectious", "listed")])


@by_reference
class Population(NamedTuple):
    """Arrays are indexed by layer first."""

    size: int
    layers: Any  # records of _LAYER
    hazard: Floats  # [size]: see ``hazards``
    all_sizes: Integers  # 0, 1, 2 …, for every layer
    counts: Integers  # [size]: groups of this size; a last row is scratch
    groups: Any  # records of _GROUP
    frame: Integers  # a group for each seat: see ``seats``
    sizes: Integers  # [group]: empty unless a rate depends on it


def new_population(size: int, layers: int, largest: int, keep_sizes: bool = False) -> Population:
    """Room for any laws up to size ``largest``. Memory is only touched where it is used."""
    return Population(
        size=size,
        layers=np.zeros(layers, _LAYER),
        hazard=np.empty((layers, largest + 1)),
        all_sizes=np.arange(largest + 1),
        counts=np.empty((layers + 1, largest + 1), np.int64),
        groups=np.empty((layers, size), _GROUP),
        frame=np.empty((layers, size + FRAME_STRIDE), np.uint32),
        sizes=np.empty((layers, size if keep_sizes else 0), np.uint16),
    )


def bytes_per_seat(mean_size: float, keep_sizes: bool) -> float:
    return 4 + (_GROUP.itemsize + 2 * keep_sizes) / mean_size


def set_laws(population: Population, laws: Sequence[Floats]) -> None:
    for layer, law in enumerate(laws):
        population.layers["largest"][layer] = len(law)
        population.layers["mean"][layer] = np.sum(law * np.arange(1, len(law) + 1))
        population.hazard[layer, 1 : len(law) + 1] = hazards(law)


def hazards(law: Floats) -> Floats:
    """The chance of each type of group, given that it is none of the later ones."""
    return law / np.maximum(np.cumsum(law), 1e-300)


@subroutine
def draw_groups(population: Population, layer: int, state: State) -> None:
    """Count a layer's groups of each size."""
    own, counts, drawn = population.layers[layer], population.counts[layer], population.counts[-1]
    hazard, sizes = population.hazard[layer, : own.largest + 1], population.all_sizes
    counts[count_groups(counts, drawn, hazard, sizes, own.mean, population.size, state)[1]] += 1


@subroutine
def count_groups(
    counts: Integers,
    drawn: Integers,
    hazard: Floats,
    sizes: Integers,
    mean: float,
    people: int,
    state: State,
) -> tuple[int, int]:
    """Count the groups of each type, from 1, as if drawn one by one until ``people`` are seated.

    The last group takes whoever is left. It is not counted: its type and their number are returned.

    Types come in multinomial batches. The order within a batch is uniform, so the groups beyond
    the last seat are taken back at random.
    """
    for index in range(len(hazard)):
        counts[index] = 0
    last = 0
    while people > 0 and last == 0:
        batch = int(people / mean) + 1
        undrawn, seats = batch, 0
        for index in range(len(hazard) - 1, 0, -1):
            drawn[index] = binomial(state, undrawn, hazard[index])
            undrawn -= drawn[index]
            seats += sizes[index] * drawn[index]
        while seats >= people:
            pick, last = below(state, batch), 0
            while pick >= 0:
                last += 1
                pick -= drawn[last]
            drawn[last] -= 1
            batch -= 1
            seats -= sizes[last]
        for index in range(1, len(hazard)):
            counts[index] += drawn[index]
        people -= seats
    return last, people
