"""The time steps of one sampled solution: the layers, then the population, then the next length.

Each layer turns the hazard from outside it into the hazard from within it. The hazards from outside
are extrapolated over a step and corrected in the next, so their error is of second order.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.ensemble.particles import Particles, Step
from epilayers.deterministic.ensemble.renewal import Population, carry, move_population
from epilayers.deterministic.ensemble.resampling import count_susceptibles, move_layer, replan
from epilayers.kernels.jit import bare_kernel, inline, subroutine
from epilayers.kernels.random import State
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats, Integers

_SURGE = 0.25  # times the change allowed: by how much a step's exits may exceed the last one's rate
_SHORTEST = 0.1  # the steps that come up to a level, as a share of the others
_OVER = 1e-6  # the cases at the end, as a share of their largest number since the last switch
_TURNOVER = 4  # under measures, weights follow this many times the cases, if fewer than all so far
_TINY = 1e-300
FELL, ON_TIME, ROSE, OVER, FULL = -1, 0, 1, 2, 3  # why a run stops
EVER, EXPOSED, INFECTIOUS, TRANSIENT, FIRST_STAGE = range(5)  # the rows of ``sums``

PROGRESS = np.dtype(
    [
        ("change", "f8"),  # the share by which a step may change the cases
        ("resolution", "f8"),  # a particle weighs one over this of those ever infected
        ("duration", "f8"),  # the mean time for which a case is infectious
        ("imported", "f8"),  # about the fewest cases that imports keep up
        ("extinct", "f8"),
        ("end", "f8"),
        ("now", "f8"),
        ("length", "f8"),  # of the next step
        ("most", "f8"),  # of the infectious, since the last switch
        ("most_cases", "f8"),  # of them and the exposed
        ("trend", "f8"),  # the factor by which the forces are expected to change in a step
        ("exit_rate", "f8"),  # in the last step, from the stages that can end in a wave
        ("count", "i8"),  # of rows so far
        ("gauge", "i8"),  # that reached a level
        ("measured", "?"),  # whether the model has measures
        ("switched", "?"),  # whether they have just changed a rate
        ("may_return", "?"),
    ],
    align=True,
)


@by_reference
class Layers(NamedTuple):
    """The ``Particles`` of every layer, in arrays that are padded to one shape."""

    exponent: float
    extents: Integers  # [layer]: its numbers of ranks, of classes and of compositions
    attends: Floats  # [layer, kind]: 1 if it has members of that kind
    infectivity: Floats
    catch: Floats
    blocks: Any
    seats: Integers
    classes: Any
    compositions: Integers
    mixture: Floats
    groups: Any
    members: Any
    pressure: Floats
    flows: Floats
    cases: Any
    used: Any
    slots: Integers
    busy: Integers
    susceptibles: Floats
    scratch: Floats
    # The laws of ``Step``.
    initial: Floats
    entry: Floats
    next: Floats
    # By layer and kind.
    owed: Floats  # the hazard from outside that is yet to be applied
    expected: Floats  # the force from outside, as in the last step
    within: Floats  # the hazard from within, over the step
    work: Floats  # [row, kind]


@by_reference
class Counts(NamedTuple):
    """The sums of channels that steer the steps."""

    sums: Floats  # [row, channel]: the four named above, each transient stage, then each gauge
    levels: Floats  # [gauge, lower or upper]
    floors: Floats  # [stage]: it is followed in proportion down to this share of the most cases
    peaks: Floats  # [stage]: since the last switch
    before: Floats  # [row]: a step earlier
    latest: Floats  # [row]


@bare_kernel
def run(progress: Any, people: Population, layers: Layers, counts: Counts, random: State) -> int:
    """Take steps until the next switch, and say why they stopped."""
    at = progress[0]
    _sum(counts, people.values[max(at.count - 2, 0)])
    _sum(counts, people.values[max(at.count - 1, 0)])
    while at.count < len(people.times):
        # A first step of no length infects the initial cases.
        wanted, length = at.length, _towards_levels(progress, people, counts) if at.count else 0.0
        # A stage of low variance ends in a wave, which a step must not jump into.
        surge = _SURGE * at.change * max(counts.latest[INFECTIOUS], at.most / 10)
        surge += 1e-12 * counts.latest[TRANSIENT]
        while at.count and carry(people, at.count, length) > at.exit_rate * length + surge:
            wanted = length = length / 2
        _move_layers(progress, people, layers, counts, length, random)
        at.count += 1
        if at.count == 1:
            return ON_TIME
        at.exit_rate = move_population(people, at.count - 1, length, layers.work[3]) / length
        at.now = people.times[at.count - 1] = (
            at.end if length == at.end - at.now else at.now + length
        )
        for layer in range(len(layers.owed)):
            for kind in range(len(people.gains)):
                outside = people.gains[kind] - layers.within[layer, kind]
                layers.owed[layer, kind] += outside
                layers.expected[layer, kind] = outside / length
        _sum(counts, people.values[at.count - 1])
        new = 0.0
        for kind in range(len(people.gains)):
            new += length * people.entries[kind, 0, at.count - 2]
        at.length = min(length * at.change / _change(progress, counts, new), 1.2 * wanted)
        at.length = min(at.length, at.change * max(at.now, at.duration))
        reason = _reason_to_stop(progress, counts)
        if reason != FULL:
            return reason
    return FULL


@subroutine
def _sum(counts: Counts, values: Floats) -> None:
    for row in range(len(counts.sums)):
        counts.before[row], counts.latest[row] = counts.latest[row], 0.0
        for channel in range(len(values)):
            counts.latest[row] += counts.sums[row, channel] * values[channel]


@inline
def _move_layers(
    progress: Any, people: Population, layers: Layers, counts: Counts, length: float, random: State
) -> None:
    """Take every layer over the step. The sum of the hazards from within is left in ``work[3]``."""
    at, kinds, work = progress[0], len(people.share), layers.work
    infections, gains, before, local, after = work[0], work[1], work[2], work[3], work[4]
    liable = reached = 0.0
    for kind in range(kinds):
        liable += people.share[kind] * people.liable[kind]
        reached -= people.share[kind] * math.expm1(-people.hazard[kind])
        local[kind] = 0.0
    weight = max(counts.latest[EVER], at.imported)
    if at.measured:
        weight = min(weight, _TURNOVER * at.most_cases)
    weight = min(weight / liable, 1.0) / at.resolution
    for index in range(len(layers.extents)):
        ranks, classes, compositions = layers.extents[index]
        layer = Particles(
            layers.exponent, layers.infectivity[index], layers.catch[index], layers.blocks[index],
            ranks, layers.seats[index], layers.classes[index, :classes],
            layers.compositions[index, :compositions], layers.mixture[index], layers.groups[index],
            layers.members[index], layers.pressure[index], layers.flows[index], layers.cases[index],
            layers.used[index], layers.slots[index], layers.busy,
            layers.susceptibles[index], infections, gains, layers.scratch,
        )  # fmt: skip
        hazard = 0.0
        for kind in range(kinds):
            expected = length * at.trend * layers.expected[index, kind]
            gains[kind], infections[kind] = max(layers.owed[index, kind] + expected, 0.0), 0.0
            layers.owed[index, kind] -= gains[kind]
            hazard = max(hazard, gains[kind] * layers.attends[index, kind])
        step = Step(
            at.now, length, hazard, weight, people.liable,
            layers.entry if at.count else layers.initial, layers.next, people.shape,
            people.exit_rate,
        )  # fmt: skip
        if at.switched:
            replan(layer, at.now, random)
        count_susceptibles(layer, before)
        move_layer(layer, step, people.survival, reached / at.resolution, random)
        count_susceptibles(layer, after)
        for kind in range(kinds):
            infections[kind] = max(infections[kind], 0.0)  # but for rounding, it is
            exposed = max((before[kind] + after[kind]) / 2, infections[kind] / 2, 1e-12)
            layers.within[index, kind] = infections[kind] / exposed
            local[kind] += infections[kind] / exposed
    at.switched = False


@inline
def _towards_levels(progress: Any, people: Population, counts: Counts) -> float:
    """The length of the next step, cut to end at the next switch."""
    at, first = progress[0], len(counts.sums) - len(counts.levels)
    length, left = at.length, at.end - at.now
    for gauge in range(len(counts.levels) if at.count > 1 else 0):
        latest = counts.latest[first + gauge]
        rise = latest - counts.before[first + gauge]
        if rise != 0:
            level = counts.levels[gauge, 1 if rise > 0 else 0]
            needed = (level - latest) / rise * (at.now - people.times[at.count - 2])
            if needed < 2 * at.length:
                length = min(length, max(needed / 2, _SHORTEST * at.length))
    return left if left <= length else min(length, left / 2)


@inline
def _change(progress: Any, counts: Counts, new: float) -> float:
    """How much the last step changed the epidemic, relatively. It updates the peaks and the trend.

    ``new`` are its infections. Once cases are far below their peak they need not be followed in
    proportion, unless they may return.
    """
    at, before, latest = progress[0], counts.before, counts.latest
    infectious, rise = latest[INFECTIOUS], latest[INFECTIOUS] - before[INFECTIOUS]
    cases, case_rise = infectious + latest[EXPOSED], rise + latest[EXPOSED] - before[EXPOSED]
    at.trend = 1 + max(min(rise / max(before[INFECTIOUS], _TINY), 2 * at.change), -2 * at.change)
    at.most = max(infectious, min(at.most, cases) if at.may_return else at.most, at.imported)
    at.most_cases = max(cases, 0.0 if at.may_return else at.most_cases, at.imported, _TINY)
    # The flows in and out of the infectious stages may be large while their balance is not.
    onsets = new - (latest[EXPOSED] - before[EXPOSED])
    turnover = max(new, onsets) + abs(onsets - rise)
    change = math.sqrt(turnover) * math.sqrt(abs(rise) + turnover / 10)
    change = max(
        change / max(infectious, at.most / 10, _TINY),
        abs(case_rise) / max(cases, at.most_cases / 10),
    )
    for stage in range(len(counts.peaks)):
        present = latest[FIRST_STAGE + stage]
        counts.peaks[stage] = max(present, 0.0 if at.may_return else counts.peaks[stage])
        scale = max(present, counts.peaks[stage] / 10, counts.floors[stage] * at.most_cases)
        change = max(change, abs(present - before[FIRST_STAGE + stage]) / scale / 2)
    return change


@inline
def _reason_to_stop(progress: Any, counts: Counts) -> int:
    """FULL for none."""
    at, first = progress[0], len(counts.sums) - len(counts.levels)
    # Stop at the step that ends nearest to a level, or every switch would come a little late.
    for gauge in range(len(counts.levels)):
        latest, (lower, upper) = counts.latest[first + gauge], counts.levels[gauge]
        reach = _SHORTEST * at.change * latest
        ahead = latest + min(max(latest - counts.before[first + gauge], -reach), reach) / 2
        if not lower < ahead < upper:
            at.gauge = gauge
            return ROSE if ahead >= upper else FELL
    cases, transient = counts.latest[EXPOSED] + counts.latest[INFECTIOUS], counts.latest[TRANSIENT]
    faded = transient < _OVER * at.most_cases or (cases < at.extinct and transient < 1e-12)
    if faded and not at.imported:
        return OVER
    return ON_TIME if at.now == at.end else FULL
