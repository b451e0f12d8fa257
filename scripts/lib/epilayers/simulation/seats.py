"""A uniform susceptible seat of a layer, by rejection from a roll of seats.

At first the roll is implicit: every group, as if it had the largest size. Once rejections have cost
as much as it takes to write one, the roll lists the seats that are susceptible then. So a run that
dies out writes none, and the last susceptibles are found as quickly as the first.
"""

from typing import Any

import numpy as np

from epilayers.arrays import ONE, Integers
from epilayers.jit import inline, subroutine
from epilayers.simulation.intrinsics import high_product, prefetch, rarely
from epilayers.simulation.population import OFFERS, ROLL_RUN, Population
from epilayers.simulation.random import State, bits


@subroutine
def seat_groups(population: Population, layer: int, count_infectious: bool, state: State) -> None:
    """Number the drawn groups by size, everyone susceptible."""
    own, groups = population.layers[layer], 0
    for size in range(1, own.largest + 1):
        for index in range(population.counts[layer, size]):
            population.susceptible[layer, np.uint64(groups + index)] = size
        groups += population.counts[layer, size]
    for index in range(groups if count_infectious else 0):
        population.infectious[layer, index] = 0
    for index in range(OFFERS):
        own.word[index] = bits(state)
    own.groups, own.enrolled, own.offers, own.infections = groups, 0, 0, 0
    own.patience = _patience(groups, population.size)


@inline
def random_susceptible(population: Population, layer: int, state: State, use: bool) -> np.uint32:
    """The group of a uniform susceptible seat.

    Seats are drawn and sifted in batches, without a branch that the processor could mispredict.
    For the same reason a caller may look without ``use``: the seat then stays on offer.
    """
    own, susceptible = population.layers[layer], population.susceptible[layer]
    while True:
        if own.offers == 0:
            rarely()
            _offer(own, population.roll[layer], population.enrolled[layer], susceptible, state)
        last = own.offers - ONE
        group = own.group[last]
        if own.seat[last] < susceptible[group]:
            own.offers -= np.uint64(use)
            return group
        rarely()
        own.offers = last


@subroutine
def _offer(
    own: Any, roll: Integers, enrolled: Integers, susceptible: Integers, state: State
) -> None:
    """A random word chooses an entry of the roll, and the fraction that is left of it a seat."""
    count = np.uint64(0)
    while count == 0:
        if own.patience < 0:
            _enrol(own, roll, enrolled, susceptible)
        length, largest = np.uint64(own.enrolled or own.groups), np.uint64(own.largest)
        for index in range(OFFERS):
            word, own.word[index] = own.word[index], bits(state)
            group, seats = np.uint32(high_product(word, length)), largest
            if own.enrolled:
                prefetch(roll, high_product(own.word[index], length))
                group = roll[group]
                seats = np.uint64(enrolled[group])
            seat = high_product(word * length, seats)
            own.group[index], own.seat[index] = group, seat
            own.valid[index] = seat < susceptible[group]
        for index in range(OFFERS):
            own.group[count], own.seat[count] = own.group[index], own.seat[index]
            count += own.valid[index]
        own.patience -= OFFERS - np.int64(count)
    own.offers = count


@inline
def _enrol(own: Any, roll: Integers, enrolled: Integers, susceptible: Integers) -> None:
    length = np.uint64(0)
    for group in range(np.uint64(own.groups)):
        enrolled[group] = susceptible[group]
        end = length + susceptible[group]
        while True:  # the next group overwrites what is too much
            for index in range(np.uint64(ROLL_RUN)):
                roll[length + index] = group
            length += np.uint64(ROLL_RUN)
            if length >= end:
                break
        length = end
    own.enrolled, own.patience = length, _patience(own.groups, int(length))


@inline
def _patience(groups: int, seats: int) -> int:
    """The rejections that cost about as much as a new roll."""
    return groups // 4 + seats // 32
