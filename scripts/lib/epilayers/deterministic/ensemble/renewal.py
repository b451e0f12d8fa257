"""The whole population, given the hazards from within the layers. Nothing here is sampled.

With H the cumulative hazard on a kind, its susceptibles are in proportion to exp(−H). With P the
chance that a stay in a stage outlasts a given time, and f the rate at which people enter it,

    those in the stage at time t = its initial cases·P(t) + ∫ P(t − u)·f(u) du,

and those who leave it enter the next ones (Kubasch, arXiv:2305.17064, Theorem 2.2). Each f is taken
for constant over a step, so the steps' error is of second order.
"""

import math
from typing import NamedTuple

from epilayers.deterministic.ensemble.survival import Survival, outlasts, outlasts_step, remaining
from epilayers.kernels.jit import subroutine
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats

_ITERATIONS = 4  # that solve the trapezium rule for the general population's hazard


@by_reference
class Population(NamedTuple):
    """Shares are of the whole population."""

    shape: Floats  # [stage]
    exit_rate: Floats  # [kind, stage]
    next: Floats  # [kind, stage, stage]
    survival: Survival
    initial: Floats  # [kind, stage]: the cases at time 0
    share: Floats  # [kind]
    imports: Floats  # [kind]: the force on a susceptible
    # The measures change these.
    infectivity: Floats  # [kind, stage]: in the general population
    contacts: Floats  # [a, b]: the force on kind b, for each share of kind a that is infectious
    liable: Floats  # [kind]: the chance of being neither immune nor vaccinated
    # The solution so far.
    hazard: Floats  # [kind]: H
    times: Floats  # [step]
    values: Floats  # [step, channel]: see ``trajectory.Channels``
    entries: Floats  # [kind, stage, step]: f
    # The step at hand.
    carried: Floats  # [kind, stage]: who is there both before and after it
    staying: Floats  # [kind, stage]: the share of those who enter in it
    gains: Floats  # [kind]: of H


@subroutine
def carry(people: Population, count: int, length: float) -> float:
    """Prepare a step after ``count`` rows; return who leaves the stages that can end in a wave."""
    (kinds, stages), law, leaving = people.exit_rate.shape, people.survival, 0.0
    times, now = people.times[:count], people.times[count - 1] + length
    for kind in range(kinds):
        for stage in range(stages):
            rate = people.exit_rate[kind, stage]
            present = people.values[count - 1, kinds + kind * stages + stage]
            if rate == 0:
                carried, staying = present, 1.0
            elif people.shape[stage] == 1:  # memoryless, so the sum over the past is not needed
                carried = present * math.exp(-rate * length)
                staying = -math.expm1(-rate * length) / (rate * length)
            else:
                carried = remaining(law, stage, rate, times, people.entries[kind, stage], now)
                carried += people.initial[kind, stage] * outlasts(law, stage, rate * now)
                carried, staying = min(carried, present), outlasts_step(law, stage, rate * length)
                leaving += present - carried if people.shape[stage] > 1 else 0.0
            people.carried[kind, stage], people.staying[kind, stage] = carried, staying
    return leaving


@subroutine
def move_population(people: Population, count: int, length: float, local: Floats) -> float:
    """Write the row ``count``, given the layers' hazards [kind]. Return as ``carry`` does."""
    (kinds, stages), leaving = people.exit_rate.shape, 0.0
    before, after, entries = people.values[count - 1], people.values[count], people.entries
    for channel in range(len(after)):
        after[channel] = before[channel]
    for _ in range(_ITERATIONS):
        for kind in range(kinds):
            people.gains[kind] = local[kind] + length * people.imports[kind]
        for source in range(kinds):
            pressure = 0.0
            for stage in range(stages):
                at = kinds + source * stages + stage
                pressure += people.infectivity[source, stage] * (before[at] + after[at]) / 2
            for kind in range(kinds):
                people.gains[kind] += length * pressure * people.contacts[source, kind]
        leaving = 0.0
        for kind in range(kinds):
            left = people.share[kind] * people.liable[kind] * math.exp(-people.hazard[kind])
            new = -left * math.expm1(-people.gains[kind])
            after[kind] = before[kind] + new
            for stage in range(stages):
                entries[kind, stage, count - 1] = 0.0 if stage else new / length
            for stage in range(stages):
                at, entering = (
                    kinds + kind * stages + stage,
                    length * entries[kind, stage, count - 1],
                )
                after[at] = people.carried[kind, stage] + entering * people.staying[kind, stage]
                after[at + kinds * stages] = before[at + kinds * stages] + entering
                exits = max(before[at] + entering - after[at], 0.0)
                leaving += exits if people.shape[stage] > 1 else 0.0
                for later in range(stage + 1, stages):
                    entries[kind, later, count - 1] += (
                        people.next[kind, stage, later] * exits / length
                    )
    for kind in range(kinds):
        people.hazard[kind] += people.gains[kind]
    return leaving
