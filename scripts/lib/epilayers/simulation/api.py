"""Stochastic epidemics, as tables. With one seed, the three functions describe the same runs."""

import reprlib
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from epilayers.model import GENERAL, ModelLike, as_model
from epilayers.simulation.cases import Cases
from epilayers.simulation.interface import immune_people
from epilayers.simulation.replicates import Replicates
from epilayers.simulation.summary import summary_columns
from epilayers.simulation.timeline import BYTES_PER_CASE, Timeline
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError
from epilayers.support.memory import require_memory

_COLUMNS = ("s", "e", "i", "r", "cumulative")
_BYTES_PER_SPELL = 250


def simulate(
    model: ModelLike,
    *,
    population: int,
    runs: int = 1,
    initial: int = 1,
    seed: int = 0,
    cores: int = 1,
    progress: bool = False,
) -> pd.DataFrame:
    """A row per run, each on a new population, from ``initial`` infectious people.

    ``final_size``, ``peak_size`` and ``infected_general``, ``infected_<layer>`` are fractions of
    the whole population, the immune included. ``outbreak`` says whether new infections are over 3%
    of it. A single initial case counts towards that, as in the papers, unless it is over 3% itself.
    The table depends on ``seed``, and not on ``cores``.

    With measures, ``start_<name>`` and ``end_<name>`` are the first times, NaN if the last recovery
    comes before. ``time_at_home`` integrates, until then, the share sent home from some layer.
    """
    replicates = Replicates(as_model(model), population, runs, initial, seed, cores, progress)
    return pd.DataFrame(summary_columns(replicates))


def trajectories(
    model: ModelLike,
    *,
    population: int,
    times: Iterable[float],
    runs: int = 1,
    initial: int = 1,
    seed: int = 0,
    cores: int = 1,
    align: float | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """``run, t, s, e, i, r, cumulative``: fractions, for each run at each of ``times``.

    ``r`` includes the immune and the vaccinated. ``cumulative`` is those ever infected, the initial
    cases included. With measures, ``attrs["in_force"]`` lists (run, name, start, end) for every
    spell; one that outlasts its run ends at the last recovery.

    With ``align``, time 0 is when the fraction infectious first reaches it. Times may then be
    negative, and runs that never reach it are left out.
    """
    replicates = Replicates(as_model(model), population, runs, initial, seed, cores, progress)
    grid, size = _checked_times(times), replicates.population
    if align is not None and positive_number("align", align) > 1:
        raise InputError(f"align is {align!r}; it must be a fraction of the population, up to 1")
    immune, names = immune_people(replicates.model, size), list(replicates.model.measures)
    table = (180 * len(grid) + 400 + _BYTES_PER_SPELL * len(names)) * replicates.runs
    require_memory(
        table,
        f"a table of {replicates.runs:,} runs at {len(grid):,} times",
        "ask for fewer runs or times",
    )

    def read(cases: Cases) -> tuple[Floats, list[tuple[str, float, float]]] | None:
        timeline = Timeline(cases)
        origin = 0.0 if align is None else timeline.first_time(align * size)
        if origin is None:
            return None
        spells = [
            (names[measure], start - origin, min(end, timeline.end) - origin)
            for measure, start, end, _ in cases.spells.tolist()
        ]
        return timeline.counts(grid + origin, size, immune) / size, spells

    results = replicates.map_cases(read, table + BYTES_PER_CASE * size * replicates.cores)
    kept = {run: each for run, each in enumerate(results) if each is not None}
    states = np.hstack([np.empty((len(_COLUMNS), 0)), *(shares for shares, _ in kept.values())])
    index = {"run": np.array(list(kept), int).repeat(len(grid)), "t": np.tile(grid, len(kept))}
    frame = pd.DataFrame({**index, **dict(zip(_COLUMNS, states, strict=True))})
    if names:
        frame.attrs["in_force"] = [(run, *spell) for run in kept for spell in kept[run][1]]
    return frame


def transmissions(
    model: ModelLike, *, population: int, runs: int = 1, initial: int = 1, seed: int = 0
) -> pd.DataFrame:
    """Who infected whom: a row per case of each run, in order of infection.

    ``case`` counts from 0 in each run. ``layer`` is "general" or a layer's name, and it and
    ``infector`` are missing for an initial case. ``group_<layer>`` numbers the case's groups.
    """
    model = as_model(model)
    replicates = Replicates(model, population, runs, initial, seed)
    rows, frames = replicates.runs * replicates.population, 15_000 * replicates.runs
    require_memory(
        frames + rows * (150 + 12 * len(model.layers)),
        f"a table of up to {rows:,} cases",
        "lower the population or the number of runs",
    )

    def read(cases: Cases) -> pd.DataFrame:
        groups = zip(model.layers, cases.groups.T, strict=True)
        return pd.DataFrame(
            {
                "case": np.arange(len(cases.layer)),
                "infector": pd.arrays.IntegerArray(cases.infector, cases.infector < 0),
                "layer": pd.Categorical.from_codes(cases.layer, pd.Index([GENERAL, *model.layers])),
                "infection_time": cases.infection,
                "onset_time": cases.onset,
                "recovery_time": cases.recovery,
                **{f"group_{name}": column for name, column in groups},
            },
            copy=True,
        )

    kept = frames + rows * (48 + 4 * len(model.layers))  # before they are joined
    table = pd.concat(dict(enumerate(replicates.map_cases(read, kept))), names=["run", None])
    return table.reset_index("run").reset_index(drop=True)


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
