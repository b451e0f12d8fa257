"""The limit for any gamma shapes and measures: the mean of independent sampled solutions.

Thresholds are crossed at slightly different times in each. They are first brought to their mean
times, lest the mean blunt every peak that a measure cuts short. A few may set off a measure that
the limit just misses, or the reverse; those are left out.
"""

import logging
import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.blocks import active_layers, largest_group
from epilayers.deterministic.course import Course
from epilayers.deterministic.driving import drive, lead_up
from epilayers.deterministic.sampler import Sampler, Stop, splined
from epilayers.deterministic.timetable import Timetable
from epilayers.model import Model, Threshold
from epilayers.support.arrays import Floats
from epilayers.support.progress import progress_bar
from epilayers.support.seeds import derive_seed

_RESOLUTION, _RESOLUTION_PER_MEMBER = 10_000, 50
_FEWEST = 16  # solutions, so that their spread can be trusted
_WIDEST_SPREAD = 0.015  # of one solution; beyond it, the tolerance is given up
_AGREEING = 0.8  # of the solutions; to leave out more of them would bias the rest


class Ensemble(NamedTuple):
    course: Course
    standard_error: float  # the largest of s, e and i
    timetable: Timetable | None  # for a model with measures


class _Run(NamedTuple):
    course: Course
    stops: list[Stop]
    triggered: tuple[str, ...] = ()  # the measures of the spells that a threshold started, sorted

    @property
    def levels(self) -> tuple[float | None, ...]:
        return tuple(stop.infectious if stop.at_level else None for stop in self.stops)


def ensemble(
    model: Model,
    epsilon: float,
    tolerance: float,
    seed: int,
    lead: float = 1.0,
    align: Callable[[Course], Course] = lambda course: course,
    progress: bool = False,
    end: float = math.inf,
) -> Ensemble:
    """Solutions are added until their standard error is within ``tolerance``.

    Each starts uniformly from ``lead`` times ``epsilon``. Time 0 is when it reaches ``epsilon``;
    without measures, ``align`` finds that afterwards. It need not go beyond ``end``.
    """
    resolution = max(_RESOLUTION, _RESOLUTION_PER_MEMBER * largest_group(model))
    most = max(int((_WIDEST_SPREAD / tolerance) ** 2 * _RESOLUTION / resolution), _FEWEST)

    def solve(index: int) -> _Run:
        sampler = Sampler(model, lead * epsilon, resolution, derive_seed(seed, "limit", index))
        if not model.measures:
            sampler.run()
            return _Run(align(sampler.course()), [])
        if lead < 1:
            lead_up(sampler, epsilon)
        timetable = Timetable(model)
        course = drive(sampler, timetable, epsilon, end, warn=index == 0)
        names = sorted(spell.name for spell in timetable.spells)
        triggered = (name for name in names if isinstance(model.measures[name].start, Threshold))
        return _Run(course, sampler.stops[:-1], tuple(triggered))

    runs: list[_Run] = []
    with progress_bar(_FEWEST, "solution", progress) as bar:
        needed = _FEWEST
        while True:
            for index in range(len(runs), needed):  # with no layer, nothing is sampled
                runs.append(solve(index) if index == 0 or active_layers(model) else runs[0])
                bar.update()
            usual, share = _usual(runs)
            courses, count = [run.course for run in usual], len(usual)
            times = _grid(courses)
            mean = sum(course.shares(times) for course in courses) / np.float64(count)
            squares = sum((course.shares(times) - mean) ** 2 for course in courses)
            error = float(np.sqrt(np.max(squares) / (count - 1) / count))
            if error <= tolerance or needed == most:
                break
            bar.total = needed = min(int(needed * min((error / tolerance) ** 2, 4)) + 2, most)
    if error > tolerance:
        logging.getLogger("epilayers").warning(
            "After %d solutions the ensemble's standard error is %.2g, which is over the "
            "tolerance %g; a smaller tolerance lets it run for longer.",
            needed,
            error,
            tolerance,
        )
    if not model.measures:
        return Ensemble(Course.through(times, np.transpose(mean), model.immune), error, None)
    if share < _AGREEING:
        logging.getLogger("epilayers").warning(
            "Only %.0f%% of the ensemble's solutions agree on how often the measures start, as the "
            "share infectious comes very close to a threshold. The error may be larger than "
            "stated, and real epidemics may go either way: simulate them.",
            100 * share,
        )
    course, timetable = _mean_under_measures(model, epsilon, usual)
    return Ensemble(course, error, timetable)


def _usual(runs: list[_Run]) -> tuple[list[_Run], float]:
    """Those with the commonest spells, or all if they are no majority; and the share of those."""
    triggered, count = Counter(run.triggered for run in runs).most_common(1)[0]
    share = count / len(runs)
    return [run for run in runs if run.triggered == triggered or share <= 0.5], share


def _grid(courses: list[Course]) -> Floats:
    times = max((course.knots for course in courses), key=lambda knots: knots[-1])
    return np.concatenate([[0.0], times[times > 0]])


def _mean_under_measures(
    model: Model, epsilon: float, runs: list[_Run]
) -> tuple[Course, Timetable]:
    """The timetable is the mean of those solutions that took the commonest sequence of switches."""
    levels = Counter(run.levels for run in runs).most_common(1)[0][0]
    alike = [run for run in runs if run.levels == levels]
    timetable, switches = Timetable(model), [0.0]
    timetable.switch(0.0, epsilon)
    means = np.mean([[stop.time for stop in run.stops] for run in alike], axis=0)
    for time, stop in zip(means, alike[0].stops, strict=True):
        switches.append(min(float(time) if stop.at_level else math.inf, timetable.next_time))
        timetable.switch(switches[-1], stop.infectious)

    def on_time(run: _Run) -> Course:
        own, knots = [0.0, *(stop.time for stop in run.stops)], run.course.knots
        return run.course._replace(
            knots=np.interp(knots, own, switches) + (knots - own[-1]).clip(0)
        )

    courses = [on_time(run) if run.levels == levels else run.course for run in runs]
    times = _grid([on_time(run) for run in alike])
    longest = _grid(courses)
    times = np.append(times, longest[longest > times[-1]])
    mean = sum(course.shares(times) for course in courses) / np.float64(len(courses))
    kinks = times.searchsorted(np.multiply(switches, 1 - 1e-12))
    course = splined(times, np.transpose(mean), sorted({*kinks.tolist(), len(times) - 1}))
    return course._replace(immune=model.immune), timetable
