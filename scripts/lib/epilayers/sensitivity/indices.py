"""Sobol indices with bootstrap intervals, from the outputs at the points of a design."""

import itertools
import logging
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from SALib.analyze.sobol import analyze

from epilayers.sensitivity.design import Design, unit_problem
from epilayers.sensitivity.settings import Bootstrap
from epilayers.support.arrays import Floats
from epilayers.support.memory import require_memory
from epilayers.support.seeds import derive_seed

VARIES, CONSTANT, UNDEFINED = "varies", "constant", "undefined"
EFFECTS = ["S1", "S1_conf", "ST", "ST_conf"]

_ROUNDING = 1e-9  # a relative spread under this is the error of a root, not a variation

_log = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Indices:
    """``_conf`` is half the width of an interval. An output that does not vary has NaN indices."""

    effects: pd.DataFrame  # output, parameter, S1, S1_conf, ST, ST_conf
    interactions: pd.DataFrame  # output, parameter, other, S2, S2_conf; empty at first order
    summary: pd.DataFrame  # output, status, mean, standard_deviation, undefined_points


def sobol_indices(
    design: Design,
    outputs: Mapping[str, Floats],
    bootstrap: Bootstrap,
    seed: int,
    resolutions: Mapping[str, float] | None = None,
) -> Indices:
    """Each output has a value for each of ``design.points()``, in that order.

    An output whose standard deviation is within its resolution is constant.
    """
    names, samples = design.names, len(design.blocks)
    size = 100 * samples * bootstrap.resamples
    require_memory(size, f"a bootstrap of {bootstrap.resamples:,} resamples", "lower resamples")
    effects, interactions, summary = [], [], []
    for output, values in outputs.items():
        independent = design.independent(values)
        undefined = int(np.sum(~np.isfinite(values)))
        mean, spread = (np.nan, np.nan) if undefined else (independent.mean(), independent.std())
        resolution = max(_ROUNDING * abs(mean), (resolutions or {}).get(output, 0))
        status = UNDEFINED if undefined else CONSTANT if spread <= resolution else VARIES
        summary.append((output, status, mean, spread, undefined))

        found = _estimates(design, values, bootstrap, seed) if status == VARIES else None
        for one, name in enumerate(names):
            effects.append((output, name, *(found[k][one] if found else np.nan for k in EFFECTS)))
        for pair in itertools.combinations(range(len(names)), 2) if design.second_order else ():
            joint = (found[key][pair] if found else np.nan for key in ("S2", "S2_conf"))
            interactions.append((output, names[pair[0]], names[pair[1]], *joint))
    return Indices(
        pd.DataFrame(effects, columns=["output", "parameter", *EFFECTS]),
        pd.DataFrame(interactions, columns=["output", "parameter", "other", "S2", "S2_conf"]),
        pd.DataFrame(
            summary, columns=["output", "status", "mean", "standard_deviation", "undefined_points"]
        ),
    )


def warn_of_missing(indices: Indices) -> None:
    for output, status, mean, _, undefined in indices.summary.itertuples(index=False):
        if status == CONSTANT:
            _log.warning(
                "%s is constant at %.6g, to the accuracy of its values, and has no indices.",
                output,
                mean,
            )
        elif status == UNDEFINED:
            _log.warning("%s is undefined at %d points, and has no indices.", output, undefined)


def _estimates(
    design: Design, values: Floats, bootstrap: Bootstrap, seed: int
) -> Mapping[str, Floats]:
    return analyze(
        unit_problem(design.names),
        values,
        calc_second_order=design.second_order,
        num_resamples=bootstrap.resamples,
        conf_level=bootstrap.confidence,
        seed=derive_seed(seed, "sobol", "bootstrap") or 1,  # SALib takes 0 for no seed
    )
