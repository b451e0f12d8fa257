"""A uniform susceptible seat of a layer, by rejection from a sampling frame: a list of seats.

At first the frame is implicit: every group, as if it had the largest size. Once rejections have
cost as much as it takes to write one, the frame lists the seats that are susceptible then. So a run
that dies out writes none, and the last susceptibles are found as quickly as the first.
"""

from typing import Any

import numpy as np

from epilayers.kernels.intrinsics import high_product, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, reserve, word_at
from epilayers.simulation.population import CANDIDATES, FRAME_STRIDE, Population
from epilayers.support.arrays import ONE, Integers


@subroutine
def seat_groups(population: Population, layer: int, count_infectious: bool) -> None:
    """Number the drawn groups by size, everyone susceptible."""
    own, groups = population.layers[layer], 0
    for size in range(1, own.largest + 1):
        for index in range(population.counts[layer, size]):
            population.groups[layer, np.uint64(groups + index)].susceptible = size
        for index in range(population.counts[layer, size] if population.sizes.size else 0):
            population.sizes[layer, np.uint64(groups + index)] = size
        groups += population.counts[layer, size]
    for index in range(groups if count_infectious else 0):
        population.groups[layer, index].infectious = 0
    own.groups, own.listed, own.candidates, own.infections = groups, 0, 0, 0
    own.rejections_left = _affordable_rejections(groups, population.size)


@inline
def random_susceptible(population: Population, layer: int, state: State, use: bool) -> np.uint32:
    """The group of a uniform susceptible seat.

    Seats are drawn and tested in batches, without a branch that the processor could mispredict.
    For the same reason a caller may look without ``use``: the seat then stays a candidate.
    """
    own, groups = population.layers[layer], population.groups[layer]
    while True:
        if own.candidates == 0:
            rarely()
            _draw_candidates(own, population.frame[layer], groups, state)
        last = own.candidates - ONE
        group = own.group[last]
        if own.seat[last] < groups[group].susceptible:
            own.candidates -= np.uint64(use)
            return group
        rarely()
        own.candidates = last


@subroutine
def _draw_candidates(own: Any, frame: Integers, groups: Any, state: State) -> None:
    """A random word chooses an entry of the frame, and the fraction that is left of it a seat."""
    count = np.uint64(0)
    while count == 0:
        if own.rejections_left < 0:
            _write_frame(own, frame, groups)
        start = reserve(state, CANDIDATES)
        if own.listed:
            length = np.uint64(own.listed)
            for index in range(CANDIDATES):
                word = word_at(start, index)
                own.drawn[index], own.word[index] = frame[high_product(word, length)], word * length
            for index in range(CANDIDATES):
                group = own.drawn[index]
                count += _accept(own, groups, count, group, own.word[index], groups[group].listed)
        else:
            length, largest = np.uint64(own.groups), own.largest
            for index in range(CANDIDATES):
                word = word_at(start, index)
                group = high_product(word, length)
                count += _accept(own, groups, count, group, word * length, largest)
        own.rejections_left -= CANDIDATES - np.int64(count)
    own.candidates = count


@inline
def _accept(
    own: Any, groups: Any, place: np.uint64, group: Any, word: Any, seats: Any
) -> np.uint64:
    """Write a candidate, and return 1 if it is worth keeping."""
    seat = high_product(word, np.uint64(seats))
    own.group[place], own.seat[place] = group, seat
    return np.uint64(seat < groups[group].susceptible)


@inline
def _write_frame(own: Any, frame: Integers, groups: Any) -> None:
    length = np.uint64(0)
    for group in range(np.uint64(own.groups)):
        groups[group].listed = groups[group].susceptible
        end = length + groups[group].susceptible
        while True:  # the next group overwrites what is too much
            for index in range(np.uint64(FRAME_STRIDE)):
                frame[length + index] = group
            length += np.uint64(FRAME_STRIDE)
            if length >= end:
                break
        length = end
    own.listed, own.rejections_left = length, _affordable_rejections(own.groups, int(length))


@inline
def _affordable_rejections(groups: int, seats: int) -> int:
    """The rejections that cost about as much as a new frame."""
    return groups // 4 + seats // 32
