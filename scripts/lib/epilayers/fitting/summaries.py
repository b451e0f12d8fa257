"""Tables that follow from the draws: derived values, and observed against fitted."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from epilayers.exact.reproduction import growth_rate, reproduction
from epilayers.exact.risk import basic_reproduction_number, outbreak_probability
from epilayers.fitting.draws import Draws
from epilayers.fitting.likelihood import Expected, Likelihood
from epilayers.fitting.problem import OWN_NUMBERS
from epilayers.fitting.search import Work
from epilayers.model import Model
from epilayers.support.arrays import Floats

ENDS = (0.025, 0.975)
_REPLICATES = 2000  # of the data, for a predictive band
_BAND = ["observed", "fitted", "low", "high"]


def derived_values(likelihood: Likelihood, positions: Floats, work: Work) -> pd.DataFrame:
    """A row for each position. A value is left out if some position has no formula for it."""
    functions: dict[str, Callable[[Model], float | None]] = {
        "reproduction_number": lambda model: reproduction(model)[0],
        "basic_reproduction_number": basic_reproduction_number,
        "growth_rate": growth_rate,
        "outbreak_probability": outbreak_probability,
    }
    of_model = [i for i, name in enumerate(likelihood.names) if name not in OWN_NUMBERS]
    _, firsts, rows = np.unique(positions[:, of_model], True, True, axis=0)
    models = [likelihood.model(position) for position in positions[firsts]]
    values = work.map(lambda model: [f(model) for f in functions.values()], models, " models")
    table = pd.DataFrame(np.array(values, float)[rows.ravel()], columns=list(functions))
    return table.dropna(axis="columns")


def household_table(
    likelihood: Likelihood, fitted: Expected, draws: Draws, work: Work
) -> pd.DataFrame:
    columns = ["susceptibles", "index", "infected"]
    if not (study := likelihood.study):
        return pd.DataFrame(columns=columns + _BAND)
    chances = np.array([each.households for each in draws.expected]) / study.totals
    rows = np.arange(_REPLICATES) % len(chances)
    counts = work.rng("households").binomial(study.totals.astype(int), chances[rows].clip(max=1))
    cells = pd.DataFrame(study.cells, columns=columns)
    return cells.assign(**_band(study.observed, fitted.households, counts))


def case_table(likelihood: Likelihood, fitted: Expected, draws: Draws, work: Work) -> pd.DataFrame:
    if not (curve := likelihood.curve):
        return pd.DataFrame(columns=["series", "t", "length", *_BAND])
    rng, rows = work.rng("cases"), np.arange(_REPLICATES) % len(draws.expected)
    means = np.array([each.cases for each in draws.expected])[rows]
    dispersions = np.array([likelihood.dispersion(each) for each in draws.positions])[rows, None]
    counts = rng.poisson(rng.gamma(dispersions, means / dispersions))
    data = curve.curve
    table = pd.DataFrame({"series": data.name, "t": data.times, "length": data.lengths})
    if origin := likelihood.problem.model.origin:
        dates = pd.Timestamp(origin) + pd.to_timedelta(table.t, unit="D")
        table.insert(1, "date", dates.dt.strftime("%Y-%m-%d"))
    return table.assign(**_band(curve.observed, fitted.cases, counts))


def _band(observed: Floats, fitted: Floats, counts: np.ndarray) -> dict[str, Floats]:
    low, high = np.quantile(counts, ENDS, axis=0, method="inverted_cdf")
    return dict(zip(_BAND, (observed, fitted, low, high), strict=True))
