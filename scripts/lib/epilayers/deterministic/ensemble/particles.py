"""One layer as a weighted sample of isolated groups under an outside force.

Groups that the epidemic has not reached are a mass for each *class*, which needs no sampling. One
that gains a case becomes a *particle*, whose events are simulated exactly. A particle that has no
case left returns its weight to a class if there is one that describes it, and else rests.

Telework divides a group's members into *ranks*, of which the first few are on site.

Whether someone is immune or vaccinated is drawn only when the infection reaches them. Until then
they count as susceptible.

A group's infections and the integral of its rate of infection have the same mean. The first is less
noisy where a contact is nearly sure to infect, and the second where it is unlikely to. So a layer
reports a blend of the two.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.ensemble.case_heaps import acquire, push, release, without_root
from epilayers.kernels.jit import inline
from epilayers.kernels.random import State, exponential, gamma, uniform
from epilayers.support.arrays import Floats, Integers

GROUP = np.dtype(
    [
        ("due", "f8"),  # the time of its next event from within
        ("threshold", "f8"),  # the outside hazard, from the step's start, that next reaches it
        ("weight", "f8"),  # in groups per person
        ("cases", "i4"),  # the root of a heap
        ("susceptible", "i2"),
        ("block", "u2"),
    ]
)
# The first classes are one person of each kind alone: those who are no members, among others.
CLASS = np.dtype([("weight", "f8"), ("size", "i4"), ("block", "i4")])
BLOCK = np.dtype(
    [
        ("rate", "f8"),  # of a pair
        ("blend", "f8"),  # the weight of the integrated rate
        ("open_ranks", "i8"),  # how many are on site
        ("first_class", "i8"),  # its class of size 1, if it has one of each size; or else −1
        ("owed", "f8"),  # the part of a particle that its resting groups have given up
    ]
)
USED = np.dtype(
    [
        ("resting", "i8"),  # how many of the first rows hold resting groups
        ("first", "i8"),  # of the particles' rows
        ("end", "i8"),  # and one past their last
        ("turn", "i8"),  # it counts the steps
    ]
)


class Particles(NamedTuple):
    exponent: float  # θ
    infectivity: Floats  # [kind, stage], as the measures leave it
    catch: Floats  # [kind]: the factor on a susceptible's rate of infection
    blocks: Any  # of BLOCK
    ranks: int
    seats: Integers  # [block, rank]
    classes: Any  # of CLASS
    compositions: Integers  # [class, kind], for the first ones; in the others, kinds mix at random
    mixture: Floats  # [kind]: the law of a member of one of those
    groups: Any  # of GROUP
    members: Any  # [group, rank, kind]: its susceptibles
    pressure: Floats  # [group, rank]: the sum of its cases' infectivity
    flows: Floats  # [group, kind]: its rate of infection from within, times the blend
    cases: Any  # of CASE
    used: Any  # one of USED
    slots: Integers  # see ``resting``
    busy: Integers  # scratch, with room for every particle
    susceptibles: Floats  # [kind]: per person, in the particles
    infections: Floats  # [kind]: per person, from within the groups, in this step
    gains: Floats  # [kind]: the outside hazard in this step
    scratch: Floats  # [row, kind or size]


class Step(NamedTuple):
    """An interval of time, over which the outside hazard rises evenly."""

    start: float
    length: float
    hazard: float  # the largest gain of any kind; a person whom it reaches may yet be spared
    weight: float  # of a new particle
    liable: Floats  # [kind]: the chance that a susceptible who is reached becomes a case
    entry: Floats  # [kind, stage]: the law of the stage in which they then begin
    next: Floats  # [kind, stage, stage]: the chances; 0 for stages that can infect nobody any more
    shape: Floats  # [stage]
    exit_rate: Floats  # [kind, stage]


@inline
def tally(layer: Particles, index: int, weight: float) -> None:
    """Count this much more of a group's susceptibles."""
    for rank in range(layer.ranks):
        for kind in range(len(layer.catch)):
            layer.susceptibles[kind] += weight * layer.members[index, rank, kind]


@inline
def survives(layer: Particles, index: int, least: float, random: State) -> bool:
    """Russian roulette: double a group's weight or remove it, until that is at ``least`` this."""
    group = layer.groups[index]
    while group.susceptible and group.weight < least:
        if uniform(random) < 0.5:
            tally(layer, index, group.weight)
            group.weight *= 2
        else:
            tally(layer, index, -group.weight)
            group.susceptible = 0
    return bool(group.susceptible)


@inline
def copy_group(layer: Particles, source: int, target: int) -> None:
    layer.groups[target] = layer.groups[source]
    for kind in range(len(layer.catch)):
        layer.flows[target, kind] = layer.flows[source, kind]
    for rank in range(layer.ranks):
        layer.pressure[target, rank] = layer.pressure[source, rank]
        for kind in range(len(layer.catch)):
            layer.members[target, rank, kind] = layer.members[source, rank, kind]


@inline
def weighed(layer: Particles, index: int, ranks: int, factors: Floats) -> float:
    """A group's susceptibles in the first ``ranks``, with a factor for each kind."""
    total = 0.0
    for rank in range(ranks):
        for kind in range(len(factors)):
            total += layer.members[index, rank, kind] * factors[kind]
    return total


@inline
def pick(
    layer: Particles, index: int, ranks: int, factors: Floats, random: State
) -> tuple[int, int]:
    """The rank and the kind of one of those, drawn in proportion to its factor."""
    found = 0, 0
    if ranks * len(factors) > 1:
        place = uniform(random) * weighed(layer, index, ranks, factors)
        for rank in range(ranks):
            for kind in range(len(factors)):
                share = layer.members[index, rank, kind] * factors[kind]
                found, place = (rank, kind) if share > 0 and place >= 0 else found, place - share
    return found


@inline
def plan(layer: Particles, index: int, now: float, start: float, random: State) -> None:
    """Draw the time of a group's next event from within, in a step that began at ``start``.

    A step's infections count a group's last flows for its whole length. A change makes up for that.
    """
    group = layer.groups[index]
    block, pressure, rate = layer.blocks[group.block], 0.0, 0.0
    group.due = layer.cases[group.cases].due if group.cases else np.inf
    for rank in range(block.open_ranks if group.cases else 0):
        pressure += layer.pressure[index, rank]
    pressure = max(pressure, 0.0) if layer.exponent == 1 else max(pressure, 0.0) ** layer.exponent
    for kind in range(len(layer.catch)):
        present = 0
        for rank in range(block.open_ranks):
            present += layer.members[index, rank, kind]
        own = block.rate * pressure * present * layer.catch[kind]
        change = block.blend * own - layer.flows[index, kind]
        layer.infections[kind] -= group.weight * change * (now - start)
        layer.flows[index, kind] = block.blend * own
        rate += own
    if rate > 0:
        group.due = min(group.due, now + exponential(random) / rate)


@inline
def _enter(
    layer: Particles, index: int, case: int, law: Floats, now: float, step: Step, random: State
) -> None:
    """Put a case in the stage that is drawn from ``law``; if there is none, it is over."""
    own, place = layer.cases[case], uniform(random)
    for stage in range(len(law)):
        place -= law[stage]
        if place < 0:
            shape = step.shape[stage]
            period = gamma(random, shape) / (shape * step.exit_rate[own.kind, stage])
            own.due, own.period, own.stage = now + period, period, stage
            layer.groups[index].cases = push(layer.cases, layer.groups[index].cases, case)
            layer.pressure[index, own.rank] += layer.infectivity[own.kind, stage]
            return
    release(layer.cases, case)


@inline
def infect(
    layer: Particles, index: int, rank: int, kind: int, elapsed: float, step: Step, random: State
) -> None:
    """The infection reaches a susceptible when this share of the step has ``elapsed``."""
    group, now = layer.groups[index], step.start + step.length * elapsed
    layer.members[index, rank, kind] -= 1
    group.susceptible -= 1
    layer.susceptibles[kind] -= group.weight
    if group.susceptible:
        group.threshold = step.hazard * elapsed + exponential(random) / group.susceptible
        if step.liable[kind] == 1 or uniform(random) < step.liable[kind]:
            case = acquire(layer.cases)
            layer.cases[case].rank, layer.cases[case].kind = rank, kind
            _enter(layer, index, case, step.entry[kind], now, step, random)
    plan(layer, index, now, step.start, random)


@inline
def simulate(layer: Particles, index: int, step: Step, random: State) -> None:
    """Take one group to the end of the step."""
    group, cases, end = layer.groups[index], layer.cases, step.start + step.length
    while group.susceptible and (group.threshold < step.hazard or group.due < end):
        elapsed = group.threshold / step.hazard if group.threshold < step.hazard else 1.0
        if elapsed < 1 and step.start + step.length * elapsed <= group.due:
            everyone = layer.scratch[0, : len(layer.catch)]  # ones
            rank, kind = pick(layer, index, layer.ranks, everyone, random)
            gain = layer.gains[kind]
            if gain < step.hazard and gain <= uniform(random) * step.hazard:
                group.threshold += exponential(random) / group.susceptible
                continue
        elif group.due == cases[group.cases].due:
            case, group.cases = group.cases, without_root(cases, group.cases)
            own, now = cases[case], group.due
            layer.pressure[index, own.rank] -= layer.infectivity[own.kind, own.stage]
            _enter(layer, index, case, step.next[own.kind, own.stage], now, step, random)
            plan(layer, index, now, step.start, random)
            continue
        else:
            block = layer.blocks[group.block]
            rank, kind = pick(layer, index, block.open_ranks, layer.catch, random)
            layer.infections[kind] += group.weight * (1 - block.blend)
            elapsed = (group.due - step.start) / step.length
        infect(layer, index, rank, kind, elapsed, step, random)
