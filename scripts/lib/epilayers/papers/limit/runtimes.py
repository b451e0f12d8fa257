"""The time of a solution, beside a simulation's (Figure A2) and the edge-based one (Table S1)."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from epilayers.deterministic.counts.system import state_count
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.model import Model
from epilayers.papers.limit.config import Rates, Setting, TimingConfig
from epilayers.papers.limit.setting import model_of
from epilayers.simulation.replicates import Replicates
from epilayers.support.seeds import derive_seed


def runtime_ratios(
    setting: Setting, config: TimingConfig, scenarios: pd.DataFrame, epsilon: float, seed: int
) -> pd.DataFrame:
    """A row per scenario, horizon and repeat. A simulation always runs until its last case ends."""
    rows = []
    for row in scenarios.to_dict("records"):
        model = model_of(setting, Rates(**{key: row[f"{key}_rate"] for key in Rates.model_fields}))
        runs = Replicates(
            model,
            setting.population,
            config.calls,
            initial=round(epsilon * setting.population),
            seed=derive_seed(seed, "limit", "timing", row["scenario"]),
        )
        horizons = {"T": row["horizon"], "fixed": config.fixed_horizon}
        for repeat in range(1, config.repeats + 1):
            simulating = _seconds(runs.summaries, 1) / config.calls
            for kind, horizon in horizons.items():
                if horizon > 0:  # a scenario that never reaches 1% has no T
                    solution = partial(_solve, setting, config, model, epsilon, horizon, False)
                    solving = _seconds(solution, config.calls)
                    about = {key: row[key] for key in ("scenario", "family", "reproduction_number")}
                    rows.append(
                        {
                            **about,
                            "horizon_kind": kind,
                            "horizon": horizon,
                            "repeat": repeat,
                            "limit_seconds": solving,
                            "simulation_seconds": simulating,
                            "ratio": solving / simulating,
                        }
                    )
    return pd.DataFrame(rows)


def edge_based_runtime(
    setting: Setting, config: TimingConfig, rates: Rates, epsilon: float
) -> pd.DataFrame:
    model, rows = model_of(setting, rates), []
    for name, edge_based in (("limit", False), ("edge_based", True)):
        horizon = config.edge_based_horizon
        solution = partial(_solve, setting, config, model, epsilon, horizon, edge_based)
        seconds = [_seconds(solution, 1) for _ in range(config.calls)]
        rows.append(
            {
                "model": name,
                "group_states": state_count(model, edge_based),
                "solutions": config.calls,
                "mean_seconds": np.mean(seconds),
                "least_seconds": min(seconds),
                "most_seconds": max(seconds),
            }
        )
    table = pd.DataFrame(rows)
    return table.assign(ratio=table.mean_seconds / table.mean_seconds[0])


def _solve(
    setting: Setting,
    config: TimingConfig,
    model: Model,
    epsilon: float,
    horizon: float,
    edge_based: bool,
) -> None:
    """All the work of one solution: its equations, their start, the steps and the output."""
    request = Request(
        epsilon=epsilon,
        start="published" if edge_based else "uniform",
        method="edge-based" if edge_based else "ode",
        tolerance=config.tolerance,
    )
    solve(model, request, horizon).trajectory.at(np.linspace(0, horizon, setting.points))


def _seconds(work: Callable[[], object], calls: int) -> float:
    """The mean processor time of a call, after one that is not timed."""
    work()
    start = time.process_time()
    for _ in range(calls):
        work()
    return (time.process_time() - start) / calls
