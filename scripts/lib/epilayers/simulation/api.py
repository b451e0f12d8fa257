"""Stochastic epidemics, as tables. With one seed, the three functions describe the same runs."""

import reprlib
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from epilayers.model import Model, ModelLike, as_model
from epilayers.simulation.endless import why_endless
from epilayers.simulation.replicates import Replicates
from epilayers.simulation.request import requested
from epilayers.simulation.summary import summary_columns
from epilayers.simulation.tables import case_table, trajectory_table
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike

PeopleLike: TypeAlias = PathLike | pd.DataFrame | Mapping[str, Any]


def simulate(
    model: ModelLike,
    *,
    population: int | None = None,
    runs: int = 1,
    initial: int | None = None,
    seed: int = 0,
    cores: int = 1,
    progress: bool = False,
    t_max: float | None = None,
    people: PeopleLike | None = None,
) -> pd.DataFrame:
    """A row per run, each on a new population, from ``initial`` infectious people.

    ``population`` defaults to the model's, and ``initial`` to its share ``epsilon`` of that, or
    to 1. ``people`` is a table with a row per person, to use in every run: a path, a DataFrame, or
    ``{"table": …}`` with the reader's options. A run ends at ``t_max``, which imports and waning
    need; without it, when no case is left. The table depends on ``seed``, and not on ``cores``.

    ``final_size``, ``peak_size`` and ``infected_general``, ``infected_<layer>`` are fractions of
    the whole population, the immune included. ``outbreak`` says whether new infections are over 3%
    of it. A single initial case counts towards that, as in the papers, unless it is over 3% itself.
    ``docs/simulator.md`` lists the columns that stages, kinds and measures add.
    """
    options = {"runs": runs, "seed": seed, "cores": cores, "progress": progress, "t_max": t_max}
    replicates = _requested(as_model(model), population, initial, people, **options)
    return pd.DataFrame(summary_columns(replicates))


def trajectories(
    model: ModelLike,
    *,
    times: Iterable[float],
    population: int | None = None,
    runs: int = 1,
    initial: int | None = None,
    seed: int = 0,
    cores: int = 1,
    align: float | None = None,
    progress: bool = False,
    t_max: float | None = None,
    people: PeopleLike | None = None,
) -> pd.DataFrame:
    """``run, t, s, e, i, r, cumulative``: fractions, for each run at each of ``times``.

    ``r`` is everyone else: the recovered, the immune, the vaccinated, and those in stages that lead
    to no infectious one. ``cumulative`` is those ever infected, the initial cases included. Kinds
    add ``cumulative_<kind>``, and stages ``in_<stage>`` and ``entered_<stage>``. With measures,
    ``attrs["in_force"]`` lists (run, name, start, end) for every spell; one that outlasts its run
    ends with it.

    With ``align``, time 0 is when the fraction infectious first reaches it. Times may then be
    negative, runs that never reach it are left out, and times after ``t_max`` have no values.
    Without it, the ``t_max`` that imports and waning need defaults to the last of ``times``.
    """
    model, grid = as_model(model), _checked_times(times)
    if align is not None and positive_number("align", align) > 1:
        raise InputError(f"align is {align!r}; it must be a fraction of the population, up to 1")
    if align is None and t_max is None and why_endless(model) and grid.max() < np.inf:
        t_max = max(float(grid.max()), np.finfo(float).tiny)
    options = {"runs": runs, "seed": seed, "cores": cores, "progress": progress, "t_max": t_max}
    replicates = _requested(model, population, initial, people, **options)
    if align is None and grid.max() > (replicates.t_max or np.inf):
        raise InputError(f"times go up to {grid.max():g}, but the runs end at t_max, {t_max:g}")
    return trajectory_table(replicates, grid, align)


def transmissions(
    model: ModelLike,
    *,
    population: int | None = None,
    runs: int = 1,
    initial: int | None = None,
    seed: int = 0,
    t_max: float | None = None,
    people: PeopleLike | None = None,
) -> pd.DataFrame:
    """Who infected whom: a row per case of each run, in order of infection.

    ``case`` counts from 0 in each run. ``layer`` is "general", a layer's name or "import", and is
    missing for an initial case. ``infector`` is missing for that and for an import. ``onset_time``
    and ``recovery_time`` are when the case is first and last infectious. ``group_<layer>`` numbers
    its groups. Kinds add ``kind``, stages the times ``entered_<stage>``, and waning or ``people``
    the ``person``: their row of the table, from 0. A time that has not come is missing.
    """
    options = {"runs": runs, "seed": seed, "t_max": t_max}
    return case_table(_requested(as_model(model), population, initial, people, **options))


def _requested(
    model: Model,
    population: int | None,
    initial: int | None,
    people: PeopleLike | None,
    **options: Any,
) -> Replicates:
    if people is None:
        return requested(model, population, initial, **options)
    from epilayers.model.people_tables import people_of

    return requested(model, population, initial, people_of(model, people), **options)


def _checked_times(times: Iterable[float]) -> Floats:
    dates = getattr(getattr(times, "dtype", None), "kind", None) in ("m", "M")
    try:
        if dates or isinstance(times, Mapping | pd.DataFrame | str | bytes):
            raise TypeError  # these would be read as nanoseconds, keys, labels or digits
        grid = np.fromiter(times, float)
    except (TypeError, ValueError):
        raise InputError(
            f"times is {' '.join(reprlib.repr(times).split())}; it must be a list of numbers, or "
            "an array, a Series or an Index of them"
        ) from None
    whole_number("the number of times", len(grid), 1, MAX_POINTS)
    if np.isnan(grid).any():
        raise InputError("times holds NaN; it must be a list of numbers")
    return grid
