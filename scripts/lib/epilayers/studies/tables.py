"""The summary of a user's own model: what the formulas say, and what runs from one case give."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from epilayers.exact.analysis import analyze
from epilayers.model import Model
from epilayers.studies.epidemics import Runs
from epilayers.studies.subject import outcome_stages
from epilayers.support.errors import InputError

# The name of a layer, a kind or a stage stands behind one of these prefixes.
_BY_NAME = {
    "shares": "share",
    "attack_rates": "attack_rate",
    "attack_rate_errors": "error_of_attack_rate",
    "final_size_by_kind": "final_size_of",
}


def summary(model: Model, runs: Runs, cores: int, notes: Mapping[str, str]) -> pd.DataFrame:
    """``quantity, value, note``. Each note is a row without a value."""
    try:
        exact = _exact(model, runs.seed)
    except InputError as error:
        exact, notes = {}, {"no_formulas": f"The formulas are left out: {error}.", **notes}
    table = runs.outcomes(model, initial=1, cores=cores)
    outcomes = ["final_size", "peak_size", "peak_time", *stage_and_kind_outcomes(model)]
    values = {
        **exact,
        "population": runs.population,
        "runs": runs.replicates,
        **({"t_max": runs.t_max} if runs.t_max else {}),
        "outbreak_chance": table.outbreak.mean(),
        **table.loc[table.outbreak, outcomes].mean().add_prefix("mean_outbreak_"),
    }
    rows: list[tuple[Any, ...]] = [(name, value, None) for name, value in values.items()]
    rows += [(name, None, note) for name, note in notes.items()]
    return pd.DataFrame(rows, columns=["quantity", "value", "note"])


def stage_and_kind_outcomes(model: Model) -> list[str]:
    """The columns of ``simulate`` that a study follows for these."""
    names = [f"final_size_{kind}" for kind in model.kinds]
    for stage, ends in outcome_stages(model).items():
        names += [f"entered_{stage}", *([f"peak_{stage}"] if ends else [])]
    return names


def _exact(model: Model, seed: int) -> dict[str, float | None]:
    found = asdict(analyze(model, seed=seed))
    del found["estimated"], found["reasons"]  # the errors and the empty cells say so
    if not model.stages:
        found.pop("entered", None)
    values = {key: x for key, x in found.items() if not isinstance(x, dict) and key not in _BY_NAME}
    for key in (key for key, each in found.items() if isinstance(each, dict)):
        values |= {f"{_BY_NAME.get(key, key)}_{name}": x for name, x in found[key].items()}
    return values
