"""A case's course through the stages. Each entry into a stage is an event.

The stages are followed by two that stand for the ends of a course: recovered, and susceptible
again. A new case comes from the first of them.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.bitsets import flip, is_set
from epilayers.kernels.intrinsics import few_turns, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, uniform
from epilayers.kernels.references import by_reference
from epilayers.model.arrays import DiseaseArrays
from epilayers.model.history import Period
from epilayers.simulation.cases import INITIAL
from epilayers.simulation.general.people import People, close, kind_of
from epilayers.simulation.general.tally import Record, Tally
from epilayers.simulation.variates import BATCH, draw_periods
from epilayers.support.arrays import Floats, Integers

_STAGE = np.dtype(
    [
        ("infectious", np.int64),  # 1 or 0
        ("shape", float),
        ("left", np.uint64),  # of the periods
        ("periods", float, BATCH),  # of mean 1, drawn ahead
    ]
)


@by_reference
class Courses(NamedTuple):
    stages: Any  # records of _STAGE
    mean: Floats  # [kind, stage]: infinite where a course ends
    # Where a stage leads. The row of "recovered" has the stages that an initial case begins.
    onward: Integers  # [kind, stage, branch]
    cumulative: Floats  # [kind, stage, branch]: the chance of this branch or an earlier one
    waning: bool


def new_courses(disease: DiseaseArrays) -> Courses:
    kinds, count = disease.mean.shape
    stages = np.zeros(count + 2, _STAGE)
    stages["infectious"][:count], stages["shape"][:count] = disease.infectious, disease.shape
    chances = np.zeros((kinds, count + 1, count + 2))
    chances[:, :count, :count], chances[:, count, :count] = disease.next, disease.initial
    chances[:, :count, count + 1] = disease.wanes
    rest = 1 - chances.sum(axis=2)
    chances[:, :, count] = np.where(rest > 1e-12, rest, 0)
    branches = (chances > 0).sum(axis=2).max()
    onward = np.argsort(-chances, axis=2, kind="stable")[:, :, :branches]
    cumulative = np.take_along_axis(chances, onward, axis=2).cumsum(axis=2)
    return Courses(
        stages=stages,
        mean=np.hstack([disease.mean, np.full((kinds, 2), np.inf)]),
        onward=np.ascontiguousarray(onward, np.uint16),
        cumulative=np.ascontiguousarray(cumulative / cumulative[:, :, -1:]),
        waning=bool(disease.wanes.any()),
    )


@inline
def next_stage(courses: Courses, clock: Any, state: State) -> np.uint16:
    point, branch = uniform(state), np.uint64(0)
    for index in range(courses.onward.shape[2] - 1):
        few_turns()
        branch += np.uint64(courses.cumulative[clock.kind, clock.stage, index] <= point)
    return courses.onward[clock.kind, clock.stage, branch]


@inline
def infect(courses: Courses, people: People, tally: Tally, clock: Any, person: Any) -> None:
    """Give a susceptible a new clock. They must then ``enter`` a stage."""
    kind = kind_of(people, person)
    clock.person, clock.kind, clock.stage = person, kind, len(courses.stages) - 2
    clock.case = tally.progress.infections
    tally.progress.infections += 1
    tally.progress.susceptible -= 1
    tally.infections[kind] += 1
    if not courses.waning:
        tally.ever[kind] += 1
        close(people, person, kind)
        return
    flip(people.infected, person)
    if not is_set(people.ever, person):
        tally.ever[kind] += 1
        flip(people.ever, person)


@inline
def enter(
    courses: Courses, people: People, tally: Tally, clock: Any, stage: Any, state: State
) -> int:
    """Move a case to a stage, and draw its end. Return the change in the number infectious."""
    progress, own = tally.progress, courses.stages[stage]
    change = own.infectious - courses.stages[clock.stage].infectious
    tally.present[clock.stage] -= 1
    tally.present[stage] += 1
    tally.entered[stage] += 1
    tally.peaks[stage] = max(tally.peaks[stage], tally.present[stage])
    if len(tally.by_kind):
        tally.by_kind[clock.kind, clock.stage].present -= 1
        counts = tally.by_kind[clock.kind, stage]
        counts.present, counts.entered = counts.present + 1, counts.entered + 1
        counts.peak = max(counts.peak, counts.present)
    progress.infectious += change
    if progress.infectious > progress.peak:
        progress.peak, progress.peak_time = progress.infectious, progress.now
    clock.stage, clock.stage_end = stage, np.inf
    if courses.mean[clock.kind, stage] < np.inf:
        if own.left == 0:
            rarely()
            own.left = min(tally.entered[stage] + 7, BATCH)  # few for a run that dies out
            draw_periods(own.periods[: own.left], Period(own.shape, own.shape), state)
        own.left -= np.uint64(1)
        clock.stage_end = progress.now + courses.mean[clock.kind, stage] * own.periods[own.left]
    elif stage == len(courses.stages) - 1:
        flip(people.infected, clock.person)
        progress.susceptible += 1
    elif courses.waning:
        close(people, clock.person, clock.kind)
    return change


@subroutine
def record_infection(record: Record, clock: Any, now: float, route: Any, infector: Any) -> None:
    case = clock.case
    if case < len(record.infection):
        record.infection[case], record.onset[case], record.recovery[case] = now, np.nan, np.nan
        record.route[case], record.person[case] = route, clock.person
        record.infector[case] = -1 if route == INITIAL else infector
        for stage in range(record.entered.shape[1]):
            record.entered[case, stage] = np.nan


@subroutine
def record_entry(record: Record, clock: Any, now: float, change: int) -> None:
    """``change`` is that of the number infectious."""
    case = clock.case
    if case < len(record.infection):
        if clock.stage < record.entered.shape[1]:
            record.entered[case, clock.stage] = now
        if change:
            record.recovery[case] = now if change < 0 else np.nan
            if np.isnan(record.onset[case]):
                record.onset[case] = now
