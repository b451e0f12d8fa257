"""Whom a ring of a case's clock reaches: as in ``routes``, with tied people and random graphs."""

import numpy as np

from epilayers.kernels.calendar import Clock
from epilayers.kernels.jit import inline
from epilayers.kernels.random import uniform
from epilayers.simulation.cases import GENERAL_ROUTE
from epilayers.simulation.measures.run import Run, Variant
from epilayers.simulation.network.links import chance_kept
from epilayers.simulation.network.seating import draw_anyone, draw_member
from epilayers.simulation.routes import Rates, group_of


@inline
def choose_route(
    variant: Variant, rates: Rates, run: Run, clock: Clock, point: float
) -> tuple[int, bool, float]:
    """Where ``point`` falls among the rates, whether on a tied person, and their sum with I_X = 1.

    The place is GENERAL_ROUTE, 1 + a layer's index, or beyond for nobody. ``rates.lost`` gets the
    rate of one pair on each route.
    """
    rate = bound = rates.general * (run.population.size - run.progress.reached)
    route, tied = GENERAL_ROUTE + (rate <= point), point < rates.general * run.progress.tied
    for layer in range(variant.layers):
        group = run.population.groups[layer, group_of(run.calendar, run.data, clock, layer)]
        pair = rates.by_size[layer, group.on_site]
        if variant.thinned:
            pair *= run.data.weight[clock, layer]
        susceptible = group.susceptible + group.tied * variant.seated
        rates.lost[layer + 1] = pair
        bound += pair * susceptible
        if variant.sublinear:
            pair *= rates.sublinear_factor[group.infectious]
        tied |= (rate <= point) & (point < rate + pair * group.tied)
        rate += pair * susceptible
        route += rate <= point
    return route, tied & variant.seated, bound


@inline
def draw_tied(run: Run, clock: Clock, route: int) -> np.uint32:
    if route == GENERAL_ROUTE:
        return draw_anyone(run.people, run.state)
    group = group_of(run.calendar, run.data, clock, route - 1)
    seats = run.population.groups[route - 1, group].on_site
    return draw_member(run.people, route - 1, group, seats, run.state)


@inline
def is_linked(run: Run, clock: Clock, layer: int, person: np.uint32, now: float) -> bool:
    """Whether to keep a contact. The clock's weight falls to the best chance of anyone on site."""
    people, links, epochs, weight = run.people, run.links, run.progress.epochs, run.data.weight
    group = group_of(run.calendar, run.data, clock, layer)
    size = on_site = int(np.int64(run.population.groups[layer, group].on_site))
    ranked = len(people.of_case) > 0  # otherwise this layer has no telework
    if ranked:
        size = int(np.int64(people.first_seat[layer, group + 1] - people.first_seat[layer, group]))
    if links.density[layer, size] == 1:
        return True
    case, point = run.data.case[clock], uniform(run.state) * weight[clock, layer]
    onset = run.cases.onset[case]
    chance = weight[clock, layer] = chance_kept(links, epochs, layer, size, on_site - 1, onset, now)
    if ranked and onset < links.start[epochs - 1]:
        rank = max(people.rank[layer, person], people.rank[layer, people.of_case[case]])
        chance = chance_kept(links, epochs, layer, size, int(np.int64(rank)), onset, now)
    return point < chance
