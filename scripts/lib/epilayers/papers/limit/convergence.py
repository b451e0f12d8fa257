"""The largest gap between a run and the limit, as the population grows (Theorems 2.2 and 2.3)."""

import numpy as np
import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import method_of
from epilayers.model import Model
from epilayers.papers.limit.config import ConvergenceConfig, Setting
from epilayers.papers.limit.setting import labelled, model_of
from epilayers.simulation.api import trajectories
from epilayers.support.seeds import derive_seed

_POINTS = 2001  # at which a gap is looked for, over the whole epidemic


def convergence_tables(
    setting: Setting, config: ConvergenceConfig, seed: int, cores: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each run's gap; and for each history and N their geometric mean, and a fitted power of N."""
    base = model_of(setting, config.rates)
    models = {
        "Exponential" if shape == 1 else f"Gamma, κ = {shape:g}": base.replace(
            infectious_shape=shape
        )
        for shape in config.infectious_shapes
    } | {f"SEIR, μ = {rate:g}": base.replace(latent_rate=rate) for rate in config.latent_rates}
    gaps = {
        name: _gaps(model, config, derive_seed(seed, "limit", "convergence", name), cores)
        for name, model in models.items()
    }
    return (
        pd.concat(labelled(table, history=name) for name, table in gaps.items()),
        pd.concat(labelled(power_law(table), history=name) for name, table in gaps.items()),
    )


def power_law(gaps: pd.DataFrame) -> pd.DataFrame:
    """The least-squares line of log gap on log N, over all runs."""
    sizes, logs = np.log(gaps.population), np.log(gaps.gap)
    line, covariance = np.polyfit(sizes, logs, 1, cov=True)
    means = np.exp(logs.groupby(gaps.population).mean()).rename("gap").reset_index()
    return means.assign(
        fitted_gap=np.exp(np.polyval(line, np.log(means.population))),
        slope=line[0],
        slope_error=np.sqrt(covariance[0, 0]),
    )


def _gaps(model: Model, config: ConvergenceConfig, seed: int, cores: int) -> pd.DataFrame:
    sampled = method_of(model, Request(epsilon=config.epsilon)) == "ensemble"
    tolerance = config.tolerance if sampled else None
    solved = limit(model, epsilon=config.epsilon, points=_POINTS, tolerance=tolerance, seed=seed)
    tables = []
    for population in config.populations:
        runs = trajectories(
            model,
            population=population,
            times=solved.t,
            runs=config.runs,
            initial=round(config.epsilon * population),
            seed=derive_seed(seed, population),
            cores=cores,
        )
        shares = runs[["s", "i"]].to_numpy().reshape(config.runs, _POINTS, 2)
        gap = np.abs(shares - solved[["s", "i"]].to_numpy()).max(axis=(1, 2))
        tables.append(pd.DataFrame({"population": population, "run": range(len(gap)), "gap": gap}))
    return pd.concat(tables)
