"""The wall time of two fits on two cores, once imported and compiled."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from epilayers import Model, fit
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


def main() -> None:
    for name, keys in {"Tecumseh's households": households(), "SEIR, 4 parameters": seir()}.items():
        fit(keys | {"starts": 2, "draws": 100}, cores=2)
        start = time.perf_counter()
        result = fit(keys, cores=2)
        print(f"{name:24}{time.perf_counter() - start:7.2f} s, {len(result.warnings)} warning(s)")


if __name__ == "__main__":
    main()
