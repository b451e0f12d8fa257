"""One epidemic of a plain model without measures, event by event."""

import numpy as np

from epilayers.kernels.allocation import empty
from epilayers.kernels.calendar import (
    NONE,
    Calendar,
    free_clock,
    new_clock,
    next_clock,
    upcoming,
)
from epilayers.kernels.intrinsics import prefetch, rarely
from epilayers.kernels.jit import inline, kernel
from epilayers.kernels.random import State
from epilayers.simulation.cases import GENERAL_ROUTE, INITIAL, Cases
from epilayers.simulation.clocks import (
    Setup,
    is_immune,
    is_onset,
    is_recovery,
    record_infection,
    schedule_contact,
    start_case,
    start_run,
)
from epilayers.simulation.peak import find_peak
from epilayers.simulation.population import Population, draw_groups
from epilayers.simulation.routes import (
    MARGIN,
    NEAR_LAYERS,
    NO,
    ClockData,
    Rates,
    Variant,
    choose_route,
    count_infectious,
    group_of,
    pair_rate,
    set_group,
)
from epilayers.simulation.seats import random_susceptible, seat_groups
from epilayers.simulation.variates import VariateBuffer, for_case, for_ring
from epilayers.support.arrays import Floats, Integers


@kernel
def run_epidemics(
    setup: Setup,
    rates: Rates,
    population: Population,
    calendar: Calendar,
    data: ClockData,
    buffer: VariateBuffer,
    cases: Cases,
    seeds: State,
    counts: Integers,
    times: Floats,
) -> None:
    """Run one epidemic per seed, each on a new population. ``cases`` keeps the last one.

    A row of ``counts`` gets the peak, then the infections in the general population and in each
    layer; a row of ``times`` gets the peak time and the duration. If ``cases`` has room for no more
    than onsets and recoveries, they are used up to find the peak; otherwise that is left out.
    """
    state = empty(1, np.uint64)
    layers, initial, recorded = len(rates.layers), setup.initial, len(cases.layer) > 0
    sized, immune = population.sizes.size > 0, setup.immune > 0
    for run in range(len(seeds)):
        state[0] = seeds[run]
        for layer in range(layers):
            draw_groups(population, layer, state)
            seat_groups(population, layer, setup.sublinear)
        start_run(setup, calendar)
        rest = (setup, rates, population, calendar, data, buffer, cases, state)
        if sized or immune or recorded or setup.sublinear or layers != NEAR_LAYERS:
            variant = Variant(layers, setup.sublinear, recorded, sized, immune)
            total, times[run, 1] = _spread(variant, *rest)
        else:  # the usual run gets a tighter copy of the loop
            total, times[run, 1] = _spread(Variant(NEAR_LAYERS, NO, NO, NO, NO), *rest)
        counts[run, 1] = total - initial
        for layer in range(layers):
            counts[run, 2 + layer] = population.layers[layer].infections
            counts[run, 1] -= population.layers[layer].infections
        if not recorded:
            counts[run, 0], times[run, 0] = find_peak(
                cases.onset[initial:total], cases.recovery[:total], initial
            )


@inline
def _spread(
    variant: Variant,
    setup: Setup,
    rates: Rates,
    population: Population,
    calendar: Calendar,
    data: ClockData,
    buffer: VariateBuffer,
    cases: Cases,
    state: State,
) -> tuple[int, float]:
    """Return the number of cases, and the time of the last recovery."""
    layers, sublinear, clocks = variant.layers, variant.sublinear, calendar.clocks
    total, spared, rings, duration, now, clock = 0, 0, 0, 0.0, 0.0, np.uint32(0)
    for layer in range(layers):  # the first cases look at the groups of clock 0, to no effect
        set_group(calendar, data, clock, layer, np.uint32(0))
    while True:
        reached = total + spared
        if total < setup.initial:
            rarely()
            route = INITIAL
        else:
            clock = next_clock(calendar)
            if clock == NONE:
                rarely()
                return total, duration
            for layer in range(layers):
                soon = group_of(calendar, data, upcoming(calendar), layer)
                prefetch(population.groups[layer], soon)
            now = clocks[clock].time
            if is_recovery(calendar, clock, sublinear):
                count_infectious(variant, population, calendar, data, clock, -1)
                free_clock(calendar, clock)
                continue
            ring = for_ring(buffer, rings, state)
            rings += 1
            point = buffer.point[ring] * clocks[clock].bound
            route, bound = choose_route(
                variant, rates, population, calendar, data, clock, reached, point
            )
            if is_onset(calendar, clock, sublinear):
                count_infectious(variant, population, calendar, data, clock, 1)
                route = layers + 1
            lost = rates.lost[np.uint64(route)]
            if variant.sized and GENERAL_ROUTE < route <= layers:
                group = group_of(calendar, data, clock, route - 1)
                lost = pair_rate(variant, rates, population, route - 1, group)
            # Scheduled before the branch below, which the processor often mispredicts.
            bound = bound * MARGIN - lost
            schedule_contact(calendar, clock, sublinear, bound, now, buffer.wait[ring])
            if route > layers:
                continue

        immune = variant.immune and is_immune(setup, reached, total, state)
        draws = for_case(buffer, reached, setup.latent, setup.infectious, state)
        new, bound = new_clock(calendar), rates.general * (population.size - reached - 1)
        for layer in range(layers):
            own, elsewhere = group_of(calendar, data, clock, layer), layer + 1 != route
            drawn = random_susceptible(population, layer, state, elsewhere)
            group = np.uint32(own ^ ((own ^ drawn) * elsewhere))  # chosen without a branch
            left = population.groups[layer, group].susceptible - 1
            population.groups[layer, group].susceptible = left
            bound += pair_rate(variant, rates, population, layer, group) * left
            population.layers[layer].infections += not (elsewhere | immune)
            set_group(calendar, data, new, layer, group)
        if immune:
            free_clock(calendar, new)
            spared += 1
            continue
        if variant.recorded:
            record_infection(cases, total, now, route, data.case[clock])
            data.case[new] = total
            for layer in range(layers):
                cases.groups[total, layer] = group_of(calendar, data, new, layer)
        onset, period = (
            now if route == INITIAL else now + buffer.latency[draws],
            buffer.period[draws],
        )
        duration = duration if duration > onset + period else onset + period
        if start_case(cases, total, calendar, new, sublinear, now, onset, period):
            if sublinear:
                count_infectious(variant, population, calendar, data, new, 1)
            schedule_contact(calendar, new, sublinear, bound, onset, buffer.first_wait[draws])
        total += 1
        if total == rates.stop_after:
            rarely()
            return total, duration
