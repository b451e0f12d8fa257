"""The analysis of an evaluated design."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epilayers.arrays import Floats
from epilayers.sensitivity.design import Design
from epilayers.sensitivity.indices import Indices, sobol_indices, warn_of_missing
from epilayers.sensitivity.outputs import ERRORS, FROM_LIMIT
from epilayers.sensitivity.settings import Bootstrap

# The solver's own error must not pass for a variation: a share of N, or of the peak time.
_SOLVER_ERROR = 1e-5
_FEWEST_SAMPLES = 32

_log = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Sensitivity(Indices):
    no_epidemic_share: float  # of the independent points of the design: those with R_I ≤ 1
    samples: pd.DataFrame  # those points, a column for each input that varies and each output


def analyse(
    design: Design,
    values: Mapping[str, Floats],
    outputs: Sequence[str],
    bootstrap: Bootstrap,
    seed: int,
) -> Sensitivity:
    """``values`` is what ``evaluate`` gives for all the points of the design."""
    indices = _indices(design, {name: values[name] for name in outputs}, bootstrap, seed)
    warn_of_missing(indices)
    columns = {**dict(zip(design.names, design.points().T, strict=True)), **values}
    samples = pd.DataFrame({name: design.independent(each) for name, each in columns.items()})
    share = float(np.mean(samples["reproduction_number"] <= 1))
    if share > 0:
        _log.info("%.2g%% of the samples have no epidemic (R_I ≤ 1); they are kept.", 100 * share)
    return Sensitivity(
        **vars(indices), no_epidemic_share=share, samples=samples[[*design.names, *outputs]]
    )


def convergence(
    design: Design, values: Mapping[str, Floats], whole: Indices, bootstrap: Bootstrap, seed: int
) -> pd.DataFrame:
    """The effects of the ``whole`` design, and of its first half, its first quarter and so on."""
    tables, count = {len(design.blocks): whole.effects}, len(design.blocks) // 2
    while count >= min(_FEWEST_SAMPLES, len(design.blocks) // 4):
        start = Design(design.names, design.blocks[:count])
        kept = {name: values[name][: len(start.points())] for name in whole.summary["output"]}
        tables[count] = _indices(start, kept, bootstrap, seed).effects
        count //= 2
    table = pd.concat(dict(sorted(tables.items())), names=["base_samples", None])
    return table.reset_index("base_samples").reset_index(drop=True)


def _indices(
    design: Design, values: Mapping[str, Floats], bootstrap: Bootstrap, seed: int
) -> Indices:
    resolutions = dict.fromkeys((*FROM_LIMIT, *ERRORS), _SOLVER_ERROR)
    if "peak_time" in values:
        resolutions["peak_time"] *= 10 * float(values["peak_time"].mean())
    return sobol_indices(design, values, bootstrap, seed, resolutions)
