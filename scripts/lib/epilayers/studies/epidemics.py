"""A study's epidemic over time: by the limit where that follows the model, and by simulation."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import method_of
from epilayers.model import Model
from epilayers.model.spells import median_spells, spell_table
from epilayers.simulation.api import simulate, trajectories
from epilayers.simulation.request import initial_cases
from epilayers.support.errors import InputError

_POINTS = 601
_MOMENTS_TOLERANCE = 1e-5  # a report shows three digits, and their default takes much longer
_FADED = 1e-3  # what is left to happen to a share, over its whole range


class Runs(NamedTuple):
    """How a study simulates. Each method takes a model that has an ``epsilon``."""

    population: int
    replicates: int
    seed: int
    t_max: float | None = None

    def initial(self, model: Model) -> int:
        return initial_cases(model, self.population, model.epsilon or 0)

    def outcomes(self, model: Model, initial: int | None = None, cores: int = 1) -> pd.DataFrame:
        start = self.initial(model) if initial is None else initial
        until: dict[str, Any] = {"t_max": self.t_max} if self.t_max else {}
        return simulate(model, **self._settings(start), cores=cores, **until)

    def over_time(self, model: Model, times: Any = None) -> pd.DataFrame:
        """By default at even times, until ``t_max`` or the end of the longest run."""
        if times is None:
            times = np.linspace(0, self.t_max or self.outcomes(model).duration.max(), _POINTS)
        initial = self.initial(model)
        return trajectories(model, times=times, **self._settings(initial))

    def _settings(self, initial: int) -> dict[str, Any]:
        size = {"population": self.population, "runs": self.replicates}
        return {**size, "initial": initial, "seed": self.seed}


class Epidemic(NamedTuple):
    runs: pd.DataFrame
    limit: pd.DataFrame  # it has no row where the limit refuses the model
    spells: pd.DataFrame
    notes: dict[str, str]  # what a reader must know of these, by topic


def runs_and_limit(model: Model, runs: Runs) -> Epidemic:
    """Both end at ``t_max``, or when the limit's epidemic has faded."""
    curve, refusal = limit_or_refusal(model, runs)
    if curve is None:
        table, note = runs.over_time(model), f"The limit is left out: {refusal}."
        notes = {"no_limit": note, **start_notes(model, runs.population)}
        return Epidemic(table, table.iloc[:0, 1:], median_spells(table), notes)
    curve = curve if runs.t_max else until_faded(curve)
    spells = spell_table(curve)
    notes = start_notes(model, runs.population)
    return Epidemic(runs.over_time(model, curve.t), curve, spells, notes)


def limit_or_refusal(model: Model, runs: Runs) -> tuple[pd.DataFrame | None, str | None]:
    """The simulator follows what the limit refuses, such as quarantine, so a study goes on."""
    try:
        grid: dict[str, Any] = {"t_max": runs.t_max, "points": _POINTS}
        return limit(model, **grid, tolerance=tolerance_for([model]), seed=runs.seed), None
    except InputError as error:
        return None, str(error)


def tolerance_for(models: Iterable[Model]) -> float | None:
    """One for them all; None leaves each method its default."""
    methods = {
        method_of(x, Request(epsilon=x.epsilon or 0, start=x.start or "uniform")) for x in models
    }
    return _MOMENTS_TOLERANCE if "moments" in methods and "ensemble" not in methods else None


def start_notes(model: Model, population: int) -> dict[str, str]:
    """Where the runs do not start as the model says."""
    initial, notes = initial_cases(model, population, model.epsilon or 0), {}
    if not math.isclose(initial, wanted := (model.epsilon or 0) * population, rel_tol=0.1):
        notes["rounded_start"] = (
            f"The runs over time start from {initial:,} of {population:,} people, where epsilon "
            f"makes {wanted:.2g}. A measure with a date thus meets another epidemic in them than "
            "in the model; a larger population mends that."
        )
    if model.start == "eigenvector":
        notes["other_start"] = (
            "The model starts within an outbreak from a single case, and the runs from people "
            "chosen at random, so the runs may lag behind it."
        )
    return notes


def until_faded(curve: pd.DataFrame) -> pd.DataFrame:
    """To the last time with cases, or with people still to pass through a stage."""
    active = curve.i + curve.e >= _FADED * curve.i.max()
    for name in curve.filter(regex="^in_"):
        active |= abs(curve[name] - curve[name].iloc[-1]) > _FADED * curve[name].max()
    return curve[: curve.index[active][-1] + 2]
