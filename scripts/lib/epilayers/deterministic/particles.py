"""One layer as a weighted sample of isolated groups under an outside force, for any period law.

A group with no case is described by its susceptibles alone, so such groups are a mass for each
block and S, which needs no sampling. A group that gains a case becomes a particle, whose events are
simulated exactly, and its weight returns to that mass when its last case ends.

Telework divides a group's members into *ranks*, of which the first few are on site. The groups of
such a layer have too many states for a table, and are all particles.

Whether a susceptible has been vaccinated is drawn only when the infection reaches them.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.case_heaps import acquire, push, release, without_root
from epilayers.deterministic.survival import Survival
from epilayers.kernels.jit import inline
from epilayers.kernels.random import State, below, exponential, uniform
from epilayers.model.periods import draw_period
from epilayers.support.arrays import Floats, Index, Integers

GROUP = np.dtype(
    [
        ("due", "f8"),  # the time of its next event from within
        ("threshold", "f8"),  # the outside hazard at which it next gains a case
        ("weight", "f8"),  # in groups per person
        ("cases", "i4"),  # the root of a heap
        ("susceptible", "i2"),
        ("infectious", "i2"),
    ]
)
SUSCEPTIBLE, INFECTIOUS = range(2)


class Particles(NamedTuple):
    ranks: int
    sizes: Integers  # [block]: of its largest group
    rates: Floats  # [block]: of a pair
    open_ranks: Integers  # [block]: how many are on site
    pressure: Floats  # [I]: I^θ
    idle: Floats  # [block, S]: groups per person that have no case
    chances: Floats  # [S]: that such a group gains one in this step
    groups: Any  # of GROUP
    blocks: Any  # [group]; kept out of GROUP, all of which is read at every step
    members: Any  # [group, rank, SUSCEPTIBLE or INFECTIOUS], if there are several ranks
    cases: Any  # of CASE
    used: Integers  # one number: of groups
    susceptibles: Floats  # one number: per person, in the particles


class Step(NamedTuple):
    """An interval of time, over which the cumulative outside hazard rises evenly."""

    start: float
    length: float
    hazard: float
    hazard_gain: float
    weight: float  # of a new particle
    liable: float  # the chance that a susceptible who is reached becomes a case
    latency: Survival
    infectious: Survival


@inline
def susceptibles(layer: Particles) -> float:
    total = layer.susceptibles[0]
    for block in range(len(layer.sizes) if layer.ranks == 1 else 0):
        for count in range(layer.sizes[block] + 1):
            total += count * layer.idle[block, count]
    return total


@inline
def advance(layer: Particles, step: Step, random: State) -> float:
    """Move the particles over ``step``; return the infections within groups, per person."""
    end, reach, local = step.start + step.length, step.hazard + step.hazard_gain, 0.0
    for index in range(layer.used[0] - 1, -1, -1):
        group = layer.groups[index]
        if group.due >= end and group.threshold >= reach:
            continue
        local += _events(layer, index, step, random)
        if group.susceptible and (group.cases or layer.ranks > 1):
            continue
        while group.cases:
            case, group.cases = group.cases, without_root(layer.cases, group.cases)
            release(layer.cases, case)
        layer.idle[layer.blocks[index], group.susceptible] += group.weight
        layer.susceptibles[0] -= group.weight * group.susceptible
        layer.used[0] -= 1
        copy(layer, layer.used[0], index)
    return local


@inline
def copy(layer: Particles, source: int, target: int) -> None:
    layer.groups[target], layer.blocks[target] = layer.groups[source], layer.blocks[source]
    for rank in range(layer.ranks if layer.ranks > 1 else 0):
        for kind in range(2):
            layer.members[target, rank, kind] = layer.members[source, rank, kind]


@inline
def survives(layer: Particles, group: Any, least: float, random: State) -> bool:
    """Russian roulette: double a group's weight or remove it, until that is at ``least`` this."""
    while group.weight < least:
        factor = 2.0 if uniform(random) < 0.5 else 0.0
        layer.susceptibles[0] += (factor - 1) * group.weight * group.susceptible
        group.weight *= factor
        if factor == 0:
            group.susceptible, group.due = 0, -np.inf
            return False
    return True


@inline
def plan(layer: Particles, index: int, now: float, random: State) -> None:
    """Draw the time of a group's next event from within."""
    group, (susceptible, infectious) = layer.groups[index], _on_site(layer, index)
    rate = layer.rates[layer.blocks[index]] * susceptible * layer.pressure[infectious]
    group.due = layer.cases[group.cases].due if group.cases else np.inf
    if rate > 0:
        group.due = min(group.due, now + exponential(random) / rate)


@inline
def _events(layer: Particles, index: int, step: Step, random: State) -> float:
    """Simulate one group to the end of the step; return its weighted infections from within."""
    group, cases, local = layer.groups[index], layer.cases, 0.0
    # Groups from the early epidemic would otherwise grow ever more numerous.
    if not (group.susceptible and survives(layer, group, step.weight / 2, random)):
        return 0.0
    while group.susceptible:
        outside = np.inf
        if group.threshold < step.hazard + step.hazard_gain:
            elapsed = (group.threshold - step.hazard) / step.hazard_gain
            outside = step.start + step.length * elapsed
        if outside == np.inf and group.due >= step.start + step.length:
            break
        now, case, latent = min(outside, group.due), 0, False
        if now < outside and group.due == cases[group.cases].due:
            case, group.cases = group.cases, without_root(cases, group.cases)
            if not cases[case].latent:
                _count_infectious(layer, index, cases[case].rank, -1)
                release(cases, case)
                case = 0
        else:
            hazard = group.threshold
            if now < outside:
                local += group.weight
                hazard = step.hazard + step.hazard_gain * ((now - step.start) / step.length)
            rank = _rank_reached(layer, index, now < outside, random) if layer.ranks > 1 else 0
            group.susceptible -= 1
            layer.susceptibles[0] -= group.weight
            group.threshold = hazard + exponential(random) / group.susceptible
            if step.liable == 1 or uniform(random) < step.liable:
                case, latent = acquire(cases), step.latency.period.shape > 0 and step.length > 0
                cases[case].rank = rank
        if case:  # it starts its latent or its infectious period
            period = draw_period(random, step.latency.period if latent else step.infectious.period)
            cases[case].due, cases[case].period, cases[case].latent = now + period, period, latent
            group.cases = push(cases, group.cases, case)
            if not latent:
                _count_infectious(layer, index, cases[case].rank, 1)
        plan(layer, index, now, random)
    return local


@inline
def _count_infectious(layer: Particles, index: int, rank: int, change: int) -> None:
    layer.groups[index].infectious += change
    if layer.ranks > 1:
        layer.members[index, rank, INFECTIOUS] += change


@inline
def _on_site(layer: Particles, index: int) -> tuple[Index, Index]:
    """A group's susceptible and infectious members who meet."""
    if layer.ranks == 1:
        return np.int64(layer.groups[index].susceptible), np.int64(layer.groups[index].infectious)
    susceptible = infectious = 0
    for rank in range(layer.open_ranks[layer.blocks[index]]):
        susceptible += layer.members[index, rank, SUSCEPTIBLE]
        infectious += layer.members[index, rank, INFECTIOUS]
    return susceptible, infectious


@inline
def _rank_reached(layer: Particles, index: int, within: bool, random: State) -> int:
    """Take a susceptible from their rank: one on site, if the infection comes from ``within``."""
    group, rank = layer.groups[index], 0
    place = below(random, _on_site(layer, index)[0] if within else group.susceptible)
    while place >= layer.members[index, rank, SUSCEPTIBLE]:
        place -= layer.members[index, rank, SUSCEPTIBLE]
        rank += 1
    layer.members[index, rank, SUSCEPTIBLE] -= 1
    return rank
