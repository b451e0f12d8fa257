"""Whom a case meets next, and whether that infects.

Each case has one clock, which rings at its next contact or at the end of its stage. A contact is
drawn in advance, at a bound on every pair's rate, among the people who are open then. When the
clock rings, it is kept with the chance that brings the bound down to the true rate (thinning).
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.bitsets import count_set, find_set, is_set
from epilayers.kernels.calendar import clock_type
from epilayers.kernels.intrinsics import few_turns
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, as_uniform, below, bits, exponential, uniform, word_at
from epilayers.kernels.references import by_reference
from epilayers.simulation.cases import GENERAL_ROUTE
from epilayers.simulation.general.people import People, draw_open_person, is_susceptible, kind_of
from epilayers.support.arrays import ONE, Floats, Integers
from epilayers.support.bounds import MAX_GROUP_SIZE

NO_CONTACT = 255  # in place of a route: the clock rings at the end of the stage
_STRIDE = np.uint64(MAX_GROUP_SIZE + 1)
GRAPH = np.dtype([("layer", np.uint32), ("key", np.uint64)], align=True)
CLOCK = clock_type(
    [
        ("stage_end", float),
        ("person", np.uint32),
        ("target", np.uint32),  # a person, or in a layer a seat: see ``target_of``
        ("case", np.uint32),
        ("stage", np.uint16),
        ("kind", np.uint8),
        ("route", np.uint8),
    ]
)


@by_reference
class Contacts(NamedTuple):
    """The rates of the moment. Imports come from a case of one more kind, which never recovers."""

    transmits: Any  # bool [kind, stage]
    strength: Floats  # [kind, stage, route]: a bound on the factor of a pair's rate
    meets: Floats  # [kind, kind]: a pair's rate in the general population
    on_site: Integers  # [layer, size]: the schedule's own array
    pair: Floats  # [layer, number on site]: a pair's rate in a group
    graphs: Any  # records of GRAPH: the layers with missing links, which have 0 in ``pair``
    graph_pair: Floats  # [graph, number on site]
    density: Floats  # [graph, size]: the chance that a pair is linked
    caught: Floats  # [kind, route]: the share of the bound that is left for such a target
    sublinear: Floats  # [I]: I^(θ − 1); empty for linear rates
    infectious: Integers  # [layer]: for sublinear rates, a bit for each seat
    held_until: Floats  # [person, quarantine]
    held: Floats  # [quarantine, route, whether a person is held]: the share that is left
    cumulative: Floats  # [route]: scratch


@inline
def draw_contact(contacts: Contacts, people: People, clock: Any, now: float, state: State) -> float:
    """Aim a case's clock at its next contact in this stage, if any. Return when it is to ring."""
    time, clock.route, clock.target = clock.stage_end, NO_CONTACT, 0
    if not contacts.transmits[clock.kind, clock.stage]:
        return time
    person, kind, layers, general = clock.person, clock.kind, len(contacts.pair), 0.0
    for other in range(len(people.kinds)):
        few_turns()
        general += contacts.meets[kind, other] * people.kinds[other].open
    strength = contacts.strength[kind, clock.stage]
    total = general * strength[GENERAL_ROUTE]
    for layer in range(layers):
        contacts.cumulative[layer], seat = total, people.seat[person, layer]
        met = _seats_met(contacts, seat, layer)
        count = count_set(people.open_seats[layer], np.uint64(seat.first), met)
        total += strength[layer + 1] * contacts.pair[layer, met] * count
    wait = exponential(state)
    if wait < total * (time - now):
        time, point, route = min(now + wait / total, time), uniform(state) * total, GENERAL_ROUTE
        for layer in range(layers):
            few_turns()
            route += contacts.cumulative[layer] <= point
        clock.route = route
        if route == GENERAL_ROUTE:
            other = _kind_met(contacts, people, kind, general, state)
            clock.target = draw_open_person(people, other, state)
        else:
            index = np.uint64(route - 1)
            seat, words = people.seat[person, index], people.open_seats[index]
            count = count_set(words, np.uint64(seat.first), _seats_met(contacts, seat, index))
            clock.target = find_set(words, np.uint64(seat.first), below(state, count))
    for graph in range(len(contacts.graphs)):
        time = _draw_linked(contacts, people, clock, graph, now, time, state)
    return time


@inline
def _seats_met(contacts: Contacts, seat: Any, layer: Any) -> np.uint64:
    """How many of its group's first seats a seat is together with: none, at home."""
    on_site = contacts.on_site[layer, seat.size]
    return np.uint64(on_site) * np.uint64(seat.rank < on_site)


@inline
def _kind_met(contacts: Contacts, people: People, kind: Any, total: float, state: State) -> int:
    point, rate, met = uniform(state) * total, 0.0, 0
    for other in range(len(people.kinds) - 1):
        few_turns()
        rate += contacts.meets[kind, other] * people.kinds[other].open
        met += rate <= point
    return met


@inline
def _draw_linked(
    contacts: Contacts,
    people: People,
    clock: Any,
    graph: int,
    now: float,
    before: float,
    state: State,
) -> float:
    """In a random graph: aim the clock at a contact that comes ``before``, and return its time.

    Every seat is tried at the rate of a link. Once that has cost as much as a look at all of them,
    each open neighbour gets a waiting time of its own.
    """
    layer, key = contacts.graphs[graph].layer, contacts.graphs[graph].key
    seat, words = people.seat[clock.person, layer], people.open_seats[layer]
    first, own = np.uint64(seat.first), np.uint64(seat.first) + seat.rank
    seats, density = _seats_met(contacts, seat, layer), contacts.density[graph, seat.size]
    strength = contacts.strength[clock.kind, clock.stage, layer + 1]
    mean_wait = density / (strength * contacts.graph_pair[graph, seats] * seats)
    for _ in range(seats):
        now += exponential(state) * mean_wait
        if not now < before:
            return before
        other = first + np.uint64(below(state, int(np.int64(seats))))
        if is_set(words, other) & _are_linked(key, own, other, density):
            clock.route, clock.target = layer + 1, other
            return now
    for rank in range(seats):
        other = first + np.uint64(rank)
        if is_set(words, other) & _are_linked(key, own, other, density):
            time = now + exponential(state) * mean_wait * seats
            if time < before:
                before, clock.route, clock.target = time, layer + 1, other
    return before


@inline
def _are_linked(key: np.uint64, one: Any, other: Any, density: float) -> bool:
    """Links are not stored: each pair of seats has its own place in a stream of random numbers."""
    return as_uniform(word_at(key, min(one, other) * _STRIDE + max(one, other))) < density


@subroutine
def draw_links(graphs: Any, state: State) -> None:
    for graph in range(len(graphs)):
        graphs[graph].key = bits(state)


@inline
def target_of(occupant: Integers, clock: Any) -> np.uint32:
    """A seat's occupant is looked up late, which gives the processor time to fetch it."""
    layer = np.uint64(clock.route) - ONE
    return occupant[layer, clock.target] if layer < np.uint64(len(occupant)) else clock.target


@inline
def infects(
    contacts: Contacts, people: People, clock: Any, target: Any, now: float, state: State
) -> bool:
    """Whether the contact for which a clock rings is kept."""
    route = clock.route
    if not is_susceptible(people, target):
        return False
    chance = contacts.caught[kind_of(people, target), route]
    if len(contacts.sublinear) and route != GENERAL_ROUTE:
        seat, words = people.seat[target, route - 1], contacts.infectious[route - 1]
        met = _seats_met(contacts, seat, np.uint64(route - 1))
        chance *= contacts.sublinear[count_set(words, np.uint64(seat.first), met)]
    for rule in range(len(contacts.held) if clock.kind < len(people.kinds) else 0):
        few_turns()
        for person in (clock.person, target):
            chance *= contacts.held[rule, route, np.uint8(contacts.held_until[person, rule] > now)]
    return uniform(state) < chance
