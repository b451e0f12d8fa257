"""The parsimonious reduction over time, as a table."""

import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.exact.analysis import growth_rate
from epilayers.model import Model
from epilayers.parsimonious import contact_rate, reduced_outcomes, uniform_model


def reduce(
    model: Model, *, t_max: float, epsilon: float = 0.001, points: int = 201
) -> pd.DataFrame:
    """The reduction from a share ``epsilon`` infectious: t, s, e, i, r at even times to ``t_max``.

    ``attrs`` holds its ``contact_rate``, ``final_size`` and ``peak_size``.
    """
    rate = growth_rate(model)
    table = limit(uniform_model(rate, model), epsilon=epsilon, t_max=t_max, points=points)
    outcomes = reduced_outcomes(rate, model, epsilon)._asdict()
    table.attrs = {"contact_rate": contact_rate(rate, model), **outcomes}
    return table[["t", "s", "e", "i", "r"]]
