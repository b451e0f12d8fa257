"""A population in which everyone has a seat in every layer, so that layers can overlap.

Each layer is a row of N seats, cut into groups by its size law before anyone sits down: an overlap
cannot change that law. Row 0 is the general population, as one group; row 1 + k is layer k.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.jit import inline, kernel
from epilayers.kernels.random import State, below, binomial, uniform
from epilayers.model import Model
from epilayers.simulation.network.feasibility import check_overlap
from epilayers.support.arrays import Floats, Integers

_UNSEATED = 2**32 - 1


class Seating(NamedTuple):
    """Arrays of uint32, indexed by row first. Entries beyond a row's last group are not set."""

    group_count: Integers
    size: Integers  # [group]
    first_seat: Integers  # [group]
    occupant: Integers  # [seat]
    group: Integers  # [person]


def draw_seating(model: Model, population: int, state: State) -> Seating:
    check_overlap(model)
    rows = {name: row for row, name in enumerate(model.layers, start=1)}
    seating = Seating(
        np.ones(len(rows) + 1, np.uint32), *np.empty((4, len(rows) + 1, population), np.uint32)
    )
    seating.size[0, 0], seating.first_seat[0, 0], seating.group[0] = population, 0, 0
    seating.occupant[0] = np.arange(population, dtype=np.uint32)
    for name, layer in sorted(model.layers.items(), key=lambda item: item[1].overlap is not None):
        origin, probability = 0, 0.0
        if layer.overlap:
            origin, probability = rows[layer.overlap.layer], layer.overlap.probability
        _fill_row(
            seating, rows[name], np.cumsum(layer.sizes.probabilities), origin, probability, state
        )
    return seating


@kernel
def _fill_row(
    seating: Seating, row: int, cumulative: Floats, origin: int, probability: float, state: State
) -> None:
    """Cut a row into groups, seat the parties that come from row ``origin``, then everyone else."""
    population = seating.group.shape[1]
    free = np.empty(population, np.uint32)  # [group]: the free seats are the first ones
    owner = np.empty(population, np.uint32)  # [seat]: its group
    pool = np.empty(population, np.uint32)
    seat, groups = 0, 0
    while seat < population:
        size, point = 1, uniform(state)
        while size < len(cumulative) and cumulative[size - 1] <= point:
            size += 1
        size = min(size, population - seat)
        seating.first_seat[row, groups] = seat
        seating.size[row, groups] = free[groups] = size
        for place in range(seat, seat + size):
            owner[place], pool[place] = groups, place
        seat += size
        groups += 1
    seating.group_count[row] = groups
    for person in range(population):
        seating.group[row, person] = _UNSEATED

    if probability > 0:
        _seat_parties(seating, row, origin, probability, free, owner, pool, state)

    left = 0
    for group in range(groups):
        for place in range(free[group]):
            pool[left] = seating.first_seat[row, group] + place
            left += 1
    for person in range(population):
        if seating.group[row, person] == _UNSEATED:
            pick = below(state, left)
            left -= 1
            seat, pool[pick] = pool[pick], pool[left]
            _sit(seating, row, person, seat, owner[seat])


@kernel
def _seat_parties(
    seating: Seating,
    row: int,
    origin: int,
    probability: float,
    free: Integers,
    owner: Integers,
    pool: Integers,
    state: State,
) -> None:
    """Seat the largest parties first, each at a uniform free seat of the groups that have room.

    A party for which no group has room shrinks to the most that fits. Seats are drawn from
    ``pool[:active]``; those of groups that are too full wait in ``pool[active:live]``.
    """
    heads, following = _draw_parties(seating, origin, probability, state)
    live = active = room = len(pool)
    for wanted in range(len(heads) - 1, 1, -1):
        if wanted < room:
            active, room = live, wanted
        party = heads[wanted]
        while party >= 0 and room > 1:
            if active == 0:
                active, room = live, 0
                for index in range(live):
                    room = max(room, free[owner[pool[index]]])
                continue
            pick = below(state, active)
            seat, group = pool[pick], owner[pool[pick]]
            if seat >= seating.first_seat[row, group] + free[group]:
                active, live = active - 1, live - 1
                pool[pick] = pool[active]
                pool[active] = pool[live]
            elif free[group] < room:
                active -= 1
                pool[pick], pool[active] = pool[active], seat
            else:
                members = seating.occupant[origin, seating.first_seat[origin, party] :]
                for index in range(room):
                    free[group] -= 1
                    seat = seating.first_seat[row, group] + free[group]
                    _sit(seating, row, members[index], seat, group)
                party = following[party]


@kernel
def _draw_parties(
    seating: Seating, origin: int, probability: float, state: State
) -> tuple[Integers, Integers]:
    """Move each group's party to its first seats. Link the groups in one list per party size."""
    groups, largest = np.int64(seating.group_count[origin]), 0
    for group in range(groups):
        largest = max(largest, seating.size[origin, group])
    heads, following = np.full(largest + 1, -1), np.empty(groups, np.int64)
    for group in range(groups):
        first, size = seating.first_seat[origin, group], int(np.int64(seating.size[origin, group]))
        count = binomial(state, size, probability) if size > 1 else 0
        following[group], heads[count] = heads[count], group
        for index in range(count if count > 1 else 0):
            seats, other = seating.occupant[origin, first:], index + below(state, size - index)
            seats[index], seats[other] = seats[other], seats[index]
    return heads, following


@inline
def _sit(seating: Seating, row: int, person: int, seat: int, group: int) -> None:
    seating.occupant[row, seat] = person
    seating.group[row, person] = group
