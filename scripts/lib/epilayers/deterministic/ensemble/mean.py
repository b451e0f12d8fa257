"""The mean of sampled solutions.

Each crosses its thresholds, and has its waves, a little early or late. A plain mean would blunt
every peak, however many there were. So each is first stretched in time, to bring its switches and
the middles of its waves to their mean times.
"""

import numpy as np

from epilayers.deterministic.driver import Solution
from epilayers.deterministic.switches import Spell
from epilayers.deterministic.trajectory import Round, Trajectory
from epilayers.support.arrays import Floats

_WAVE = 0.1  # of all infections: those between two switches that count as a wave


def common_times(trajectories: list[Trajectory]) -> Floats:
    """The knots of the longest, from time 0."""
    times = max((each.knots for each in trajectories), key=lambda knots: knots[-1])
    return np.unique(np.append(0.0, times[times > 0]))


def mean_solution(runs: list[Solution], end: float) -> Solution:
    """Of solutions that have the same spells, and that stop at ``end`` at the latest."""
    spans = np.array([[0.0, end, *np.ravel([x[1:] for x in sorted(run.spells)])] for run in runs])
    mean_spans, finite = spans[0].copy(), np.isfinite(spans[0])
    # A time that is the same in all keeps its last digit.
    mean_spans[finite] += (spans[:, finite] - spans[0, finite]).mean(axis=0)
    names, pairs = sorted(spell.name for spell in runs[0].spells), mean_spans[2:].reshape(-1, 2)
    spells = [Spell(name, *pair) for name, pair in zip(names, pairs.tolist(), strict=True)]

    switches, own_switches = np.sort(mean_spans[finite]), np.sort(spans[:, finite])
    middles = _middles([run.trajectory for run in runs], own_switches)
    marks = np.sort(np.append(switches, middles.mean(axis=0)))
    each = [
        run.trajectory._replace(knots=_stretched(run.trajectory.knots, own, marks))
        for run, own in zip(runs, np.sort(np.hstack([own_switches, middles])), strict=True)
    ]
    rounds = _mean_rounds([run.trajectory.vaccinations for run in runs])
    times = common_times(each)
    kinks = times.searchsorted(switches * (1 - 1e-12)).clip(max=len(times) - 1)
    mean = sum(trajectory.values(times) for trajectory in each) / np.float64(len(each))
    trajectory = Trajectory.through(times, np.transpose(mean), each[0].channels, tuple(kinks))
    return runs[0]._replace(
        trajectory=trajectory._replace(vaccinations=rounds),
        spells=tuple(sorted(spells, key=lambda spell: spell.start)),
        past=None,
    )


def _mean_rounds(every: list[tuple[Round, ...]]) -> tuple[Round, ...]:
    """Those of the first solution, at their mean times. A fixed time keeps its last digit."""
    rounds = []
    for index, first in enumerate(every[0]):
        delays = [own[index].time - first.time for own in every if index < len(own)]
        rounds.append(first._replace(time=first.time + float(np.mean(delays))))
    return tuple(sorted(rounds, key=lambda each: each.time))


def _middles(trajectories: list[Trajectory], switches: Floats) -> Floats:
    """[solution, wave]: when half of the infections between two ``switches`` have happened."""
    middles, gains = [], []
    for trajectory, own in zip(trajectories, switches, strict=True):
        ever, edges = trajectory.curve("cumulative"), np.append(own, np.inf)
        levels = ever.at(edges)
        times = np.interp((levels[:-1] + levels[1:]) / 2, ever.at(ever.knots), ever.knots)
        middles.append(times.clip(edges[:-1], edges[1:]))
        gains.append(np.diff(levels))
    waves = np.min(gains, axis=0) > _WAVE * np.sum(gains) / len(gains) + 1e-14
    return np.array(middles)[:, waves]


def _stretched(times: Floats, own: Floats, marks: Floats) -> Floats:
    """With the times ``own`` moved to the ``marks``."""
    return np.interp(times, own, marks) + (times - own[-1]).clip(0) + times.clip(max=0)
