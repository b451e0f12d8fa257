"""The events between two switches, while rates and groups stay as they are.

Within a stretch the susceptibles only fall, so a clock's bound holds (see ``routes``). At a switch
every current case gets a new clock from its record. Contacts have no memory, so that is exact, and
a case that had no contact left may have some again.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.calendar import (
    NONE,
    Calendar,
    Clock,
    free_clock,
    new_clock,
    next_clock,
    restart,
    upcoming,
)
from epilayers.kernels.intrinsics import prefetch, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, exponential, uniform
from epilayers.simulation.cases import GENERAL_ROUTE, Cases
from epilayers.simulation.clocks import (
    Setup,
    is_immune,
    is_onset,
    is_recovery,
    record_infection,
    schedule_contact,
    start_case,
    start_clock,
)
from epilayers.simulation.network.links import Links, chance_kept
from epilayers.simulation.network.seating import People, draw_anyone, draw_member
from epilayers.simulation.population import Population
from epilayers.simulation.routes import (
    MARGIN,
    ClockData,
    Rates,
    Variant,
    choose_route,
    count_infectious,
    group_of,
    pair_rate,
    set_group,
)
from epilayers.simulation.seats import random_susceptible
from epilayers.simulation.variates import VariateBuffer, for_case, for_ring

PROGRESS = np.dtype(
    [
        ("cases", np.int64),
        ("reached", np.int64),  # the cases, and the immune whom a contact has reached
        ("oldest", np.int64),  # all earlier cases had recovered at the last switch
        ("infectious", np.int64),  # kept up only while they are counted
        ("rings", np.int64),
        ("epochs", np.int64),
        ("duration", float),  # the last recovery of the cases so far
    ]
)


class Run(NamedTuple):
    """The state of an epidemic."""

    progress: Any  # one record of PROGRESS
    population: Population
    people: People
    links: Links
    calendar: Calendar
    data: ClockData
    buffer: VariateBuffer
    cases: Cases
    state: State


@subroutine
def wind_clocks(variant: Variant, counted: bool, rates: Rates, run: Run, now: float) -> None:
    progress, population, calendar, cases = run.progress, run.population, run.calendar, run.cases
    restart(calendar, now)
    for layer in range(variant.layers if variant.sublinear else 0):
        for group in range(population.layers[layer].groups):
            population.groups[layer, group].infectious = 0
    progress.infectious = 0
    for case in range(progress.oldest, progress.cases):
        onset, recovery = cases.onset[case], cases.recovery[case]
        if recovery <= now or calendar.state.halted:
            continue
        clock = new_clock(calendar)
        for layer in range(variant.layers):
            set_group(calendar, run.data, clock, layer, np.uint32(cases.groups[case, layer]))
        _label(variant, run.data, clock, case)
        if start_clock(calendar, clock, counted, now, onset, recovery):
            if counted:
                _count(variant, run, clock, 1)
            _, bound = choose_route(
                variant, rates, population, calendar, run.data, clock, progress.reached, 0.0
            )
            wait = exponential(run.state)
            schedule_contact(calendar, clock, counted, bound, max(now, onset), wait)


@inline
def spread(
    variant: Variant,
    counted: bool | np.bool_,
    seated: bool | np.bool_,
    setup: Setup,
    rates: Rates,
    run: Run,
    outlook: Any,
    now: float,
) -> float:
    """Go on for as long as the outlook allows, and return the time."""
    progress, population, people, _, calendar, data, buffer, cases, state = run
    layers, clocks = variant.layers, calendar.clocks
    while not counted or outlook.lower < progress.infectious < outlook.upper:
        clock = next_clock(calendar)
        if clock == NONE or clocks[clock].time >= outlook.until:
            rarely()
            return outlook.until
        for layer in range(layers):
            prefetch(population.groups[layer], group_of(calendar, data, upcoming(calendar), layer))
        now, total, reached = clocks[clock].time, progress.cases, progress.reached
        if is_recovery(calendar, clock, counted):
            _count(variant, run, clock, -1)
            free_clock(calendar, clock)
            continue
        ring = for_ring(buffer, progress.rings, state)
        progress.rings += 1
        point = buffer.point[ring] * clocks[clock].bound
        route, bound = choose_route(
            variant, rates, population, calendar, data, clock, reached, point
        )
        if is_onset(calendar, clock, counted):
            _count(variant, run, clock, 1)
            route = layers + 1
        lost, person = rates.lost[np.uint64(route)], np.uint32(0)
        if GENERAL_ROUTE < route <= layers:
            layer = route - 1
            group = group_of(calendar, data, clock, layer)
            lost = pair_rate(variant, rates, population, layer, group)
            if seated:
                person = draw_member(people, layer, group, population.sizes[layer, group], state)
            if variant.thinned:
                lost *= data.weight[clock, layer]
                if not _is_linked(run, clock, layer, group, person, now):
                    route, lost = layers + 1, 0.0
        schedule_contact(calendar, clock, counted, bound * MARGIN - lost, now, buffer.wait[ring])
        if route > layers:
            continue

        immune = variant.immune and is_immune(setup, reached, total, state)
        draws = for_case(buffer, reached - setup.initial, setup.latent, setup.infectious, state)
        new, bound = new_clock(calendar), rates.general * (population.size - reached - 1)
        progress.reached = reached + 1
        if seated:
            if route == GENERAL_ROUTE:
                person = draw_anyone(people, state)
            people.reached[person], people.of_case[np.uint64(total)] = 1, person
        for layer in range(layers):
            elsewhere = layer + 1 != route
            if seated:
                group = people.group[person, layer]
            else:
                own = group_of(calendar, data, clock, layer)
                drawn = random_susceptible(population, layer, state, elsewhere)
                group = np.uint32(own ^ ((own ^ drawn) * elsewhere))  # chosen without a branch
            left = population.groups[layer, group].susceptible - 1
            population.groups[layer, group].susceptible = left
            bound += pair_rate(variant, rates, population, layer, group) * left
            population.layers[layer].infections += not (elsewhere | immune)
            set_group(calendar, data, new, layer, group)
            cases.groups[np.uint64(total), layer] = group
        if immune:
            free_clock(calendar, new)
            continue
        if variant.recorded:
            record_infection(cases, total, now, route, data.case[clock])
        _label(variant, data, new, total)
        onset, period = now + buffer.latency[draws], buffer.period[draws]
        progress.cases, progress.duration = total + 1, max(progress.duration, onset + period)
        if start_case(cases, total, calendar, new, counted, now, onset, period):
            if counted:
                _count(variant, run, new, 1)
            schedule_contact(calendar, new, counted, bound, onset, buffer.first_wait[draws])
    return now


@inline
def _label(variant: Variant, data: ClockData, clock: Clock, case: int) -> None:
    if variant.recorded or variant.thinned:
        data.case[clock] = case
    for layer in range(variant.layers if variant.thinned else 0):
        data.weight[clock, layer] = 1.0


@inline
def _count(variant: Variant, run: Run, clock: Clock, change: int) -> None:
    run.progress.infectious += change
    if variant.sublinear:
        count_infectious(variant, run.population, run.calendar, run.data, clock, change)


@inline
def _is_linked(
    run: Run, clock: Clock, layer: int, group: np.uint32, person: np.uint32, now: float
) -> bool:
    """Whether to keep a contact. The clock's weight falls to the best chance of anyone on site."""
    people, links, epochs, weight = run.people, run.links, run.progress.epochs, run.data.weight
    if links.density[layer, -1] == 1:
        return True
    size = people.first_seat[layer, group + 1] - people.first_seat[layer, group]
    if links.density[layer, size] == 1:
        return True
    case, point = run.data.case[clock], uniform(run.state) * weight[clock, layer]
    onset, last = run.cases.onset[case], np.int64(run.population.sizes[layer, group]) - 1
    chance = weight[clock, layer] = chance_kept(links, epochs, layer, size, last, onset, now)
    if onset < links.start[epochs - 1]:
        rank = np.int64(max(people.rank[layer, person], people.rank[layer, people.of_case[case]]))
        chance = chance_kept(links, epochs, layer, size, rank, onset, now)
    return point < chance
