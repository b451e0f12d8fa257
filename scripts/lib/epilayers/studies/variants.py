"""A study's measures beside their variants, and beside none."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from epilayers.deterministic.switches import Spell, time_at_home
from epilayers.model import Model
from epilayers.studies.epidemics import Runs, limit_or_refusal, until_faded
from epilayers.studies.subject import initial_cases, outcome_stages
from epilayers.studies.tables import stage_and_kind_outcomes

_OUTCOMES = ["final_size", "peak_size", "peak_time", "time_at_home"]


def compare_variants(models: Mapping[str, Model], runs: Runs) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each, of the limit's values and the runs' means; and their curves.

    Where the limit refuses one model, the runs stand in for it in all, so that all are alike.
    """
    limits = {name: limit_or_refusal(model, runs)[0] for name, model in models.items()}
    by_limit = all(curve is not None for curve in limits.values())
    rows, curves = [], {}
    for name, model in models.items():
        outcomes = [*_OUTCOMES, *stage_and_kind_outcomes(model)]
        table = runs.outcomes(model)
        table = table.assign(time_at_home=table.get("time_at_home", 0.0))[outcomes]
        means, errors = table.mean(), table.std() / np.sqrt(runs.replicates)
        initial = initial_cases(model, runs.population) / runs.population
        if by_limit and (curve := limits[name]) is not None:
            values = {outcome: _of_limit(model, curve, outcome, runs.t_max) for outcome in outcomes}
            values |= {"epsilon": model.epsilon, "standard_error": curve.attrs["standard_error"]}
        else:
            curve = runs.over_time(model).groupby("t", as_index=False).mean()
            values = {**means, "epsilon": initial, "standard_error": errors.final_size}
        rows.append(
            {
                "variant": name,
                "epsilon": values.pop("epsilon"),
                **values,
                **means.add_prefix("simulated_"),
                **errors.add_prefix("simulated_").add_suffix("_error"),
                "simulated_epsilon": initial,
                "method": "limit" if by_limit else "simulation",
            }
        )
        shown = ["t", "i", "cumulative", *(f"in_{stage}" for stage in outcome_stages(model))]
        curves[name] = (curve if runs.t_max else until_faded(curve))[shown]
        curves[name].attrs = {}
    joined = pd.concat(curves, names=["variant", None]).reset_index("variant")
    return pd.DataFrame(rows), joined


def _of_limit(model: Model, curve: pd.DataFrame, outcome: str, t_max: float | None) -> Any:
    """The limit's value for a column of ``simulate``. Its ``attrs`` may look beyond ``t_max``."""
    if not t_max:
        return curve.attrs.get(outcome, 0.0)
    if outcome == "time_at_home":
        return time_at_home(model, [Spell(*x) for x in curve.attrs.get("in_force", ())], t_max)
    if outcome == "peak_time":
        return curve.t[curve.i.idxmax()]
    if outcome.startswith("peak_"):
        return curve["i" if outcome == "peak_size" else outcome.replace("peak", "in", 1)].max()
    return curve[outcome.replace("final_size", "cumulative", 1)].iloc[-1]
