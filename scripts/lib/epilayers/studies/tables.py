"""The tables of a user's own model."""

from dataclasses import asdict

import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.exact.analysis import analyze
from epilayers.model import Model
from epilayers.simulation.api import simulate, trajectories

_FADED = 1e-3  # cases, as a share of the peak
_BY_LAYER = {
    "shares": "share",
    "attack_rates": "attack_rate",
    "attack_rate_errors": "error_of_attack_rate",
}


def summary(model: Model, population: int, runs: int, seed: int, cores: int) -> pd.DataFrame:
    """Exact values, then what runs from one case give. Layers' names stand behind a prefix."""
    exact = asdict(analyze(model, seed=seed))
    del exact["estimated"], exact["reasons"]  # the errors and the empty cells say so
    by_layer = {
        f"{prefix}_{name}": value
        for key, prefix in _BY_LAYER.items()
        for name, value in exact.pop(key).items()
    }
    table = simulate(model, population=population, runs=runs, seed=seed, cores=cores)
    means = table.loc[table.outbreak, ["final_size", "peak_size", "peak_time"]].mean()
    values = {
        **exact,
        **by_layer,
        "population": population,
        "runs": runs,
        "outbreak_chance": table.outbreak.mean(),
        **means.add_prefix("mean_outbreak_"),
    }
    return pd.DataFrame(values.items(), columns=["quantity", "value"])


def runs_and_limit(
    model: Model, population: int, runs: int, epsilon: float, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Both start from the same number infectious, and end when the limit's epidemic has faded."""
    initial = initial_cases(model, population, epsilon)
    curve = until_faded(limit(model, epsilon=initial / population, points=601, seed=seed))
    table = trajectories(
        model, population=population, times=curve.t, runs=runs, initial=initial, seed=seed
    )
    return table, curve


def initial_cases(model: Model, population: int, epsilon: float) -> int:
    return min(max(round(epsilon * population), 1), int((1 - model.immune) * population) - 1)


def until_faded(curve: pd.DataFrame) -> pd.DataFrame:
    return curve[: curve.index[curve.i + curve.e >= _FADED * curve.i.max()][-1] + 2]
