"""Which groups the ensemble samples: new particles, and copies of those that weigh too much.

The weight of a new particle follows the epidemic up and, under measures, down. So a few cases are
resolved as well as many, and an epidemic that is pushed to almost nothing can return.
"""

import math
from typing import Any

import numpy as np

from epilayers.deterministic.ensemble.case_heaps import acquire, push, release, without_root
from epilayers.deterministic.ensemble.particles import (
    Particles,
    Step,
    copy_group,
    infect,
    pick,
    plan,
    simulate,
    survives,
    tally,
    weighed,
)
from epilayers.deterministic.ensemble.resting import lay_to_rest
from epilayers.deterministic.ensemble.survival import Survival, length_beyond
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, exponential, uniform
from epilayers.support.arrays import Floats, Integers

_HEAVY = 2.5  # times the weight of a new particle
# Resting groups take turns, and feel as many steps' hazard in theirs, while that is weak.
_TURNS, _WEAK = 8, 0.3


@subroutine
def move_layer(
    layer: Particles, step: Step, law: Survival, past_weight: float, random: State
) -> None:
    """Take a layer over a step. ``past_weight`` is the weight that resolves the epidemic so far."""
    _recruit(layer, step, random)
    _wake(layer, step, random)
    first, index, heavy = layer.used.first, layer.used.first, _HEAVY * step.weight
    while index < layer.used.end:  # twins join at the end, and have their turn too
        index = _next_heavy(layer.groups[: layer.used.end], index, heavy)
        if index < layer.used.end and layer.groups[index].cases:
            _halve(layer, index, step, law, random)
        index += 1
    busy = _list_busy(layer.groups[first : layer.used.end], step, layer.busy)
    for place in range(busy - 1, -1, -1):  # one that retires is replaced by the last
        index = first + layer.busy[place]
        group = layer.groups[index]
        # Groups from the early epidemic would otherwise grow ever more numerous.
        if survives(layer, index, step.weight / 2, random):
            simulate(layer, index, step, random)
        if not (group.cases and group.susceptible):
            _retire(layer, index, past_weight, random)
    groups, flows = layer.groups[first : layer.used.end], layer.flows[first:]
    for kind in range(len(layer.catch)):
        total, felt = 0.0, 0.0 if kind else step.hazard  # the thresholds come down just once
        for index in range(len(groups)):
            total += groups[index].weight * flows[index, kind]
            groups[index].threshold -= felt
        layer.infections[kind] += total * step.length


@inline
def _next_heavy(groups: Any, first: int, heavy: float) -> int:
    for index in range(np.uint64(first), np.uint64(len(groups))):
        if groups[index].weight > heavy:
            return int(np.int64(index))
    return len(groups)


@inline
def _list_busy(groups: Any, step: Step, busy: Integers) -> int:
    """Those with an event in this step, or with nothing left to do. It takes no branch."""
    count, end = np.uint64(0), step.start + step.length
    for index in range(len(groups)):
        group, busy[count] = groups[index], index
        done = (group.cases == 0) | (group.susceptible == 0)
        count += np.uint64((group.due < end) | (group.threshold < step.hazard) | done)
    return int(np.int64(count))


@subroutine
def count_susceptibles(layer: Particles, counts: Floats) -> None:
    """[kind], per person."""
    mixed = 0.0
    for index in range(len(layer.compositions), len(layer.classes)):
        mixed += layer.classes[index].weight * layer.classes[index].size
    for kind in range(len(counts)):
        counts[kind] = layer.susceptibles[kind] + mixed * layer.mixture[kind]
        for index in range(len(layer.compositions)):
            counts[kind] += layer.classes[index].weight * layer.compositions[index, kind]


@subroutine
def replan(layer: Particles, now: float, random: State) -> None:
    """Take in new rates, infectivities and ranks."""
    for index in range(layer.used.first, layer.used.end):
        group = layer.groups[index]
        if group.cases:
            for rank in range(layer.ranks):
                layer.pressure[index, rank] = 0.0
            left, group.cases = group.cases, 0
            while left:
                case, left = left, without_root(layer.cases, left)
                group.cases, own = push(layer.cases, group.cases, case), layer.cases[case]
                layer.pressure[index, own.rank] += layer.infectivity[own.kind, own.stage]
            plan(layer, index, now, now, random)


@inline
def _recruit(layer: Particles, step: Step, random: State) -> None:
    """Make particles of the classes' groups that this step infects, by systematic sampling."""
    kinds, chances, struck, chance = len(layer.catch), layer.scratch[1], layer.scratch[2], 0.0
    for kind in range(kinds):
        struck[kind] = -layer.mixture[kind] * math.expm1(-layer.gains[kind])
        chance += struck[kind]
    hazard, owed = -math.log1p(-chance), uniform(random)  # on one member of a mixed class
    for size in range(layer.classes[-1].size + 1):
        chances[size] = -math.expm1(-size * hazard)
    for number in range(len(layer.classes)):
        own, mixed = layer.classes[number], number >= len(layer.compositions)
        total = own.size * hazard if mixed else 0.0
        for kind in range(0 if mixed else kinds):
            total += layer.compositions[number, kind] * layer.gains[kind]
        infected = own.weight * (chances[own.size] if mixed else -math.expm1(-total))
        own.weight -= infected
        owed += infected / step.weight if own.size > 1 else 0.0  # one alone has nobody to infect
        while owed >= 1:
            owed -= 1
            _strike(layer, _seat(layer, number, random), total, step, random)
    for kind in range(kinds):
        layer.mixture[kind] *= math.exp(hazard - layer.gains[kind])


@subroutine
def _seat(layer: Particles, number: int, random: State) -> int:
    """A new particle from a class, given that the infection reaches it."""
    index, own, kinds = _new_index(layer), layer.classes[number], len(layer.catch)
    group, members, seats = layer.groups[index], layer.members[index], layer.seats[own.block]
    group.susceptible, group.block, group.cases = own.size, own.block, 0
    for rank in range(layer.ranks):
        layer.pressure[index, rank] = 0.0
        for kind in range(kinds):
            members[rank, kind] = 0
    if kinds == 1:
        members[0, 0] = own.size
    elif number < len(layer.compositions):
        for kind in range(kinds):
            members[0, kind] = layer.compositions[number, kind]
    else:  # the one who is reached is more likely to be of a kind at high risk
        for seat in range(own.size):
            members[0, _draw(layer.mixture if seat else layer.scratch[2, :kinds], random)] += 1
    for rank in range(1, layer.ranks):
        for _ in range(seats[rank]):
            kind = pick(layer, index, 1, layer.scratch[0, :kinds], random)[1]
            members[0, kind] -= 1
            members[rank, kind] += 1
    return index


@inline
def _draw(weights: Floats, random: State) -> int:
    total, found = 0.0, 0
    for weight in weights:
        total += weight
    place = total * uniform(random)
    for index in range(len(weights)):
        found, place = index if weights[index] > 0 and place >= 0 else found, place - weights[index]
    return found


@subroutine
def _strike(layer: Particles, index: int, hazard: float, step: Step, random: State) -> None:
    """Weigh a new particle, and infect it from outside. ``hazard`` is its own over the step."""
    layer.groups[index].weight = step.weight
    tally(layer, index, step.weight)
    for kind in range(len(layer.catch)):
        layer.flows[index, kind] = 0.0
    rank, kind = pick(layer, index, layer.ranks, layer.gains, random)
    elapsed = -math.log1p(math.expm1(-hazard) * uniform(random)) / hazard
    infect(layer, index, rank, kind, elapsed, step, random)


@inline
def _wake(layer: Particles, step: Step, random: State) -> None:
    """Make particles of the resting groups that this step infects.

    Each block is sampled systematically over all steps, so that it keeps its number of groups.
    """
    most = _TURNS * step.hazard * layer.scratch.shape[1]  # that any group could feel in its turn
    turns = _TURNS if most < _WEAK else 1
    layer.used.turn += 1
    for index in range(layer.used.turn % turns, layer.used.resting, turns):
        group, hazard = layer.groups[index], weighed(layer, index, layer.ranks, layer.gains)
        # With this chance in its turn, a group's mean wait is exact, whenever it came to rest.
        chance = hazard / (1 / turns + hazard / 2) if turns > 1 else -math.expm1(-hazard)
        infected, block = group.weight * chance, layer.blocks[group.block]
        group.weight -= infected
        tally(layer, index, -infected)
        block.owed += infected / step.weight
        while block.owed >= 1:
            block.owed -= 1
            new = _new_index(layer)
            copy_group(layer, index, new)
            _strike(layer, new, hazard, step, random)


@subroutine
def _halve(layer: Particles, index: int, step: Step, law: Survival, random: State) -> None:
    """Give half of a particle's weight to a twin, whose future is drawn anew."""
    group, cases, new = layer.groups[index], layer.cases, _new_index(layer)
    group.weight /= 2
    left, group.cases = group.cases, 0
    copy_group(layer, index, new)
    twin = layer.groups[new]
    while left:
        case, left = left, without_root(cases, left)
        group.cases = push(cases, group.cases, case)
        other, own = acquire(cases), cases[case]
        cases[other] = own
        rate = step.exit_rate[own.kind, own.stage]
        if rate > 0:
            began = own.due - own.period
            age = max(step.start - began, 0.0) * rate
            period = length_beyond(law, np.int64(own.stage), age, uniform(random)) / rate
            cases[other].due, cases[other].period = max(began + period, step.start), period
        twin.cases = push(cases, twin.cases, other)
    twin.threshold = exponential(random) / twin.susceptible
    plan(layer, new, step.start, step.start, random)


@inline
def _retire(layer: Particles, index: int, past_weight: float, random: State) -> None:
    """Remove a particle that has no susceptible or no case."""
    group = layer.groups[index]
    first = layer.blocks[group.block].first_class
    if group.susceptible > 1 and first < 0:
        lay_to_rest(layer, index, past_weight, random)
    elif group.susceptible:
        number = first + group.susceptible - 1
        for rank in range(layer.ranks if first < 0 else 0):
            for kind in range(len(layer.catch)):
                number = kind if layer.members[index, rank, kind] else number
        layer.classes[number].weight += group.weight
        tally(layer, index, -group.weight)
    while group.cases:
        case, group.cases = group.cases, without_root(layer.cases, group.cases)
        release(layer.cases, case)
    layer.used.end -= 1
    copy_group(layer, layer.used.end, index)


@inline
def _new_index(layer: Particles) -> int:
    if layer.used.end == len(layer.groups):
        raise MemoryError("the ensemble has no room for another group")
    layer.used.end += 1
    return layer.used.end - 1
