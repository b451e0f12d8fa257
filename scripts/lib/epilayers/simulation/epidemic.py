"""One epidemic, event by event.

The clock of a case (see ``clocks``) rings at

    β·S/(N − 1) + Σ_X λ_X·S_X·I_X^(θ − 1),

taken with the susceptibles S and S_X of the moment when it was set, which can only fall, and with
I_X = 1. So the cost of an event depends neither on group sizes nor on rates.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import (
    NONE,
    Calendar,
    Clock,
    clock_type,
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
    CASE_FIELDS,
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
from epilayers.simulation.seats import random_susceptible, seat_groups
from epilayers.simulation.variates import VariateBuffer, for_case, for_ring
from epilayers.support.arrays import Floats, Integers

_MARGIN = 1 + 2.0**-48  # keeps a bound above the rates, however a subtraction rounds
NEAR_LAYERS = 2
CLOCK = clock_type([*CASE_FIELDS, ("groups", np.uint32, NEAR_LAYERS)])


class Rates(NamedTuple):
    general: float  # per pair: β/(N − 1)
    layers: Floats
    by_size: Floats  # [layer, size]: in their place, where the population keeps its groups' sizes
    lost: Floats  # [route]: what a case's rate loses when it infects there; last, 0 for nobody
    sublinear_factor: Floats  # [I]: I^(θ − 1)
    stop_after: int  # cases; 0 lets the epidemic end by itself


class _Variant(NamedTuple):
    """What the event loop branches on. Where it is constant, the compiler drops the branches."""

    layers: int
    sublinear: bool | np.bool_
    recorded: bool | np.bool_
    sized: bool | np.bool_
    immune: bool | np.bool_


_YES, _NO = np.bool_(True), np.bool_(False)  # a literal would be a type of its own to numba


class ClockData(NamedTuple):
    """What a clock's record has no room for."""

    case: Integers  # [clock]: kept only with a full record
    groups: Integers  # [clock, layer − NEAR_LAYERS]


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
    state = np.empty(1, np.uint64)
    layers, initial, recorded = len(rates.layers), setup.initial, len(cases.layer) > 0
    sized, immune = population.sizes.size > 0, setup.immune > 0
    for run in range(len(seeds)):
        state[0] = seeds[run]
        for layer in range(layers):
            draw_groups(population, layer, state)
            seat_groups(population, layer, setup.sublinear)
        start_run(setup, calendar)
        rest = (setup, rates, population, calendar, data, buffer, cases, state)
        # The usual runs get their own copies of the loop.
        if sized or immune:
            variant = _Variant(layers, setup.sublinear, recorded, sized, immune)
            total, times[run, 1] = _spread(variant, *rest)
        elif layers != NEAR_LAYERS or recorded:
            variant = _Variant(layers, setup.sublinear, recorded, _NO, _NO)
            total, times[run, 1] = _spread(variant, *rest)
        elif setup.sublinear:
            total, times[run, 1] = _spread(_Variant(NEAR_LAYERS, _YES, _NO, _NO, _NO), *rest)
        else:
            total, times[run, 1] = _spread(_Variant(NEAR_LAYERS, _NO, _NO, _NO, _NO), *rest)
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
    variant: _Variant,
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
        _set_group(calendar, data, clock, layer, np.uint32(0))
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
                soon = _group(calendar, data, upcoming(calendar), layer)
                prefetch(population.groups[layer], soon)
            now = clocks[clock].time
            if is_recovery(calendar, clock, sublinear):
                _count_infectious(variant, population, calendar, data, clock, -1)
                free_clock(calendar, clock)
                continue
            ring = for_ring(buffer, rings, state)
            rings += 1
            point = buffer.point[ring] * clocks[clock].bound
            route, bound = _choose_route(
                variant, rates, population, calendar, data, clock, reached, point
            )
            if is_onset(calendar, clock, sublinear):
                _count_infectious(variant, population, calendar, data, clock, 1)
                route = layers + 1
            lost = rates.lost[np.uint64(route)]
            if variant.sized and GENERAL_ROUTE < route <= layers:
                group = _group(calendar, data, clock, route - 1)
                lost = _pair_rate(variant, rates, population, route - 1, group)
            # Scheduled before the branch below, which the processor often mispredicts.
            bound = bound * _MARGIN - lost
            schedule_contact(calendar, clock, sublinear, bound, now, buffer.wait[ring])
            if route > layers:
                continue

        immune = variant.immune and is_immune(setup, reached, total, state)
        draws = for_case(buffer, reached, setup.latent, setup.infectious, state)
        new, bound = new_clock(calendar), rates.general * (population.size - reached - 1)
        for layer in range(layers):
            own, elsewhere = _group(calendar, data, clock, layer), layer + 1 != route
            drawn = random_susceptible(population, layer, state, elsewhere)
            group = np.uint32(own ^ ((own ^ drawn) * elsewhere))  # chosen without a branch
            left = population.groups[layer, group].susceptible - 1
            population.groups[layer, group].susceptible = left
            bound += _pair_rate(variant, rates, population, layer, group) * left
            population.layers[layer].infections += not (elsewhere | immune)
            _set_group(calendar, data, new, layer, group)
        if immune:
            free_clock(calendar, new)
            spared += 1
            continue
        if variant.recorded:
            record_infection(cases, total, now, route, data.case[clock])
            data.case[new] = total
            for layer in range(layers):
                cases.groups[total, layer] = _group(calendar, data, new, layer)
        onset, period = (
            now if route == INITIAL else now + buffer.latency[draws],
            buffer.period[draws],
        )
        duration = duration if duration > onset + period else onset + period
        if start_case(cases, total, calendar, new, sublinear, now, onset, period):
            if sublinear:
                _count_infectious(variant, population, calendar, data, new, 1)
            schedule_contact(calendar, new, sublinear, bound, onset, buffer.first_wait[draws])
        total += 1
        if total == rates.stop_after:
            rarely()
            return total, duration


@inline
def _pair_rate(
    variant: _Variant, rates: Rates, population: Population, layer: int, group: np.uint32
) -> float:
    if variant.sized:
        return rates.by_size[layer, population.sizes[layer, group]]
    return rates.layers[layer]


@inline
def _group(calendar: Calendar, data: ClockData, clock: Clock, layer: int) -> np.uint32:
    if layer < NEAR_LAYERS:
        return calendar.clocks[clock].groups[layer]
    return data.groups[clock, layer - NEAR_LAYERS]


@inline
def _set_group(
    calendar: Calendar, data: ClockData, clock: Clock, layer: int, group: np.uint32
) -> None:
    if layer < NEAR_LAYERS:
        calendar.clocks[clock].groups[layer] = group
    else:
        data.groups[clock, layer - NEAR_LAYERS] = group


@inline
def _choose_route(
    variant: _Variant,
    rates: Rates,
    population: Population,
    calendar: Calendar,
    data: ClockData,
    clock: Clock,
    reached: int,
    point: float,
) -> tuple[int, float]:
    """Where ``point`` falls among the rates, and their sum with I_X = 1.

    The place is GENERAL_ROUTE, 1 + a layer's index, or beyond for nobody.
    """
    rate = bound = rates.general * (population.size - reached)
    route = GENERAL_ROUTE + (rate <= point)
    for layer in range(variant.layers):
        group = _group(calendar, data, clock, layer)
        local = _pair_rate(variant, rates, population, layer, group)
        local *= population.groups[layer, group].susceptible
        bound += local
        if variant.sublinear:
            local *= rates.sublinear_factor[population.groups[layer, group].infectious]
        rate += local
        route += rate <= point
    return route, bound


@inline
def _count_infectious(
    variant: _Variant,
    population: Population,
    calendar: Calendar,
    data: ClockData,
    clock: Clock,
    change: int,
) -> None:
    for layer in range(variant.layers):
        population.groups[layer, _group(calendar, data, clock, layer)].infectious += change
