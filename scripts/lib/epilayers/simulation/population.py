"""A population that is revealed as the epidemic reaches it.

Each layer is a row of N seats, cut into groups and sorted by group size. People are never paired
with seats in advance: given the past, the susceptible seats of different layers are paired
uniformly, so a new case takes a uniform susceptible seat in each layer where it has none yet.
A group's susceptibles sit in its first seats, so a count is all that a group needs.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from epilayers.arrays import Floats, Integers
from epilayers.jit import inline
from epilayers.simulation.intrinsics import high_product
from epilayers.simulation.random import State, below, binomial

_BATCH = 128


class Population(NamedTuple):
    """Arrays are indexed by layer first."""

    size: int
    largest: Integers
    mean: Floats
    hazard: Floats  # [size]: the chance of this size, given that it is not larger
    counts: Integers  # [size]: groups of this size
    drawn: Integers  # [size]: scratch, shared by the layers
    inverse: Integers  # [size]: ⌊2⁶³/size⌋ + 1, to divide by multiplying; shared too
    first_seat: Integers  # [size]
    first_group: Integers  # [size]
    guide: Integers  # [seat >> guide_shift]: no seat of this block is in a smaller group
    guide_shift: int
    susceptible: Integers  # [group]
    infectious: Integers  # [group]: kept only for sublinear rates
    offers: Integers  # [offer]: 2¹⁶·group + a seat in it, which was susceptible when drawn
    offer_count: Integers


def new_population(size: int, layers: int, largest: int) -> Population:
    """Room for any laws up to size ``largest``. Memory is only touched where it is used."""
    shift = (size // (64 * largest)).bit_length()

    def per_layer(*shape: int, dtype: type = np.int64) -> Any:
        return np.empty((layers, *shape), dtype)

    return Population(
        size=size,
        largest=per_layer(),
        mean=per_layer(dtype=float),
        hazard=per_layer(largest + 1, dtype=float),
        counts=per_layer(largest + 1),
        drawn=np.empty(largest + 1, np.int64),
        inverse=2**63 // np.arange(largest + 1, dtype=np.uint64).clip(1) + 1,
        first_seat=per_layer(largest + 2, dtype=np.uint32),
        first_group=per_layer(largest + 2, dtype=np.uint32),
        guide=per_layer((size >> shift) + 1, dtype=np.uint16),
        guide_shift=shift,
        susceptible=per_layer(size, dtype=np.uint16),
        infectious=per_layer(size, dtype=np.uint16),
        offers=per_layer(_BATCH),
        offer_count=per_layer(dtype=np.uint32),
    )


def set_laws(population: Population, laws: Sequence[Floats]) -> None:
    for layer, law in enumerate(laws):
        population.largest[layer] = len(law)
        population.mean[layer] = np.sum(law * np.arange(1, len(law) + 1))
        population.hazard[layer, 1 : len(law) + 1] = law / np.maximum(np.cumsum(law), 1e-300)


@inline
def draw_groups(population: Population, layer: int, state: State) -> None:
    """Count the groups of each size, as if sizes were drawn one by one until all are seated.

    Sizes come in multinomial batches. The order within a batch is uniform, so the groups beyond
    the N-th seat are taken back at random, and the last one takes whoever is left.
    """
    counts, drawn, largest = population.counts, population.drawn, population.largest[layer]
    for size in range(largest + 1):
        counts[layer, size] = 0
    left = population.size
    while left > 0:
        batch = int(left / population.mean[layer]) + 1
        undrawn, seats = batch, 0
        for size in range(largest, 0, -1):
            drawn[size] = binomial(state, undrawn, population.hazard[layer, size])
            undrawn -= drawn[size]
            seats += size * drawn[size]
        if seats >= left:
            while seats >= left:
                pick, size = below(state, batch), 0
                while pick >= 0:
                    size += 1
                    pick -= drawn[size]
                drawn[size] -= 1
                batch -= 1
                seats -= size
            counts[layer, left - seats] += 1
            seats = left
        for size in range(1, largest + 1):
            counts[layer, size] += drawn[size]
        left -= seats


@inline
def seat_groups(population: Population, layer: int, count_infectious: bool) -> None:
    """Lay the drawn groups out along the seats, everyone susceptible."""
    seat, group, block = 0, 0, 0
    for size in range(1, population.largest[layer] + 1):
        count = population.counts[layer, size]
        population.first_seat[layer, size] = seat
        population.first_group[layer, size] = group
        for index in range(count):
            population.susceptible[layer, np.uint64(group + index)] = size
        seat += size * count
        group += count
        while block << population.guide_shift < seat:
            population.guide[layer, block] = size
            block += 1
    population.first_seat[layer, population.largest[layer] + 1] = seat
    population.offer_count[layer] = 0
    for index in range(group if count_infectious else 0):
        population.infectious[layer, index] = 0


@inline
def random_susceptible(population: Population, layer: int, state: State, use: bool) -> np.uint32:
    """The group of a uniform susceptible seat, by rejection from all seats.

    Seats are drawn and sifted in batches, without a branch that the processor could mispredict.
    For the same reason a caller may look without ``use``: the seat then stays on offer.
    """
    while True:
        count = population.offer_count[layer]
        if count == 0:
            _offer_seats(population, layer, state)
            continue
        last = np.uint32(count - 1)
        offer = population.offers[layer, last]
        group = np.uint32(offer >> 16)
        if np.uint16(offer) < population.susceptible[layer, group]:
            population.offer_count[layer] = count - use
            return group
        population.offer_count[layer] = last


@inline
def _offer_seats(population: Population, layer: int, state: State) -> None:
    offers = population.offers
    for index in range(_BATCH):
        seat = np.uint32(below(state, population.size))
        size = np.uint32(population.guide[layer, np.uint32(seat >> (population.guide_shift & 31))])
        while seat >= population.first_seat[layer, size + 1]:
            size = np.uint32(size + 1)
        offset = np.uint32(seat - population.first_seat[layer, size])
        number = np.uint32(high_product(np.uint64(2 * offset), population.inverse[size]))
        group = np.uint32(population.first_group[layer, size] + number)
        offers[layer, index] = (np.int64(group) << 16) + np.int64(offset - number * size)
    count = np.uint64(0)
    for index in range(_BATCH):
        offer = offers[layer, count] = offers[layer, index]
        count += np.uint64(np.uint16(offer) < population.susceptible[layer, np.uint32(offer >> 16)])
    population.offer_count[layer] = count
