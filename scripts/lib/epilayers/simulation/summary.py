"""The columns that describe runs."""

from collections.abc import Iterable

import numpy as np

from epilayers.model import GENERAL
from epilayers.simulation.replicates import Replicates

OUTBREAK = 0.03  # an outbreak infects more than this share of the population


def summary_columns(replicates: Replicates) -> dict[str, np.ndarray]:
    measures = replicates.model.measures
    counts, times = replicates.summaries()
    population = replicates.population
    infections = counts[:, 1:].sum(axis=1)
    final_size = (replicates.initial + infections) / population
    as_published = replicates.initial == 1 and 1 / population <= OUTBREAK
    routes = zip([GENERAL, *replicates.model.layers], counts[:, 1:].T / population, strict=True)
    return {
        "run": np.arange(len(counts)),
        "final_size": final_size,
        "peak_size": counts[:, 0] / population,
        "peak_time": times[:, 0],
        "duration": times[:, 1],
        "outbreak": (final_size if as_published else infections / population) > OUTBREAK,
        **{f"infected_{name}": share for name, share in routes},
        **(_measure_columns(measures, times[:, 2:]) if measures else {}),
    }


def _measure_columns(names: Iterable[str], times: np.ndarray) -> dict[str, np.ndarray]:
    columns = (f"{moment}_{name}" for name in names for moment in ("start", "end"))
    return {**dict(zip(columns, times[:, 1:].T, strict=True)), "time_at_home": times[:, 0]}
