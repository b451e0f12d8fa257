"""A uniform susceptible seat of a layer, by rejection from a roll of seats.

At first the roll is implicit: every group, as if it had the largest size. Once rejections have cost
as much as it takes to write one, the roll lists the seats that are susceptible then. So a run that
dies out writes none, and the last susceptibles are found as quickly as the first.
"""

from typing import Any

import numpy as np

from epilayers.kernels.intrinsics import high_product, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, reserve, word_at
from epilayers.simulation.population import OFFERS, ROLL_RUN, Population
from epilayers.support.arrays import ONE, Integers


@subroutine
def seat_groups(population: Population, layer: int, count_infectious: bool) -> None:
    """Number the drawn groups by size, everyone susceptible."""
    own, groups = population.layers[layer], 0
    for size in range(1, own.largest + 1):
        for index in range(population.counts[layer, size]):
            population.groups[layer, np.uint64(groups + index)].susceptible = size
        groups += population.counts[layer, size]
    for index in range(groups if count_infectious else 0):
        population.groups[layer, index].infectious = 0
    own.groups, own.enrolled, own.offers, own.infections = groups, 0, 0, 0
    own.patience = _patience(groups, population.size)


@inline
def random_susceptible(population: Population, layer: int, state: State, use: bool) -> np.uint32:
    """The group of a uniform susceptible seat.

    Seats are drawn and sifted in batches, without a branch that the processor could mispredict.
    For the same reason a caller may look without ``use``: the seat then stays on offer.
    """
    own, groups = population.layers[layer], population.groups[layer]
    while True:
        if own.offers == 0:
            rarely()
            _offer(own, population.roll[layer], groups, state)
        last = own.offers - ONE
        group = own.group[last]
        if own.seat[last] < groups[group].susceptible:
            own.offers -= np.uint64(use)
            return group
        rarely()
        own.offers = last


@subroutine
def _offer(own: Any, roll: Integers, groups: Any, state: State) -> None:
    """A random word chooses an entry of the roll, and the fraction that is left of it a seat."""
    count = np.uint64(0)
    while count == 0:
        if own.patience < 0:
            _enrol(own, roll, groups)
        start = reserve(state, OFFERS)
        if own.enrolled:
            length = np.uint64(own.enrolled)
            for index in range(OFFERS):
                word = word_at(start, index)
                own.drawn[index], own.word[index] = roll[high_product(word, length)], word * length
            for index in range(OFFERS):
                group = own.drawn[index]
                count += _sift(own, groups, count, group, own.word[index], groups[group].enrolled)
        else:
            length, largest = np.uint64(own.groups), own.largest
            for index in range(OFFERS):
                word = word_at(start, index)
                group = high_product(word, length)
                count += _sift(own, groups, count, group, word * length, largest)
        own.patience -= OFFERS - np.int64(count)
    own.offers = count


@inline
def _sift(own: Any, groups: Any, place: np.uint64, group: Any, word: Any, seats: Any) -> np.uint64:
    """Write an offer, and return 1 if it is worth keeping."""
    seat = high_product(word, np.uint64(seats))
    own.group[place], own.seat[place] = group, seat
    return np.uint64(seat < groups[group].susceptible)


@inline
def _enrol(own: Any, roll: Integers, groups: Any) -> None:
    length = np.uint64(0)
    for group in range(np.uint64(own.groups)):
        groups[group].enrolled = groups[group].susceptible
        end = length + groups[group].susceptible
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
