"""The largest gap between a run and the limit, as the population grows (Theorems 2.2 and 2.3)."""

from typing import Any

import numpy as np
import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import method_of
from epilayers.model import Model
from epilayers.papers.limit.config import ConvergenceConfig, Setting
from epilayers.papers.limit.setting import labelled, model_of
from epilayers.simulation.api import trajectories
from epilayers.support.arrays import Floats
from epilayers.support.seeds import derive_seed

_POINTS = 2001  # at which a gap is looked for, over the whole epidemic


def convergence_tables(
    setting: Setting, config: ConvergenceConfig, seed: int, cores: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each run's gap; and for each history and N their geometric mean, a fitted power of N, and the
    largest values over time of the runs' mean gap (``offset``) and standard deviation (``spread``).
    """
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
        pd.concat(labelled(runs, history=name) for name, (runs, _) in gaps.items()),
        pd.concat(
            labelled(power_law(runs).merge(pooled), history=name)
            for name, (runs, pooled) in gaps.items()
        ),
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


def run_gaps(
    model: Model,
    solved: pd.DataFrame,
    *,
    population: int,
    runs: int,
    epsilon: float,
    seed: int,
    cores: int,
) -> Floats:
    """Runs less the ``solved`` limit, as shares of N: [run, time, s or i]."""
    table = trajectories(
        model,
        population=population,
        times=solved.t,
        runs=runs,
        initial=round(epsilon * population),
        seed=derive_seed(seed, population),
        cores=cores,
    )
    return table[["s", "i"]].to_numpy().reshape(runs, -1, 2) - solved[["s", "i"]].to_numpy()


def _gaps(
    model: Model, config: ConvergenceConfig, seed: int, cores: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each run, and one for each population."""
    sampled = method_of(model, Request(epsilon=config.epsilon)) == "ensemble"
    tolerance = config.tolerance if sampled else None
    solved = limit(model, epsilon=config.epsilon, points=_POINTS, tolerance=tolerance, seed=seed)
    tables, pooled = [], []
    design: dict[str, Any] = {"runs": config.runs, "epsilon": config.epsilon, "cores": cores}
    for population in config.populations:
        gaps = run_gaps(model, solved, population=population, seed=seed, **design)
        gap = np.abs(gaps).max(axis=(1, 2))
        tables.append(pd.DataFrame({"population": population, "run": range(len(gap)), "gap": gap}))
        offset, spread = np.abs(gaps.mean(axis=0)).max(), gaps.std(axis=0, ddof=1).max()
        pooled.append((population, config.runs, offset, spread))
    return pd.concat(tables), pd.DataFrame(
        pooled, columns=["population", "runs", "offset", "spread"]
    )
