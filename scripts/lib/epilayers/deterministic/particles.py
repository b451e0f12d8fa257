"""One layer as a weighted sample of isolated groups under an outside force, for any period law.

A group with no case is described by its susceptibles alone, so such groups are a mass for each S,
which needs no sampling. A group that gains a case becomes a particle, whose events are simulated
exactly, and its weight returns to that mass when its last case ends.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import inline
from epilayers.kernels.random import State, exponential, gamma, uniform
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


class Crowd(NamedTuple):
    rate: float
    pressure: Floats  # [I]: I^θ
    idle: Floats  # [S]: groups per person that have no case
    groups: Any  # of GROUP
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
    mean_latency: float
    shape: float
    stage_rate: float


@inline
def susceptibles(crowd: Crowd) -> float:
    total = crowd.susceptibles[0]
    for count in range(len(crowd.idle)):
        total += count * crowd.idle[count]
    return total


@inline
def advance(crowd: Crowd, step: Step, random: State) -> float:
    """Move the layer over ``step``; return the infections within its groups, per person."""
    _recruit(crowd, step, random)
    end, reach = step.start + step.length, step.hazard + step.hazard_gain
    local = 0.0
    for index in range(crowd.used[0] - 1, -1, -1):
        group = crowd.groups[index]
        if group.due >= end and group.threshold >= reach:
            continue
        local += _events(crowd, group, step, random)
        if group.cases and group.susceptible:
            continue
        while group.cases:
            _release(crowd, _pop(crowd.cases, group))
        crowd.idle[group.susceptible] += group.weight
        crowd.susceptibles[0] -= group.weight * group.susceptible
        crowd.used[0] -= 1
        crowd.groups[index] = crowd.groups[crowd.used[0]]
    return local


@inline
def _recruit(crowd: Crowd, step: Step, random: State) -> None:
    """Turn the idle groups that this step infects into particles, by systematic sampling."""
    owed = uniform(random)
    for count in range(1, len(crowd.idle)):
        chance = -math.expm1(-count * step.hazard_gain)
        if count > 1:  # a last susceptible has nobody to infect
            owed += crowd.idle[count] * chance / step.weight
        crowd.idle[count] *= 1 - chance
        while owed >= 1:
            owed -= 1
            if crowd.used[0] == len(crowd.groups):
                raise MemoryError("the ensemble has no room for another group")
            group = crowd.groups[crowd.used[0]]
            crowd.used[0] += 1
            group.due, group.weight = np.inf, step.weight
            group.threshold = step.hazard - math.log1p(-chance * uniform(random)) / count
            group.susceptible, group.infectious, group.cases = count, 0, 0
            crowd.susceptibles[0] += step.weight * count


@inline
def _events(crowd: Crowd, group: Any, step: Step, random: State) -> float:
    """Simulate one group to the end of the step; return its weighted infections from within."""
    # Russian roulette: groups from the early epidemic would otherwise grow ever more numerous.
    while group.weight < step.weight / 2:
        factor = 2.0 if uniform(random) < 0.5 else 0.0
        crowd.susceptibles[0] += (factor - 1) * group.weight * group.susceptible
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
        if now < outside and group.due == crowd.cases[group.cases].due:
            case = _pop(crowd.cases, group)
            if crowd.cases[case].latent:
                _schedule(crowd.cases, group, case, now, False, step, random)
            else:
                group.infectious -= 1
                _release(crowd, case)
        else:
            hazard = group.threshold
            if now < outside:
                local += group.weight
                hazard = step.hazard + step.hazard_gain * (now - step.start) / step.length
            group.susceptible -= 1
            crowd.susceptibles[0] -= group.weight
            group.threshold = hazard + exponential(random) / group.susceptible
            _schedule(crowd.cases, group, _acquire(crowd), now, step.mean_latency > 0, step, random)
        rate = crowd.rate * group.susceptible * crowd.pressure[group.infectious]
        group.due = crowd.cases[group.cases].due if group.cases else np.inf
        if rate > 0:
            group.due = min(group.due, now + exponential(random) / rate)
    return local


@inline
def _schedule(
    cases: Any, group: Any, case: int, now: float, latent: bool, step: Step, random: State
) -> None:
    """Start a case's latent or infectious period."""
    if latent:
        cases[case].due = now + step.mean_latency * exponential(random)
    else:
        cases[case].due = now + gamma(random, step.shape) / step.stage_rate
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
def _acquire(crowd: Crowd) -> int:
    case = int(crowd.cases[0].left)
    if case:
        crowd.cases[0].left = crowd.cases[case].left
        return case
    crowd.used[1] += 1
    if crowd.used[1] == len(crowd.cases):
        raise MemoryError("the ensemble has no room for another case")
    return crowd.used[1]


@inline
def _release(crowd: Crowd, case: int) -> None:
    crowd.cases[case].left, crowd.cases[0].left = crowd.cases[0].left, case
