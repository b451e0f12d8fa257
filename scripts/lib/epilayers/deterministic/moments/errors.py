"""From the errors of the layers to that of a solution.

A layer's error is one in the growth rate, so it builds up as a shift in time while the cases rise
or fall. In a *trough*, where cases have fallen at a switch and then grow again, a later wave
depends on the relative error of a few old cases, which no trial step measures. Such a solution is
compared with one on other modes.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.driver import Solution
from epilayers.deterministic.integrator.control import EXTINCT
from epilayers.deterministic.moments.arrays import System
from epilayers.deterministic.moments.system import Expansion
from epilayers.support.arrays import Floats

# These two were measured on random models, against solutions of a far higher order.
_AT_ONCE, _PER_FOLD = (
    2.5,
    0.5,
)  # a layer's errors: to begin with, and for each factor e in the cases
_ONE_WAVE, _HIGH_WAVE = 30, 0.05  # in such factors, and in cases
_SAFETY = 3.0  # times the gap between two solutions: the error of either
_SPURIOUS = 30  # times the population's cases: so many in a layer are not real
_FEW = 1e-9  # but more cases than this share are left alone
_DEEP = 4.0  # a fall of the cases by this factor makes a trough
_UNRESOLVED = 0.3  # a relative error of the cases in a trough, beyond which nothing later is known


class Switch(NamedTuple):
    """The state at a change of the measures."""

    time: float
    cases: float  # of the whole population
    held: Floats  # [layer]: the cases in its cells; see ``audit``
    susceptible: float

    @property
    def is_possible(self) -> bool:
        return bool((abs(self.held - self.cases / 2) <= self.cases * (0.5 + _UNRESOLVED)).all())


class Run(NamedTuple):
    solution: Solution
    switches: list[Switch]
    expansions: list[Expansion]

    @property
    def cases(self) -> Floats:
        """At the start of each step, and at the end of the last."""
        trajectory = self.solution.trajectory
        pieces = trajectory.curve(trajectory.channels.cases).pieces
        return np.append(pieces[:, 0], pieces[-1].sum()).clip(EXTINCT)

    @property
    def built_up_error(self) -> float:
        logs = np.log(self.cases)
        logs = logs[1:] if logs[0] <= math.log(EXTINCT) else logs  # imports began it
        folds = abs(np.diff(logs[: 2 + np.flatnonzero(np.diff(logs) > 0).max(initial=-1)])).sum()
        # So many come from wave after wave, and a shift in time changes little where waves are low.
        folds = min(folds, _ONE_WAVE + folds * self.cases.max() / _HIGH_WAVE)
        return amplification(float(folds)) * sum(x.error for x in self.expansions)

    def troughs(self) -> list[int]:
        """Those of the ``switches`` that are in one, or whose state cannot be right."""
        knots, cases, found = self.solution.trajectory.knots, self.cases, []
        for index, switch in enumerate(self.switches):
            before, after = cases[knots <= switch.time], cases[knots > switch.time]
            regrows = len(after) > 0 and (after > 1.2 * np.minimum.accumulate(after)).any()
            deep = before.max() > _DEEP * switch.cases or np.isnan(switch.held).any()
            if deep and (regrows or not switch.is_possible):
                found.append(index)
        return found

    def fastest_decline(self, until: float) -> float:
        knots = self.solution.trajectory.knots
        rates = -np.diff(np.log(self.cases)) / np.diff(knots)
        return float(rates[knots[:-1] < until].max(initial=0))


def audit(system: System, state: Floats, cases: float) -> Floats:
    """[layer]: the cases in its cells, beside these ``cases`` of the whole population.

    Where they are only what is left of its errors, they are taken out, and their number is NaN.
    They would start a false wave, or hold back the true one.
    """
    cells, held = system.cells, []
    first, places = cells.first_cells.astype(np.int64), cells.places.astype(np.int64)
    for rows in (first[a : b + 1] for a, b in pairwise(cells.first_rows)):
        counts = np.arange(rows[0], rows[-1]) - rows[:-1].repeat(np.diff(rows))
        own = places[rows[0] : rows[-1] + 1]
        groups, terms = state[own[:-1]], state[own[0] : own[-1]]
        held.append(float(counts @ groups))
        if cases < _FEW and counts @ abs(groups) > _SPURIOUS * max(cases, EXTINCT):
            terms[:], held[-1] = 0.0, math.nan
            state[places[rows[:-1]]] = np.add.reduceat(groups, rows[:-1] - rows[0])
    return np.array(held)


def amplification(folds: float) -> float:
    """The error of the shares for a unit error of the layers, over so many factors e of cases."""
    return _AT_ONCE + _PER_FOLD * folds


def disagreement(run: Run, other: Run) -> float:
    """The error that ``run`` may have from its troughs, as another solution shows it.

    If the two do not even agree on the cases in a trough, both may have misplaced or lost the next
    wave, and so the error is everyone who was still susceptible.
    """
    first, second = run.solution.trajectory, other.solution.trajectory
    knots = np.union1d(first.knots, second.knots)
    times = np.interp(np.arange(0, len(knots) - 0.75, 0.5), np.arange(len(knots)), knots)
    gaps = first.values(times) - second.values(times)
    channels = first.channels
    parts = channels.infected, channels.present, channels.entered
    error = _SAFETY * max(float(abs(gaps[part]).sum(axis=0).max()) for part in parts)
    for index in sorted({*run.troughs(), *other.troughs()}):
        one, *rest = (x.switches[index] for x in (run, other) if index < len(x.switches))
        two = rest[0] if rest else one
        apart = abs(np.append(one.held - two.held, one.cases - two.cases)).max()
        if not apart <= _UNRESOLVED * min(one.cases, two.cases):
            return max(min(error, 1.0), one.susceptible)
    return min(error, 1.0)
