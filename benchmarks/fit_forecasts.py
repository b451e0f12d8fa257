"""How often fits to admissions and beds together hold the truth, and so do their forecasts.

Each data set is one epidemic of the stochastic simulator among 500,000 people, from 50 cases, with
a lockdown from day 45. The first 70 days are fitted. The fitted model and its draws then go to
``forecast``, whose bands are set against the next 14 days of the same epidemic.
"""

import sys
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import epilayers
from epilayers import Model
from fit_coverage import show, summary, verdict
from fit_data import derived_truth, hospital_counts

SETS, FITTED, AHEAD, DISPERSION = 100, 70, 14, 50
MODEL = Model(
    population=500_000,
    epsilon=1e-4,
    general_rate=0.36,
    stages={
        "latent": {"mean": 3, "next": "ill"},
        "ill": {"mean": 4, "infectivity": 1, "next": {"hospital": 0.04}},
        "hospital": {"mean": 9, "shape": 2},
    },
    layers={"household": {"rate": 0.1, "sizes": "france"}},
    measures={"lockdown": {"start": 45, "scale": {"general": 0.45}}},
    reports={"admissions": {"entering": "hospital"}, "beds": {"present": "hospital"}},
)
# The truth, and the range that the fit is given.
PARAMETERS = {
    "general_rate": (0.36, (0.05, 1.5)),
    "lockdown.scale.general": (0.45, (0, 1)),
    "epsilon": (1e-4, (1e-6, 0.01)),
    "hospital.mean": (9, (2, 30)),
}


class Measured(NamedTuple):
    estimates: pd.DataFrame  # each beside its truth
    forecasts: pd.DataFrame  # each day's bands, beside what was then observed
    warned: pd.Series  # how many sets had each kind of warning


def fit_keys(table: pd.DataFrame, **keys: Any) -> dict[str, Any]:
    columns = {"time_column": "day", "cumulative": False}
    return {
        "model": MODEL,
        "series": {
            name: {"table": table, "count_column": name, **columns} for name in MODEL.reports
        },
        "parameters": {name: ends for name, (_, ends) in PARAMETERS.items()},
        "starts": 2,
        "draws": 100,
        **keys,
    }


def measure(numbers: Iterable[int]) -> Measured:
    truth = {name: value for name, (value, _) in PARAMETERS.items()} | derived_truth(MODEL)
    estimates, forecasts, warned = [], [], []
    for number in numbers:
        table = hospital_counts(MODEL, np.random.default_rng(number), FITTED + AHEAD, DISPERSION)
        fit = epilayers.fit(fit_keys(table[:FITTED]), seed=number)
        found = fit.tables()["estimates"]
        estimates.append(found.assign(truth=found.parameter.map(truth)).dropna())
        warned += list(set(fit.warnings.kind))
        bands = epilayers.forecast(fit, FITTED + AHEAD, since=FITTED, seed=number).bands()
        for name in MODEL.reports:
            own = bands[bands.target == name]
            forecasts.append(own.assign(observed=table[name].to_numpy()[FITTED:]))
    warnings = pd.Series(warned, dtype=str).value_counts()
    return Measured(pd.concat(estimates), pd.concat(forecasts), warnings)


def band_coverage(forecasts: pd.DataFrame) -> pd.DataFrame:
    """By report, the share within the 95% band on all 14 days and on the last, and in the 50%."""
    within = forecasts.observed.between(forecasts.low, forecasts.high)
    shares = forecasts.assign(
        all_days=within,
        last_day=within.astype(float).where(forecasts.t == FITTED + AHEAD),
        half=forecasts.observed.between(forecasts.low_50, forecasts.high_50),
    )
    return shares.groupby("target")[["all_days", "last_day", "half"]].mean()


def report(measured: Measured, sets: int) -> None:
    show(f"admissions and beds: {sets} epidemics", summary(measured.estimates), measured.warned)
    for name, all_days, last_day, half in band_coverage(measured.forecasts).itertuples():
        print(f"  {f'95% band of {name}, days 1 to {AHEAD}':<52}{verdict(all_days)}")
        print(f"  {f'95% band of {name}, day {AHEAD}':<52}{verdict(last_day)}")
        print(f"  {f'50% band of {name}, days 1 to {AHEAD}':<52}{half:>10.1%}")


def main(sets: int = SETS) -> None:
    report(measure(range(sets)), sets)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
