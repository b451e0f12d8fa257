"""One layer as a weighted sample of isolated groups under an outside force, for any period law.

A group with no case is described by its susceptibles alone, so such groups are a mass for each
block and S, which needs no sampling. A group that gains a case becomes a particle, whose events are
simulated exactly, and its weight returns to that mass when its last case ends.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import inline
from epilayers.kernels.random import State, exponential, uniform
from epilayers.model.history import Period
from epilayers.model.periods import draw_period
from epilayers.support.arrays import Floats, Integers

GROUP = np.dtype(
    [
        ("due", "f8"),  # the time of its next event from within
        ("threshold", "f8"),  # the outside hazard at which it next gains a case
        ("weight", "f8"),  # in groups per person
        ("susceptible", "i2"),
        ("infectious", "i2"),
        ("cases", "i4"),  # the root of a skew heap; 0 is the empty heap
    ]
)
CASE = np.dtype([("due", "f8"), ("left", "i4"), ("right", "i4"), ("latent", "?")], align=True)


class Particles(NamedTuple):
    sizes: Integers  # [block]: of its largest group
    rates: Floats  # [block]: of a pair
    pressure: Floats  # [I]: I^θ
    idle: Floats  # [block, S]: groups per person that have no case
    chances: Floats  # [S]: that such a group gains one in this step
    groups: Any  # of GROUP
    blocks: Integers  # [group]; kept out of GROUP, all of which is read at every step
    cases: Any  # of CASE; those that are free form a list through "left", from cases[0]
    used: Integers  # of groups and of cases
    susceptibles: Floats  # one number: per person, in the particles


class Step(NamedTuple):
    """An interval of time, over which the cumulative outside hazard rises evenly."""

    start: float
    length: float
    hazard: float
    hazard_gain: float
    weight: float  # of a new particle
    latency: Period
    infectious: Period


@inline
def susceptibles(layer: Particles) -> float:
    total = layer.susceptibles[0]
    for block in range(len(layer.sizes)):
        for count in range(layer.sizes[block] + 1):
            total += count * layer.idle[block, count]
    return total


@inline
def advance(layer: Particles, step: Step, random: State) -> float:
    """Move the layer over ``step``; return the infections within its groups, per person."""
    _recruit(layer, step, random)
    end, reach = step.start + step.length, step.hazard + step.hazard_gain
    local = 0.0
    for index in range(layer.used[0] - 1, -1, -1):
        group = layer.groups[index]
        if group.due >= end and group.threshold >= reach:
            continue
        block = layer.blocks[index]
        local += _events(layer, group, layer.rates[block], step, random)
        if group.cases and group.susceptible:
            continue
        while group.cases:
            _release(layer, _pop(layer.cases, group))
        layer.idle[block, group.susceptible] += group.weight
        layer.susceptibles[0] -= group.weight * group.susceptible
        layer.used[0] -= 1
        layer.groups[index] = layer.groups[layer.used[0]]
        layer.blocks[index] = layer.blocks[layer.used[0]]
    return local


@inline
def _recruit(layer: Particles, step: Step, random: State) -> None:
    """Turn the idle groups that this step infects into particles, by systematic sampling."""
    for count in range(1, layer.sizes[-1] + 1):
        layer.chances[count] = -math.expm1(-count * step.hazard_gain)
    owed = uniform(random)
    for block in range(len(layer.sizes)):
        for count in range(1, layer.sizes[block] + 1):
            if count > 1:  # a last susceptible has nobody to infect
                owed += layer.idle[block, count] * layer.chances[count] / step.weight
            layer.idle[block, count] *= 1 - layer.chances[count]
            while owed >= 1:
                owed -= 1
                _add_group(layer, block, count, step, random)


@inline
def _add_group(layer: Particles, block: int, count: int, step: Step, random: State) -> None:
    """A new particle of ``count`` susceptibles, one of whom is infected within this step."""
    index = layer.used[0]
    if index == len(layer.groups):
        raise MemoryError("the ensemble has no room for another group")
    layer.used[0] += 1
    group, layer.blocks[index] = layer.groups[index], block
    group.due, group.weight = np.inf, step.weight
    group.threshold = step.hazard - math.log1p(-layer.chances[count] * uniform(random)) / count
    group.susceptible, group.infectious, group.cases = count, 0, 0
    layer.susceptibles[0] += step.weight * count


@inline
def _events(layer: Particles, group: Any, pair_rate: float, step: Step, random: State) -> float:
    """Simulate one group to the end of the step; return its weighted infections from within."""
    # Russian roulette: groups from the early epidemic would otherwise grow ever more numerous.
    while group.weight < step.weight / 2:
        factor = 2.0 if uniform(random) < 0.5 else 0.0
        layer.susceptibles[0] += (factor - 1) * group.weight * group.susceptible
        group.weight *= factor
        if factor == 0:
            group.susceptible = 0
            return 0.0
    local = 0.0
    while group.susceptible:
        outside = np.inf
        if group.threshold < step.hazard + step.hazard_gain:
            outside = step.start + step.length * (group.threshold - step.hazard) / step.hazard_gain
        if outside == np.inf and group.due >= step.start + step.length:
            break
        now = min(outside, group.due)
        if now < outside and group.due == layer.cases[group.cases].due:
            case = _pop(layer.cases, group)
            if layer.cases[case].latent:
                _schedule(layer.cases, group, case, now, False, step, random)
            else:
                group.infectious -= 1
                _release(layer, case)
        else:
            hazard = group.threshold
            if now < outside:
                local += group.weight
                hazard = step.hazard + step.hazard_gain * (now - step.start) / step.length
            group.susceptible -= 1
            layer.susceptibles[0] -= group.weight
            group.threshold = hazard + exponential(random) / group.susceptible
            case = _acquire(layer)
            _schedule(layer.cases, group, case, now, step.latency.shape > 0, step, random)
        rate = pair_rate * group.susceptible * layer.pressure[group.infectious]
        group.due = layer.cases[group.cases].due if group.cases else np.inf
        if rate > 0:
            group.due = min(group.due, now + exponential(random) / rate)
    return local


@inline
def _schedule(
    cases: Any, group: Any, case: int, now: float, latent: bool, step: Step, random: State
) -> None:
    """Start a case's latent or infectious period."""
    if latent:
        cases[case].due = now + draw_period(random, step.latency)
    else:
        cases[case].due = now + draw_period(random, step.infectious)
        group.infectious += 1
    cases[case].latent, cases[case].left, cases[case].right = latent, 0, 0
    group.cases = _merge(cases, group.cases, case)


@inline
def _pop(cases: Any, group: Any) -> int:
    first = group.cases
    group.cases = _merge(cases, cases[first].left, cases[first].right)
    return first


@inline
def _merge(cases: Any, one: int, other: int) -> int:
    """The root of the union of two skew heaps."""
    if one == 0 or other == 0:
        return one + other
    if cases[other].due < cases[one].due:
        one, other = other, one
    root = one
    while other:
        child, cases[one].right = cases[one].right, cases[one].left
        if child == 0 or cases[other].due < cases[child].due:
            child, other = other, child
        cases[one].left = one = child
    return root


@inline
def _acquire(layer: Particles) -> int:
    case = int(layer.cases[0].left)
    if case:
        layer.cases[0].left = layer.cases[case].left
        return case
    layer.used[1] += 1
    if layer.used[1] == len(layer.cases):
        raise MemoryError("the ensemble has no room for another case")
    return layer.used[1]


@inline
def _release(layer: Particles, case: int) -> None:
    layer.cases[case].left, layer.cases[0].left = layer.cases[0].left, case
