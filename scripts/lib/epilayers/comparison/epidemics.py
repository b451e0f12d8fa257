"""One epidemic of a comparison, from either engine."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epilayers.comparison.outcomes import Tally
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.model import Model
from epilayers.simulation.general.simulator import GeneralSimulator
from epilayers.simulation.interface import AnySimulator
from epilayers.simulation.replicates import Replicates
from epilayers.simulation.request import initial_cases
from epilayers.support.arrays import Floats

_FADED = 1e-3  # of its peak: where a curve has come down to what a plot shows as 0


class Course(NamedTuple):
    """Shares of the population, at some times."""

    present: Floats  # [time, stage]
    infected: Floats  # [time]: so far


class Epidemic(NamedTuple):
    tally: Tally
    ever: Floats  # [kind]: like the tally's infections, but without repeats
    end: float  # after which there is nothing to see
    peak_time: float  # of the infectious
    course: Callable[[Floats], Course]  # from times
    noise: float = 0.0  # the relative standard error of a sampled limit


def by_limit(model: Model, request: Request, until: float) -> Epidemic:
    solution = solve(model, request, until)
    trajectory, end = solution.trajectory, until if until < math.inf else solution.end
    channels, disease = trajectory.channels, model.arrays.disease
    last = trajectory.values(np.array([until]))[:, 0]
    kinds, stages = np.eye(len(channels.infected)), np.eye(len(disease.stages))
    peaks = [
        trajectory.curve(channels.in_stages(np.outer(kind, stage))).peak()[0]
        for stage in stages
        for kind in (*kinds, kinds.sum(axis=0))
    ]
    in_force = dict.fromkeys(model.measures, 0.0)
    for name, start, stop in solution.spells:
        in_force[name] += max(min(stop, end) - start, 0)
    efforts, (peak_size, peak_time) = solution.summary(end), trajectory.curve("i").peak()
    tally = Tally(
        _with_total(last[channels.infected]),
        _with_total(last[channels.entered].T),
        np.reshape(peaks, (len(stages), -1)),
        peak_size,
        (efforts["time_at_home"], 0.0, efforts["doses"]),
        in_force,
    )

    def course(times: Floats) -> Course:
        values = trajectory.values(times)
        return Course(values[channels.present].sum(axis=0).T, values[channels.infected].sum(axis=0))

    passing = trajectory.curve(channels.transient)
    return Epidemic(
        tally,
        tally.infections,
        passing.falls_to(_FADED * passing.peak()[0]),
        peak_time,
        course,
        solution.standard_error / max(tally.infections[-1], 1e-300),
    )


class _GeneralLoop(Replicates):
    """Only the general loop counts by kind and stage, and a seed pairs runs only within a loop."""

    def simulator_class(self) -> type[AnySimulator]:
        return GeneralSimulator


def by_simulation(model: Model, people: int, epsilon: float, until: float, seed: int) -> Epidemic:
    initial = initial_cases(model, people, epsilon)
    run = _GeneralLoop(model, people, 1, initial, seed, t_max=until if until < math.inf else None)
    (row,), stages = run.summaries().tallies, len(model.arrays.disease.stages)
    progress = row["progress"]
    entered, peaks = row["entered"][:stages, None], row["peaks"][:stages, None]
    by_kind = row["by_kind"][:, :stages].T
    tally = Tally(
        _with_total(row["infections"]) / people,
        np.hstack([by_kind["entered"] if by_kind.size else entered, entered]) / people,
        np.hstack([by_kind["peak"] if by_kind.size else peaks, peaks]) / people,
        progress["peak"] / people,
        (progress["time_at_home"] / people, progress["time_held"] / people, progress["doses"]),
        dict(zip(model.measures, row["measures"]["time_in_force"].tolist(), strict=True)),
    )

    def course(times: Floats) -> Course:
        """The same seed gives the same run again, now that the times are known."""
        (counts,) = run.map_runs(lambda loop, own: loop.samples(own, times, None), record=False)
        return Course(counts.present / people, counts.ever.sum(axis=1) / people)

    ever = _with_total(row["ever"]) / people
    return Epidemic(tally, ever, float(progress["duration"]), float(progress["peak_time"]), course)


def _with_total(by_kind: Floats) -> Floats:
    return np.concatenate([by_kind, by_kind.sum(axis=-1, keepdims=True)], axis=-1)
