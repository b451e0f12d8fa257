"""A case's rates of infecting, route by route.

The clock of a case (see ``clocks``) rings at

    β·S/(N − 1) + Σ_X λ_X·S_X·I_X^(θ − 1),

taken with the susceptibles S and S_X of the moment when it was set, which can only fall, and with
I_X = 1. So the cost of an event depends neither on group sizes nor on rates.
"""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import Calendar, Clock, clock_type
from epilayers.kernels.jit import inline
from epilayers.kernels.references import by_reference
from epilayers.simulation.cases import GENERAL_ROUTE
from epilayers.simulation.clocks import CASE_FIELDS
from epilayers.simulation.population import Population
from epilayers.support.arrays import Floats, Integers

MARGIN = 1 + 2.0**-48  # keeps a bound above the rates, however a subtraction rounds
NEAR_LAYERS = 2
CLOCK = clock_type([*CASE_FIELDS, ("groups", np.uint32, NEAR_LAYERS)])


@by_reference
class Rates(NamedTuple):
    general: float  # per pair: β/(N − 1)
    layers: Floats
    by_size: Floats  # [layer, size]: in their place, where the population keeps its groups' sizes
    lost: Floats  # [route]: what a case's rate loses when it infects there; last, 0 for nobody
    sublinear_factor: Floats  # [I]: I^(θ − 1)
    stop_after: int  # cases; 0 lets the epidemic end by itself


class Variant(NamedTuple):
    """What the event loop branches on. Where it is constant, the compiler drops the branches."""

    layers: int
    sublinear: bool | np.bool_
    recorded: bool | np.bool_
    sized: bool | np.bool_
    immune: bool | np.bool_


NO = np.bool_(False)  # a literal would be a type of its own to numba


@by_reference
class ClockData(NamedTuple):
    """What a clock's record has no room for."""

    case: Integers  # [clock]: kept only with a full record
    groups: Integers  # [clock, layer − NEAR_LAYERS]


@inline
def pair_rate(
    variant: Variant, rates: Rates, population: Population, layer: int, group: np.uint32
) -> float:
    if variant.sized:
        return rates.by_size[layer, population.sizes[layer, group]]
    return rates.layers[layer]


@inline
def group_of(calendar: Calendar, data: ClockData, clock: Clock, layer: int) -> np.uint32:
    if layer < NEAR_LAYERS:
        return calendar.clocks[clock].groups[layer]
    return data.groups[clock, layer - NEAR_LAYERS]


@inline
def set_group(
    calendar: Calendar, data: ClockData, clock: Clock, layer: int, group: np.uint32
) -> None:
    if layer < NEAR_LAYERS:
        calendar.clocks[clock].groups[layer] = group
    else:
        data.groups[clock, layer - NEAR_LAYERS] = group


@inline
def choose_route(
    variant: Variant,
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
        group = group_of(calendar, data, clock, layer)
        local = pair_rate(variant, rates, population, layer, group)
        local *= population.groups[layer, group].susceptible
        bound += local
        if variant.sublinear:
            local *= rates.sublinear_factor[population.groups[layer, group].infectious]
        rate += local
        route += rate <= point
    return route, bound


@inline
def count_infectious(
    variant: Variant,
    population: Population,
    calendar: Calendar,
    data: ClockData,
    clock: Clock,
    change: int,
) -> None:
    for layer in range(variant.layers):
        population.groups[layer, group_of(calendar, data, clock, layer)].infectious += change
