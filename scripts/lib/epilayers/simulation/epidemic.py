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

from epilayers.arrays import Floats, Integers
from epilayers.history import Period
from epilayers.jit import inline, kernel
from epilayers.simulation.calendar import (
    NONE,
    Calendar,
    Clock,
    clear,
    new_clock,
    next_clock,
    set_clock,
)
from epilayers.simulation.cases import GENERAL, INITIAL, Cases
from epilayers.simulation.peak import find_peak
from epilayers.simulation.population import (
    Population,
    draw_groups,
    random_susceptible,
    seat_groups,
)
from epilayers.simulation.random import State, exponential, gamma, uniform

_AWAITS_ONSET = -1.0
_TWO_LAYER_RECORD = 32  # bytes
# A bound is kept in single precision. Any bound will do, as long as it is not too low.
_ROUND_UP, _LEAST_BOUND = 1 + 2.0**-22, 1e-37


class Rates(NamedTuple):
    general: float  # per pair: β/(N − 1)
    layers: Floats
    sublinear: bool
    crowding: Floats  # [I]: I^(θ − 1)
    latent: Period  # of shape 0 without latency
    infectious: Period
    stop_after: int  # cases; 0 lets the epidemic end by itself


class _Shape(NamedTuple):
    """What the event loop branches on. Where it is constant, the compiler drops the branches."""

    layers: int
    sublinear: bool | np.bool_


class Carriers(NamedTuple):
    """What is known of the case that carries each clock."""

    recovery: Floats
    bound: Floats  # the clock's rate, or _AWAITS_ONSET
    case: Integers  # kept only with a full record
    groups: Integers  # [clock, layer]


@kernel
def run_epidemics(
    rates: Rates,
    population: Population,
    calendar: Calendar,
    carriers: Carriers,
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
        rest = (rates, population, calendar, carriers, cases, initial, state, counts[run, 1:])
        if not _is_usual(rates, calendar, carriers):
            total, times[run, 1] = _spread(_Shape(layers, rates.sublinear), *rest)
        elif rates.sublinear:
            total, times[run, 1] = _spread(_Shape(2, np.bool_(True)), *rest)
        else:
            total, times[run, 1] = _spread(_Shape(2, np.bool_(False)), *rest)
        counts[run, 0], times[run, 0] = find_peak(
            cases.onset[initial:total], cases.recovery[:total], initial
        )


@inline
def _is_usual(rates: Rates, calendar: Calendar, carriers: Carriers) -> bool:
    """Two layers get their own copies of the loop, where the compiler knows what is tested here."""
    return (
        len(rates.layers) == 2
        and calendar.time.strides[0] == _TWO_LAYER_RECORD
        and calendar.link.strides[0] == _TWO_LAYER_RECORD
        and carriers.recovery.strides[0] == _TWO_LAYER_RECORD
        and carriers.bound.strides[0] == _TWO_LAYER_RECORD
        and carriers.groups.strides[0] == _TWO_LAYER_RECORD
        and carriers.groups.strides[1] == 4
    )


@inline
def _spread(
    shape: _Shape,
    rates: Rates,
    population: Population,
    calendar: Calendar,
    carriers: Carriers,
    cases: Cases,
    initial: int,
    state: State,
    infections: Integers,
) -> tuple[int, float]:
    """Return the number of cases, and the time of the last recovery."""
    layers = shape.layers
    total, duration, now, clock = 0, 0.0, 0.0, np.uint32(0)
    while True:
        source = INITIAL
        if total >= initial:
            clock = np.uint32(next_clock(calendar))
            if clock == NONE:
                return total, duration
            now = calendar.time[clock]
            if shape.sublinear and carriers.bound[clock] == _AWAITS_ONSET:
                _count_infectious(shape, population, carriers, clock, 1)
                source = layers + 1
            elif shape.sublinear and now >= carriers.recovery[clock]:
                _count_infectious(shape, population, carriers, clock, -1)
                set_clock(calendar, clock, np.inf)
                continue
            else:
                source = _choose_layer(shape, rates, population, carriers, clock, total, state)

        if source <= layers:
            new = np.uint32(new_clock(calendar))
            for layer in range(layers):
                own, elsewhere = carriers.groups[clock, layer], layer + 1 != source
                drawn = random_susceptible(population, layer, state, elsewhere)
                group = np.uint32(own ^ ((own ^ drawn) * elsewhere))  # chosen without a branch
                population.susceptible[layer, group] -= 1
                carriers.groups[new, layer] = group
            onset = now
            if source != INITIAL:
                infections[source] += 1
                if rates.latent.shape:
                    onset += _draw(rates.latent, state)
            recovery = onset + _draw(rates.infectious, state)
            cases.onset[np.uint64(total)] = onset
            cases.recovery[np.uint64(total)] = carriers.recovery[new] = recovery
            duration = max(duration, recovery)
            if len(cases.layer):
                _record(cases, carriers, total, new, clock, source, now)
            total += 1
            if total == rates.stop_after:
                return total, duration
            if shape.sublinear and now < onset:
                carriers.bound[new] = _AWAITS_ONSET
                set_clock(calendar, new, onset)
            else:
                if shape.sublinear:
                    _count_infectious(shape, population, carriers, new, 1)
                _wind(shape, rates, population, calendar, carriers, new, onset, total, state)
        if source != INITIAL:
            _wind(shape, rates, population, calendar, carriers, clock, now, total, state)


@inline
def _draw(period: Period, state: State) -> float:
    standard = exponential(state) if period.shape == 1 else gamma(state, period.shape)
    return standard / period.stage_rate


@inline
def _choose_layer(
    shape: _Shape,
    rates: Rates,
    population: Population,
    carriers: Carriers,
    clock: Clock,
    total: int,
    state: State,
) -> int:
    """GENERAL, 1 + a layer's index, or one more than that for nobody."""
    point = uniform(state) * carriers.bound[clock]
    rate = rates.general * (population.size - total)
    source = GENERAL + (rate <= point)
    for layer in range(shape.layers):
        group = carriers.groups[clock, layer]
        local = rates.layers[layer] * population.susceptible[layer, group]
        if shape.sublinear:
            local *= rates.crowding[population.infectious[layer, group]]
        rate += local
        source += rate <= point
    return source


@inline
def _wind(
    shape: _Shape,
    rates: Rates,
    population: Population,
    calendar: Calendar,
    carriers: Carriers,
    clock: Clock,
    start: float,
    total: int,
    state: State,
) -> None:
    """Set a case's clock to its next possible contact after ``start``, if it recovers later."""
    wait = exponential(state)
    bound = rates.general * (population.size - total)
    for layer in range(shape.layers):
        bound += rates.layers[layer] * population.susceptible[layer, carriers.groups[clock, layer]]
    kept = carriers.bound[clock] = np.float32(bound * _ROUND_UP + _LEAST_BOUND)
    time, recovery = start + wait / np.float64(kept), carriers.recovery[clock]
    otherwise = recovery if shape.sublinear else np.inf
    set_clock(calendar, clock, time if time < recovery else otherwise)


@inline
def _count_infectious(
    shape: _Shape, population: Population, carriers: Carriers, clock: Clock, change: int
) -> None:
    for layer in range(shape.layers):
        population.infectious[layer, carriers.groups[clock, layer]] += change


@inline
def _record(
    cases: Cases,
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
        cases.groups[case, layer] = carriers.groups[clock, layer]
