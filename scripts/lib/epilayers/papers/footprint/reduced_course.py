"""Outbreaks over time, against the parsimonious reduction."""

import numpy as np

from epilayers.deterministic.api import reduce
from epilayers.model import Model
from epilayers.papers.parts import Parts
from epilayers.simulation.outbreaks import first_outbreaks

_START = 0.01  # the share infectious at time 0
_TIMES = np.linspace(-1, 8, 181)


def reduction_trajectories(model: Model, population: int, count: int, seed: int) -> Parts:
    runs = first_outbreaks(
        model, population=population, times=_TIMES, count=count, align=_START, seed=seed
    )
    reduced = reduce(model, t_max=_TIMES[-1], epsilon=_START)
    return {"": runs.drop(columns="cumulative"), "reduced": reduced[["t", "s", "e", "i", "r"]]}
