"""The exact chance and size of an outbreak, in the models that the footprint paper simulates."""

from collections.abc import Iterable

import pandas as pd

from epilayers.exact.final_size import final_size
from epilayers.exact.risk import outbreak_probability
from epilayers.model import Model
from epilayers.papers.footprint.settings import Label


def risk_table(models: Iterable[tuple[Label, Model]]) -> pd.DataFrame:
    """A row for each model with linear rates and groups small enough for the formulas."""
    values: dict[tuple[float, str, int], tuple[float | None, float]] = {}
    rows = []
    for label, model in models:
        if model.local_exponent == 1:
            key = (model.infectious_shape, label.set, label.law)  # latency changes neither
            if key not in values:
                values[key] = outbreak_probability(model), final_size(model)
            rows.append((*label, *values[key]))
    return pd.DataFrame(
        rows, columns=[*Label._fields, "exact_probability", "exact_final_size"]
    ).dropna()
