"""A population in which everyone has a seat in every layer, so that layers can overlap.

Each layer is a row of N seats, cut into groups by its size law before anyone sits down: an overlap
cannot change that law. People are numbered by their seats in the layer that is filled first.

An epidemic only needs the members of parties to stay *tied* to these seats. Given theirs, the seats
of the others are paired uniformly, so they are drawn anew on infection, as in ``population``. That
spares the event loop most of its reads from memory. With telework, everyone is tied.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.intrinsics import high_product
from epilayers.kernels.jit import bare_kernel, inline, subroutine
from epilayers.kernels.random import State, below, reserve, uniform, word_at
from epilayers.model import Model
from epilayers.simulation.network.feasibility import check_overlap
from epilayers.simulation.population import Population, draw_groups, new_population, set_laws
from epilayers.simulation.seats import seat_groups
from epilayers.support.arrays import Integers

_STEP = np.dtype([("layer", int), ("origin", int), ("probability", float), ("ranked", int)])
# What a group's record adds here: its size, or the number on site; and the tied members who have
# not been reached, whom its ``susceptible`` leaves out.
_GROUP_FIELDS = [("on_site", np.uint16), ("tied", np.uint16)]


class People(NamedTuple):
    steps: Any  # records of _STEP: the layers in the order in which they are filled
    first_seat: Integers  # [layer, group], and then N
    occupant: Integers  # [layer, seat]
    group: Integers  # [person, layer]
    rank: Integers  # [layer, person]: their seat in the group; 0 unless the layer is ranked
    available: Integers  # [person]: tied and not reached; at first, 1 + their party's layer
    of_case: Integers  # [case]: empty unless everyone is tied
    # Scratch.
    free: Integers  # [group]: the free seats are the first ones
    owner: Integers  # [seat]: its group
    pool: Integers
    heads: Integers  # [size]: the first group that sends a party of this size
    following: Integers  # [group]: the next one


class Seating(NamedTuple):
    """Row 0 is the general population, as one group; row 1 + k is layer k."""

    occupant: Integers  # [row, seat]
    group: Integers  # [row, person]


def new_groups(model: Model, population: int) -> Population:
    laws = [layer.sizes.probabilities for layer in model.layers.values()]
    plain = new_population(population, len(laws), max(map(len, laws), default=1))
    set_laws(plain, laws)
    return plain._replace(
        groups=np.empty(plain.groups.shape, plain.groups.dtype.descr + _GROUP_FIELDS)
    )


def new_people(model: Model, population: int, ranked: list[bool], seated: bool = True) -> People:
    """The members of a ``ranked`` layer's groups sit in a uniform order.

    Unless people are ``seated``, there is room for ``first_seat`` alone.
    """
    check_overlap(model)
    names, size = list(model.layers), population if seated else 0
    steps = [
        (index, names.index(x.overlap.layer), x.overlap.probability, ranked[index])
        if x.overlap
        else (index, -1, 0.0, ranked[index])
        for index, x in enumerate(model.layers.values())
    ]
    largest = max((layer.sizes.largest for layer in model.layers.values()), default=1)
    return People(
        steps=np.array(sorted(steps, key=lambda step: step[1] >= 0), _STEP),
        first_seat=np.empty((len(names), population + 1), np.uint32),
        occupant=np.empty((len(names), size), np.uint32),
        group=np.empty((size, len(names)), np.uint32),
        rank=np.zeros((len(names), size), np.uint16),
        available=np.empty(size, np.uint8),
        of_case=np.empty(size * any(ranked), np.uint32),
        free=np.empty(size, np.uint16),
        owner=np.empty(size, np.uint32),
        pool=np.empty(size + 1, np.uint32),
        heads=np.empty(largest + 1, np.int32),
        following=np.empty(size, np.int32),
    )


def draw_seating(model: Model, population: int, state: State) -> Seating:
    people = new_people(model, population, [False] * len(model.layers))
    fill_layers(new_groups(model, population), people, state)
    everyone = np.arange(population, dtype=np.uint32)
    return Seating(
        np.vstack([everyone, people.occupant]), np.vstack([0 * everyone, people.group.T])
    )


@bare_kernel
def fill_layers(population: Population, people: People, state: State) -> None:
    """Draw the groups and, if there is room for them, seat the people."""
    for person in range(len(people.available)):
        people.available[person] = 0
    for index in range(len(people.steps)):
        step = people.steps[index]
        layer, seat = step.layer, 0
        draw_groups(population, layer, state)
        seat_groups(population, layer, False)
        groups = population.groups[layer, : population.layers[layer].groups]
        for group in range(len(groups)):
            groups[group].on_site, groups[group].tied = groups[group].susceptible, 0
        if len(people.available) or step.ranked:
            for group in range(len(groups)):
                people.first_seat[layer, group] = seat
                seat += groups[group].on_site
            people.first_seat[layer, len(groups)] = seat
        if len(people.available):
            _fill(population, people, step, index > 0, state)
    for index in range(len(people.steps) if len(people.available) else 0):
        if people.steps[index].ranked:
            _rank(population, people, people.steps[index].layer, state)


@subroutine
def tie(population: Population, people: People) -> int:
    """Tie the members of parties to their seats, or everyone. Return how many that is."""
    count, everyone = 0, len(people.of_case) > 0
    for person in range(len(people.available)):
        if everyone or people.available[person]:
            people.available[person] = 1
            count += 1
            for layer in range(len(population.layers)):
                group = population.groups[layer, people.group[person, layer]]
                group.susceptible -= 1
                group.tied += 1
    return count


@subroutine
def _fill(population: Population, people: People, step: Any, shuffled: bool, state: State) -> None:
    """Seat the parties that an overlap sends, then everyone else."""
    layer, pool = step.layer, people.pool
    groups, left = np.uint64(population.layers[layer].groups), np.uint64(0)
    for group in range(groups):
        people.free[group] = population.groups[layer, group].on_site
    if step.probability > 0:
        _draw_parties(population, people, step.origin, step.probability, state)
        _seat_parties(population, people, layer, step.origin, state)
    for person in range(np.uint64(population.size)):
        pool[left] = person
        left += np.uint64(people.available[person] != layer + 1)
    if shuffled:
        _shuffle(pool[:left], len(pool[:left]), state)
    left = np.uint64(0)
    for group in range(groups):
        first = people.first_seat[layer, group]
        for seat in range(first, first + people.free[group]):
            people.occupant[layer, seat], people.group[pool[left], layer] = pool[left], group
            left += np.uint64(1)


@subroutine
def _draw_parties(
    population: Population, people: People, origin: int, probability: float, state: State
) -> None:
    """Move each group's party to its first seats. Link the groups in one list per party size."""
    occupant, first = people.occupant[origin], people.first_seat[origin]
    for size in range(len(people.heads)):
        people.heads[size] = -1
    for group in range(population.counts[origin, 1], population.layers[origin].groups):
        members, count = occupant[first[group] : first[group + 1]], 0
        for _ in range(len(members)):
            count += uniform(state) < probability
        if count > 1:
            people.following[group], people.heads[count] = people.heads[count], group
            _shuffle(members, count, state)


@subroutine
def _seat_parties(
    population: Population, people: People, layer: int, origin: int, state: State
) -> None:
    """Seat the largest parties first, each at a uniform free seat of the groups that have room.

    A party for which no group has room shrinks to the most that fits. Seats are drawn from
    ``pool[:active]``; those of groups that are too full wait in ``pool[active:live]``.
    """
    free, owner, pool, first = people.free, people.owner, people.pool, people.first_seat[layer]
    for group in range(population.layers[layer].groups):
        for seat in range(first[group], first[group + 1]):
            owner[seat], pool[seat] = group, seat
    live = active = room = population.size
    for wanted in range(len(people.heads) - 1, 1, -1):
        if wanted < room:
            active, room = live, wanted
        party = people.heads[wanted]
        while party >= 0 and room > 1:
            if active == 0:
                active, room = live, 0
                for index in range(live):
                    room = max(room, int(free[owner[pool[index]]]))
                continue
            pick = below(state, active)
            place, host = pool[pick], owner[pool[pick]]
            if place >= first[host] + free[host]:
                active, live = active - 1, live - 1
                pool[pick] = pool[active]
                pool[active] = pool[live]
            elif free[host] < room:
                active -= 1
                pool[pick], pool[active] = pool[active], place
            else:
                for person in people.occupant[origin][people.first_seat[origin, party] :][:room]:
                    free[host] -= 1
                    people.occupant[layer, first[host] + free[host]] = person
                    people.group[person, layer], people.available[person] = host, layer + 1
                party = people.following[party]


@subroutine
def _rank(population: Population, people: People, layer: int, state: State) -> None:
    occupant, first = people.occupant[layer], people.first_seat[layer]
    for group in range(population.layers[layer].groups):
        members = occupant[first[group] : first[group + 1]]
        _shuffle(members, len(members), state)
        for rank in range(len(members)):
            people.rank[layer, members[rank]] = rank


@inline
def _shuffle(values: Integers, count: int, state: State) -> None:
    """Bring a uniform choice of ``count`` values to the front, in a uniform order."""
    start, length = reserve(state, count), np.uint64(len(values))
    for index in range(np.uint64(count)):
        other = index + high_product(word_at(start, index), length - index)
        values[index], values[other] = values[other], values[index]


@inline
def reach(people: People, person: np.uint32, case: int) -> None:
    people.available[person] = 0
    if len(people.of_case):
        people.of_case[case] = person


@inline
def draw_anyone(people: People, state: State) -> np.uint32:
    """A uniform person of those who are available. Drawing all N takes N·log N tries."""
    while True:
        person = np.uint32(below(state, len(people.available)))
        if people.available[person]:
            return person


@inline
def draw_member(
    people: People, layer: int, group: np.uint32, seats: int, state: State
) -> np.uint32:
    """Likewise, in the first ``seats`` of a group."""
    first = people.first_seat[layer, group]
    while True:
        person = people.occupant[layer, first + np.uint32(below(state, seats))]
        if people.available[person]:
            return person
