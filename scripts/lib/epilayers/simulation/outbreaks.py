"""The trajectories of a given number of outbreaks."""

import pandas as pd

from epilayers.model import Model
from epilayers.simulation.api import trajectories
from epilayers.support.arrays import Floats


def first_outbreaks(
    model: Model, *, population: int, times: Floats, count: int, align: float, seed: int
) -> pd.DataFrame:
    """The first ``count`` runs from one case that reach ``align``; fewer if under 1 in 100 do."""
    for attempts in (2, 10, 100):
        table = trajectories(
            model, population=population, times=times, runs=attempts * count, seed=seed, align=align
        )
        if len(table) >= count * len(times):
            break
    return table[: count * len(times)]
