"""A study's measures beside their variants, and beside none."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.model import Model
from epilayers.simulation.api import simulate
from epilayers.studies.tables import initial_cases, until_faded

_OUTCOMES = ["final_size", "peak_size", "peak_time", "time_at_home"]


def compare_variants(
    models: Mapping[str, Model], population: int, runs: int, epsilon: float, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each, of the limit's values and the runs' means; and the limit's curves."""
    rows, curves = [], {}
    for name, model in models.items():
        initial = initial_cases(model, population, epsilon)
        curve = limit(model, epsilon=initial / population, points=601, seed=seed)
        table = simulate(model, population=population, runs=runs, initial=initial, seed=seed)
        table = table.reindex(columns=_OUTCOMES, fill_value=0.0)  # no measure, no time at home
        rows.append(
            {
                "variant": name,
                "epsilon": initial / population,
                **{outcome: curve.attrs.get(outcome, 0.0) for outcome in _OUTCOMES},
                "standard_error": curve.attrs["standard_error"],
                **table.mean().add_prefix("simulated_"),
                **(table.std() / np.sqrt(runs)).add_prefix("simulated_").add_suffix("_error"),
            }
        )
        curves[name] = until_faded(curve)[["t", "i", "cumulative"]]
        curves[name].attrs = {}
    joined = pd.concat(curves, names=["variant", None]).reset_index("variant")
    return pd.DataFrame(rows), joined
