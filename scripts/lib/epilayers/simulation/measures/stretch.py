"""The events between two switches, while rates and groups stay as they are.

Within a stretch the susceptibles only fall, so a clock's bound holds (see ``routes``). At a switch
that may raise a rate, every current case gets a new clock from its record. Contacts have no memory,
so that is exact, and a case that had no contact left may have some again.
"""

from typing import Any

import numpy as np

from epilayers.kernels.calendar import (
    NONE,
    Clock,
    free_clock,
    new_clock,
    next_clock,
    restart,
    set_clock,
    upcoming,
)
from epilayers.kernels.intrinsics import prefetch, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import exponential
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
from epilayers.simulation.measures.contacts import choose_route, draw_tied, is_linked
from epilayers.simulation.measures.run import Run, Variant
from epilayers.simulation.network.seating import reach
from epilayers.simulation.routes import MARGIN, ClockData, Rates, group_of, set_group
from epilayers.simulation.seats import random_susceptible
from epilayers.simulation.variates import for_case, for_ring


@subroutine
def wind_clocks(variant: Variant, rates: Rates, run: Run, now: float) -> None:
    progress, population, calendar, cases = run.progress, run.population, run.calendar, run.cases
    restart(calendar, now)
    for layer in range(variant.layers if variant.sublinear else 0):
        for group in range(population.layers[layer].groups):
            population.groups[layer, group].infectious = 0
    progress.infectious = 0
    for index in range(progress.current):
        if calendar.state.halted:
            return
        case, clock = run.current[index], new_clock(calendar)
        for layer in range(variant.layers):
            set_group(calendar, run.data, clock, layer, np.uint32(cases.groups[case, layer]))
        _label(variant, run.data, clock, case)
        onset = cases.onset[case]
        if start_clock(calendar, clock, variant.counted, now, onset, cases.recovery[case]):
            _count(variant, run, clock, 1)
            bound, wait = choose_route(variant, rates, run, clock, 0.0)[2], exponential(run.state)
            schedule_contact(calendar, clock, variant.counted, bound, max(now, onset), wait)


@inline
def spread(
    variant: Variant, setup: Setup, rates: Rates, run: Run, outlook: Any, now: float
) -> float:
    """Go on for as long as the outlook allows, and return the time."""
    progress, population, _, links, calendar, data, buffer, _, _, state = run
    layers, counted, clocks = variant.layers, variant.counted, calendar.clocks
    while progress.cases < outlook.cases:
        if counted and not outlook.lower < progress.infectious < outlook.upper:
            break
        clock = next_clock(calendar)
        if clock == NONE or clocks[clock].time >= outlook.until:
            rarely()
            if clock != NONE:
                set_clock(calendar, clock, clocks[clock].time)
            return outlook.until
        for layer in range(layers):
            prefetch(population.groups[layer], group_of(calendar, data, upcoming(calendar), layer))
        now = clocks[clock].time
        if is_recovery(calendar, clock, counted):
            _count(variant, run, clock, -1)
            free_clock(calendar, clock)
            continue
        ring = for_ring(buffer, progress.rings, state)
        progress.rings += 1
        point = buffer.point[ring] * clocks[clock].bound
        route, tied, bound = choose_route(variant, rates, run, clock, point)
        if is_onset(calendar, clock, counted):
            _count(variant, run, clock, 1)
            route, tied = layers + 1, False
        person = draw_tied(run, clock, route) if tied else np.uint32(0)
        for layer in range(layers if variant.thinned else 0):
            sparse = links.density[layer, -1] < 1
            if sparse and route == layer + 1 and not is_linked(run, clock, layer, person, now):
                route = layers + 1
        bound = bound * MARGIN - rates.lost[np.uint64(route)]
        schedule_contact(calendar, clock, counted, bound, now, buffer.wait[ring])
        if route <= layers:
            _infect(variant, setup, rates, run, clock, route, tied, person, now)
    return now


@inline
def _infect(
    variant: Variant,
    setup: Setup,
    rates: Rates,
    run: Run,
    clock: Clock,
    route: int,
    tied: bool,
    person: np.uint32,
    now: float,
) -> None:
    """Reach ``person`` if they are ``tied``, and otherwise someone whose seats are drawn now."""
    progress, population, people, _, calendar, data, buffer, cases, _, state = run
    case, reached = progress.cases, progress.reached
    immune = variant.immune and is_immune(setup, reached, case, state)
    draws = for_case(buffer, reached - setup.initial, setup.latent, setup.infectious, state)
    new, bound = new_clock(calendar), rates.general * (population.size - reached - 1)
    progress.reached = reached + 1
    if tied:
        reach(people, person, case)
        progress.tied -= 1
    for layer in range(variant.layers):
        elsewhere = layer + 1 != route
        if tied:
            group = people.group[person, layer]
            population.groups[layer, group].tied -= 1
        else:
            own = group_of(calendar, data, clock, layer)
            drawn = random_susceptible(population, layer, state, elsewhere)
            group = np.uint32(own ^ ((own ^ drawn) * elsewhere))  # chosen without a branch
            population.groups[layer, group].susceptible -= 1
        left = population.groups[layer, group]
        pair = rates.by_size[layer, left.on_site]
        bound += pair * (left.susceptible + left.tied * variant.seated)
        population.layers[layer].infections += not (elsewhere | immune)
        set_group(calendar, data, new, layer, group)
        cases.groups[np.uint64(case), layer] = group
    if immune:
        free_clock(calendar, new)
        return
    if variant.recorded:
        record_infection(cases, case, now, route, data.case[clock])
    _label(variant, data, new, case)
    onset, period = now + buffer.latency[draws], buffer.period[draws]
    progress.cases, progress.duration = case + 1, max(progress.duration, onset + period)
    if start_case(cases, case, calendar, new, variant.counted, now, onset, period):
        _count(variant, run, new, 1)
        schedule_contact(calendar, new, variant.counted, bound, onset, buffer.first_wait[draws])


@inline
def _label(variant: Variant, data: ClockData, clock: Clock, case: int) -> None:
    if variant.recorded or variant.thinned:
        data.case[clock] = case
    for layer in range(variant.layers if variant.thinned else 0):
        data.weight[clock, layer] = 1.0


@inline
def _count(variant: Variant, run: Run, clock: Clock, change: int) -> None:
    if variant.counted:
        run.progress.infectious += change
    for layer in range(variant.layers if variant.sublinear else 0):
        group = group_of(run.calendar, run.data, clock, layer)
        run.population.groups[layer, group].infectious += change
