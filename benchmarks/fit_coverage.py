"""How often a fit's 95% intervals hold the truth, on data from the stochastic simulator.

Each curve is one epidemic among 200,000 people, from 40 cases. It has the chance variation that the
limit lacks, so the likelihood is not exactly that of the data, as with real ones.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

import epilayers
from epilayers import Model
from fit_data import case_curve, derived_truth, household_study

SETS = {"households": 200, "cases": 100, "both": 100}
ACCEPTED = (0.88, 0.99)

POPULATION, INITIAL, DAYS, DELAY = 200_000, 40, 100, {"mean": 4.0, "shape": 3.0}
KINDS = {(1, 0): 60, (2, 0): 80, (3, 0): 50, (4, 0): 40, (2, 1): 40, (3, 1): 30}
TRUTH = {
    "general_rate": 0.2,
    "household.rate": 0.08,
    "lockdown.scale.general": 0.4,
    "escape": 0.85,
    "epsilon": INITIAL / POPULATION,
    "reporting": 0.1,
    "dispersion": 25,
}
RANGES = {
    "general_rate": (0.01, 2),
    "household.rate": (0.001, 5),
    "lockdown.scale.general": (0, 1),
    "escape": (0, 1),
    "epsilon": (1e-7, 0.01),
    "reporting": (0.001, 1),
}
ESTIMATED = {
    "households": ["household.rate", "escape"],
    "cases": ["general_rate", "lockdown.scale.general", "epsilon", "reporting"],
    "both": ["general_rate", "household.rate", "escape", "epsilon", "reporting"],
}


def true_model(kind: str) -> Model:
    layers = {
        "household": {"rate": TRUTH["household.rate"], "sizes": "france"},
        "workplace": {"rate": 0.015, "sizes": [1] * 12},
    }
    lockdown = {"start": 35, "scale": {"general": TRUTH["lockdown.scale.general"]}}
    return Model(
        general_rate=TRUTH["general_rate"],
        recovery_rate=0.25,
        infectious_shape=2 if kind == "households" else 1,
        layers=layers,
        measures={"lockdown": lockdown} if kind == "cases" else {},
    )


def fit_keys(kind: str, number: int) -> dict[str, Any]:
    """A data set, and the fit that is asked of it."""
    model, rng = true_model(kind), np.random.default_rng([number, list(SETS).index(kind)])
    keys: dict[str, Any] = {"model": model, "draws": 100}
    keys["parameters"] = {name: RANGES[name] for name in ESTIMATED[kind]}
    if kind != "cases":
        keys["households"] = {"table": household_study(model, KINDS, TRUTH["escape"], rng)}
    if kind != "households":
        reports = {name: TRUTH[name] for name in ("reporting", "dispersion")}
        table = case_curve(
            model, rng, population=POPULATION, initial=INITIAL, days=DAYS, delay=DELAY, **reports
        )
        keys["cases"] = {
            "table": table,
            "cumulative": False,
            "population": POPULATION,
            "delay": DELAY,
        }
    return keys


def measure(kind: str, numbers: range) -> tuple[pd.DataFrame, pd.Series]:
    """Each data set's estimates beside the truth, and how many sets had each kind of warning."""
    derived = derived_truth(true_model(kind))
    tables = []
    warned: list[str] = []
    for number in numbers:
        result = epilayers.fit(fit_keys(kind, number), seed=number)
        table = result.tables()["estimates"]
        tables.append(table.assign(truth=table.parameter.map(TRUTH | derived)))
        warned += set(result.warnings.kind)
    return pd.concat(tables), pd.Series(warned, dtype=str).value_counts()


def summary(estimates: pd.DataFrame) -> pd.DataFrame:
    """The share of intervals that hold the truth, and the median estimate."""
    held = estimates.truth.between(estimates.low, estimates.high)
    groups = estimates.assign(held=held).groupby("parameter", sort=False)
    return groups.agg(
        truth=("truth", "first"), median=("value", "median"), coverage=("held", "mean")
    )


def show(title: str, table: pd.DataFrame, warned: pd.Series) -> None:
    warnings = ", ".join(f"{name} in {count}" for name, count in warned.items())
    print(f"{title}; warnings: {warnings or 'none'}")
    print(f"  {'':<32}{'truth':>10}{'median':>10}{'coverage':>10}")
    for name, truth, median, coverage in table.itertuples():
        print(f"  {name:<32}{truth:>10.4g}{median:>10.4g}{verdict(coverage)}", flush=True)


def verdict(coverage: float) -> str:
    return f"{coverage:>10.1%}" + (
        "" if ACCEPTED[0] <= coverage <= ACCEPTED[1] else "  outside 88 to 99%"
    )


def main(kinds: tuple[str, ...] = tuple(SETS)) -> None:
    for kind in kinds:
        estimates, warned = measure(kind, range(SETS[kind]))
        show(f"{kind}: {SETS[kind]} data sets", summary(estimates), warned)


if __name__ == "__main__":
    main(tuple(sys.argv[1:] or SETS))
