"""Simulated runs beside the limit and the edge-based model: Figures 2, 3 and S1."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.exact.reproduction import reproduction
from epilayers.model import Model
from epilayers.papers.limit.config import ComparisonConfig, Epidemic, Setting, SingleCaseConfig
from epilayers.papers.limit.setting import labelled, model_of
from epilayers.simulation.api import trajectories
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError
from epilayers.support.seeds import derive_seed

_LIMIT: dict[str, dict[str, str]] = {"limit": {}}
_EDGE_BASED = {
    **_LIMIT,
    "edge-based, published start": {"method": "edge-based", "start": "published"},
    "edge-based, consistent start": {"method": "edge-based", "start": "uniform"},
}
_MOST_BATCHES = 100


class Comparison(NamedTuple):
    runs: pd.DataFrame
    curves: pd.DataFrame


def limit_comparison(setting: Setting, config: ComparisonConfig, seed: int) -> Comparison:
    return _joined(
        _panel(setting, config, index, epsilon, _LIMIT, seed)
        for epsilon in config.epsilons
        for index in range(len(config.epidemics))
    )


def edge_based_comparison(setting: Setting, config: ComparisonConfig, seed: int) -> Comparison:
    return _joined(
        _panel(setting, config, 0, epsilon, _EDGE_BASED, seed)
        for epsilon in config.edge_based_epsilons
    )


def single_case(setting: Setting, config: SingleCaseConfig, seed: int) -> Comparison:
    model = model_of(setting, config.rates)
    times = np.linspace(config.t_min, config.t_max, setting.points)
    request = Request(
        epsilon=config.epsilon,
        population=setting.population,
        runs=config.start_runs,
        seed=derive_seed(seed, "limit", "single case", "start"),
    )
    curves = [
        labelled(_curve(model, request.replace(start=start), times, config.align), curve=start)
        for start in ("uniform", "simulated", "eigenvector")
    ]
    return Comparison(
        _outbreaks(setting, config, times, seed), labelled(pd.concat(curves), align=config.align)
    )


def _panel(
    setting: Setting,
    config: ComparisonConfig,
    index: int,
    epsilon: float,
    curves: Mapping[str, Mapping[str, Any]],
    seed: int,
) -> Comparison:
    epidemic: Epidemic = config.epidemics[index]
    model, align = (
        model_of(setting, epidemic.rates),
        config.align if epsilon < config.align else None,
    )
    times = np.linspace(0, epidemic.t_max, setting.points)
    runs = trajectories(
        model,
        population=setting.population,
        times=times,
        runs=config.runs,
        initial=round(epsilon * setting.population),
        seed=derive_seed(seed, "limit", *dict(epidemic.rates).values(), epsilon),
        align=align,
    )
    solved = pd.concat(
        labelled(_curve(model, Request(epsilon=epsilon, **options), times, align), curve=name)
        for name, options in curves.items()
    )
    panel = {"epidemic": index + 1, "epsilon": epsilon}
    about = {"reproduction_number": reproduction(model)[0], "align": align or math.nan}
    about["runs_left_out"] = config.runs - runs.run.nunique()
    return Comparison(
        labelled(runs[["run", "t", "s", "i"]], **panel), labelled(solved, **panel, **about)
    )


def _curve(model: Model, request: Request, times: Floats, align: float | None) -> pd.DataFrame:
    """A solution from its own start on, with time 0 where i reaches ``align``."""
    trajectory = solve(model, request).trajectory
    origin = 0.0 if align is None else trajectory.curve("i").rises_to(align)
    if math.isnan(origin):
        raise InputError(
            f"limit: align is {align:g}, but at a general rate of {model.general_rate:g} the share "
            f"infectious peaks at {trajectory.peak()[0]:.3g}; lower align, or raise the rates"
        )
    times = times[times + origin >= 0]
    shares = trajectory.at(times + origin)
    return pd.DataFrame({"t": times, "s": shares["s"], "i": shares["i"]})


def _outbreaks(
    setting: Setting, config: SingleCaseConfig, times: Floats, seed: int
) -> pd.DataFrame:
    """The first runs from one case that reach the prevalence ``align``."""
    batches, found = [], 0
    for batch in range(_MOST_BATCHES):
        runs = trajectories(
            model_of(setting, config.rates),
            population=setting.population,
            times=times,
            runs=config.outbreaks,
            seed=derive_seed(seed, "limit", "single case", batch),
            align=config.align,
        )
        batches.append(runs.assign(run=runs.run + batch * config.outbreaks))
        if (found := found + runs.run.nunique()) >= config.outbreaks:
            return pd.concat(batches)[["run", "t", "s", "i"]].head(config.outbreaks * len(times))
    raise InputError(
        f"limit.single_case: only {found} of {_MOST_BATCHES * config.outbreaks:,} runs reach a "
        f"prevalence of {config.align:g}; lower align, or raise the rates"
    )


def _joined(panels: Iterable[Comparison]) -> Comparison:
    return Comparison(*map(pd.concat, zip(*panels, strict=True)))
