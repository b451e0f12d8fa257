"""The time of fits and of a forecast on two cores, once imported and compiled."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epilayers import Model, fit, forecast
from fit_data import case_curve

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
LAYERS = {
    "household": {"rate": 0.1, "sizes": "france"},
    "workplace": {"rate": 0.004, "sizes": "ile-de-france"},
}


def households() -> dict[str, Any]:
    return {
        "model": Model(general_rate=0, recovery_rate=1 / 4.1, infectious_shape=2, layers=LAYERS),
        "households": {"table": EXAMPLES / "fit_households.csv"},
        "parameters": {"household.rate": (0.001, 5), "escape": (0, 1)},
    }


def seir() -> dict[str, Any]:
    """Workplaces of up to 50, and 100 days of one simulated epidemic with a lockdown."""
    lockdown = {"lockdown": {"start": 45, "scale": {"general": 0.4}}}
    model = Model(
        general_rate=0.3, recovery_rate=0.25, latent_rate=0.5, layers=LAYERS, measures=lockdown
    )
    reports: dict[str, Any] = {"population": 1_000_000, "delay": {"mean": 4, "shape": 3}}
    rng = np.random.default_rng(0)
    table = case_curve(model, rng, initial=100, days=100, reporting=0.1, dispersion=25, **reports)
    return {
        "model": model,
        "cases": {"table": table, "cumulative": False, **reports},
        "parameters": {
            "general_rate": (0.01, 2),
            "lockdown.scale.general": (0, 1),
            "epsilon": (1e-7, 0.01),
            "reporting": (0.001, 1),
        },
    }


def seir_forecast(draws: int = 200) -> Callable[[], object]:
    """The same model for 150 days, with a report, over draws that all differ."""
    reports = {"cases": {"reporting": 0.1, "delay": {"mean": 4, "shape": 3}, "dispersion": 25}}
    model = seir()["model"].replace(population=1_000_000, epsilon=1e-4, reports=reports)
    centres = {"general_rate": 0.3, "lockdown.scale.general": 0.4, "epsilon": 1e-4}
    factors = np.random.default_rng(0).lognormal(0, [0.03, 0.1, 0.2], (draws, 3))
    table = pd.DataFrame(factors, columns=list(centres)) * pd.Series(centres)
    return partial(forecast, model, 150, draws=table, cores=2)


def timed(name: str, work: Callable[[], object]) -> None:
    wall, cpu = time.perf_counter(), time.process_time()
    work()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{name:28}{wall:7.2f} s, {cpu:6.2f} s of CPU", flush=True)


def main() -> None:
    for name, keys in {"Tecumseh's households": households(), "SEIR, 4 parameters": seir()}.items():
        fit(keys | {"starts": 2, "draws": 100}, cores=2)
        timed(name, partial(fit, keys, cores=2))
    timed("SEIR, forecast of 200 draws", seir_forecast())


if __name__ == "__main__":
    main()
