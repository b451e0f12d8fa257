"""One epidemic, event by event.

Each case carries one clock. It rings at a rate that bounds the case's rate of infecting,

    β·S/(N − 1) + Σ_X λ_X·S_X·I_X^(θ − 1),

taken with the susceptibles S and S_X of the moment when it was set, which can only fall, and with
I_X = 1. When it rings, the true rates of that moment choose a layer, or nobody (thinning). So the
cost of an event depends neither on group sizes nor on rates, and periods can follow any law.
Onset and recovery are events only when θ < 1, where I_X is needed.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import (
    NONE,
    Calendar,
    Clock,
    clear,
    clock_type,
    free_clock,
    new_clock,
    next_clock,
    set_clock,
    upcoming,
)
from epilayers.kernels.intrinsics import prefetch, rarely
from epilayers.kernels.jit import inline, kernel
from epilayers.kernels.random import State
from epilayers.model.history import Period
from epilayers.simulation.cases import GENERAL_ROUTE, INITIAL, Cases
from epilayers.simulation.peak import find_peak
from epilayers.simulation.population import Population, draw_groups
from epilayers.simulation.seats import random_susceptible, seat_groups
from epilayers.simulation.variates import Stock, for_case, for_ring
from epilayers.support.arrays import Floats, Integers

_AWAITS_ONSET = -1.0
_MARGIN = 1 + 2.0**-48  # keeps a bound above the rates, however a subtraction rounds
NEAR_LAYERS = 2

# What is known of the case that carries a clock. The bound is the clock's rate, or _AWAITS_ONSET.
CLOCK = clock_type([("recovery", float), ("bound", float), ("groups", np.uint32, NEAR_LAYERS)])


class Rates(NamedTuple):
    general: float  # per pair: β/(N − 1)
    layers: Floats
    lost: Floats  # [source]: what a case's rate loses when it infects there; last, 0 for nobody
    sublinear: bool
    crowding: Floats  # [I]: I^(θ − 1)
    latent: Period  # of shape 0 without latency
    infectious: Period
    stop_after: int  # cases; 0 lets the epidemic end by itself


class _Shape(NamedTuple):
    """What the event loop branches on. Where it is constant, the compiler drops the branches."""

    layers: int
    sublinear: bool | np.bool_
    recorded: bool | np.bool_


_YES, _NO = np.bool_(True), np.bool_(False)  # a literal would be a type of its own to numba


class Carriers(NamedTuple):
    """What a clock's record has no room for."""

    case: Integers  # [clock]: kept only with a full record
    groups: Integers  # [clock, layer − NEAR_LAYERS]


@kernel
def run_epidemics(
    rates: Rates,
    population: Population,
    calendar: Calendar,
    carriers: Carriers,
    stock: Stock,
    cases: Cases,
    initial: int,
    seeds: State,
    counts: Integers,
    times: Floats,
) -> None:
    """Run one epidemic per seed, each on a new population. ``cases`` keeps the last one.

    A row of ``counts`` gets the peak, then the infections in the general population and in each
    layer; a row of ``times`` gets the peak time and the duration. Of ``cases``, only onsets and
    recoveries are filled if its other arrays are empty.
    """
    state = np.empty(1, np.uint64)
    layers = len(rates.layers)
    for run in range(len(seeds)):
        state[0] = seeds[run]
        for layer in range(layers):
            draw_groups(population, layer, state)
            seat_groups(population, layer, rates.sublinear)
        clear(calendar, rates.infectious.stage_rate * initial)
        rest = (rates, population, calendar, carriers, stock, cases, initial, state)
        # The usual runs get their own copies of the loop.
        if layers != NEAR_LAYERS or len(cases.layer):
            shape = _Shape(layers, rates.sublinear, len(cases.layer) > 0)
            total, times[run, 1] = _spread(shape, *rest)
        elif rates.sublinear:
            total, times[run, 1] = _spread(_Shape(NEAR_LAYERS, _YES, _NO), *rest)
        else:
            total, times[run, 1] = _spread(_Shape(NEAR_LAYERS, _NO, _NO), *rest)
        counts[run, 1] = total - initial
        for layer in range(layers):
            counts[run, 2 + layer] = population.layers[layer].infections
            counts[run, 1] -= population.layers[layer].infections
        counts[run, 0], times[run, 0] = find_peak(
            cases.onset[initial:total], cases.recovery[:total], initial
        )


@inline
def _spread(
    shape: _Shape,
    rates: Rates,
    population: Population,
    calendar: Calendar,
    carriers: Carriers,
    stock: Stock,
    cases: Cases,
    initial: int,
    state: State,
) -> tuple[int, float]:
    """Return the number of cases, and the time of the last recovery."""
    layers, clocks = shape.layers, calendar.clocks
    total, rings, duration, now, clock = 0, 0, 0.0, 0.0, np.uint32(0)
    for layer in range(layers):  # the first cases look at the groups of clock 0, to no effect
        _set_group(calendar, carriers, clock, layer, np.uint32(0))
    while True:
        if total < initial:
            rarely()
            source = INITIAL
        else:
            clock = next_clock(calendar)
            if clock == NONE:
                rarely()
                return total, duration
            for layer in range(layers):
                soon = _group(calendar, carriers, upcoming(calendar), layer)
                prefetch(population.groups[layer], soon)
            now = clocks[clock].time
            if shape.sublinear and now >= clocks[clock].recovery and clocks[clock].bound >= 0:
                _count_infectious(shape, population, calendar, carriers, clock, -1)
                free_clock(calendar, clock)
                continue
            ring = for_ring(stock, rings, state)
            rings += 1
            point = stock.point[ring] * clocks[clock].bound
            source, bound = _choose_layer(
                shape, rates, population, calendar, carriers, clock, total, point
            )
            if shape.sublinear and clocks[clock].bound == _AWAITS_ONSET:
                _count_infectious(shape, population, calendar, carriers, clock, 1)
                source = layers + 1
            # Wound before the branch below, which the processor often mispredicts.
            bound = bound * _MARGIN - rates.lost[np.uint64(source)]
            _wind(shape, calendar, clock, bound, now, stock.wait[ring])
            if source > layers:
                continue

        case = for_case(stock, total, rates.latent, rates.infectious, state)
        new, bound = new_clock(calendar), rates.general * (population.size - total - 1)
        for layer in range(layers):
            own, elsewhere = _group(calendar, carriers, clock, layer), layer + 1 != source
            drawn = random_susceptible(population, layer, state, elsewhere)
            group = np.uint32(own ^ ((own ^ drawn) * elsewhere))  # chosen without a branch
            left = population.groups[layer, group].susceptible - 1
            population.groups[layer, group].susceptible = left
            bound += rates.layers[layer] * left
            population.layers[layer].infections += not elsewhere
            _set_group(calendar, carriers, new, layer, group)
        onset = now if source == INITIAL else now + stock.latency[case]
        recovery = onset + stock.period[case]
        cases.onset[np.uint64(total)] = onset
        cases.recovery[np.uint64(total)] = clocks[new].recovery = recovery
        duration = duration if duration > recovery else recovery
        if shape.recorded:
            _record(cases, calendar, carriers, total, new, clock, source, now)
        total += 1
        if total == rates.stop_after:
            rarely()
            return total, duration
        if shape.sublinear and now < onset:
            clocks[new].bound = _AWAITS_ONSET
            set_clock(calendar, new, onset)
        else:
            if shape.sublinear:
                _count_infectious(shape, population, calendar, carriers, new, 1)
            _wind(shape, calendar, new, bound, onset, stock.first_wait[case])


@inline
def _group(calendar: Calendar, carriers: Carriers, clock: Clock, layer: int) -> np.uint32:
    if layer < NEAR_LAYERS:
        return calendar.clocks[clock].groups[layer]
    return carriers.groups[clock, layer - NEAR_LAYERS]


@inline
def _set_group(
    calendar: Calendar, carriers: Carriers, clock: Clock, layer: int, group: np.uint32
) -> None:
    if layer < NEAR_LAYERS:
        calendar.clocks[clock].groups[layer] = group
    else:
        carriers.groups[clock, layer - NEAR_LAYERS] = group


@inline
def _choose_layer(
    shape: _Shape,
    rates: Rates,
    population: Population,
    calendar: Calendar,
    carriers: Carriers,
    clock: Clock,
    total: int,
    point: float,
) -> tuple[int, float]:
    """Where ``point`` falls among the rates, and their sum with I_X = 1.

    The place is GENERAL_ROUTE, 1 + a layer's index, or beyond for nobody.
    """
    rate = bound = rates.general * (population.size - total)
    source = GENERAL_ROUTE + (rate <= point)
    for layer in range(shape.layers):
        group = _group(calendar, carriers, clock, layer)
        local = rates.layers[layer] * population.groups[layer, group].susceptible
        bound += local
        if shape.sublinear:
            local *= rates.crowding[population.groups[layer, group].infectious]
        rate += local
        source += rate <= point
    return source, bound


@inline
def _wind(
    shape: _Shape, calendar: Calendar, clock: Clock, bound: float, start: float, wait: float
) -> None:
    """Set a case's clock to its next possible contact after ``start``, if it recovers later."""
    calendar.clocks[clock].bound = bound
    time, recovery = start + wait / bound, calendar.clocks[clock].recovery
    otherwise = recovery if shape.sublinear else np.inf
    set_clock(calendar, clock, time if time < recovery else otherwise)


@inline
def _count_infectious(
    shape: _Shape,
    population: Population,
    calendar: Calendar,
    carriers: Carriers,
    clock: Clock,
    change: int,
) -> None:
    for layer in range(shape.layers):
        population.groups[layer, _group(calendar, carriers, clock, layer)].infectious += change


@inline
def _record(
    cases: Cases,
    calendar: Calendar,
    carriers: Carriers,
    case: int,
    clock: Clock,
    infector: Clock,
    source: int,
    now: float,
) -> None:
    cases.infection[case] = now
    cases.layer[case] = source
    cases.infector[case] = -1 if source == INITIAL else carriers.case[infector]
    carriers.case[clock] = case
    for layer in range(cases.groups.shape[1]):
        cases.groups[case, layer] = _group(calendar, carriers, clock, layer)
