"""Tables that follow from the draws: derived values, and observed against fitted."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from epilayers.exact.reproduction import growth_rate, is_estimated, reproduction
from epilayers.exact.risk import basic_reproduction_number, outbreak_probability
from epilayers.fitting import holdout
from epilayers.fitting.curve import CurveTerm, Series
from epilayers.fitting.draws import Draws, interpolated_counts
from epilayers.fitting.interpolation import Interpolation
from epilayers.fitting.likelihood import Expected, Likelihood
from epilayers.fitting.search import Work
from epilayers.forecasting.bands import REPLICATES, at_level, count_quantiles
from epilayers.model import Model
from epilayers.model.draws import UNDER
from epilayers.model.in_force import under
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

ENDS = (0.025, 0.975)
_REPLICATES = 2000  # of the data, for a predictive band
_DERIVED_ERROR = 0.005  # of an interpolated value, in standard deviations of the draws
_SAMPLED = 0.002  # the relative error of a growth rate that is sampled
_BAND = ["observed", "fitted", "low", "high"]
_LEVELS = {"low": 0.025, "high": 0.975, "low_50": 0.25, "high_50": 0.75}


def derived_values(likelihood: Likelihood, positions: Floats, work: Work) -> pd.DataFrame:
    """A row for each position. A value is left out if some position has no formula for it."""
    others = ("escape", "epsilon", *likelihood.of_reports)
    of_model = [i for i, name in enumerate(likelihood.names) if name not in others]
    _, firsts, rows = np.unique(positions[:, of_model], True, True, axis=0)
    models = [likelihood.model(position) for position in positions[firsts]]

    def exactly(function: Callable[[Model], float]) -> Floats:
        return np.array(work.map(function, models, " models"))[rows.ravel()]

    def smoothly(function: Callable[[Model], float | None], noise: float = 0.0) -> Floats:
        """The first position is the maximum, which is not interpolated."""

        def at(position: Floats) -> Floats:
            return np.array([function(likelihood.model(position))], float)

        def allowed(values: Floats) -> Floats:
            return _DERIVED_ERROR * values.std(axis=0) + noise * abs(values).mean(axis=0) + 1e-300

        drawn = Interpolation(at, of_model, allowed, work, " models")(positions[1:])
        return np.ravel(np.array([at(positions[0]), *drawn]))

    columns = {
        "reproduction_number": exactly(lambda model: reproduction(model)[0]),
        "basic_reproduction_number": smoothly(basic_reproduction_number),
        "growth_rate": smoothly(growth_rate, _SAMPLED * is_estimated(models[0])),
        "outbreak_probability": smoothly(outbreak_probability),
    }
    for name in likelihood.problem.model.measures:
        columns[UNDER + name] = exactly(partial(_reproduction_under, name))
    return pd.DataFrame(columns).dropna(axis="columns")


def _reproduction_under(name: str, model: Model) -> float:
    try:
        arrays = under(model, [name])
    except InputError:  # it leaves no one to be infected
        return 0.0
    return reproduction(arrays)[0]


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
    low, high = np.quantile(counts, ENDS, axis=0, method="inverted_cdf")
    return cells.assign(observed=study.observed, fitted=fitted.households, low=low, high=high)


def case_tables(
    likelihood: Likelihood, best: Floats, draws: Draws, work: Work
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Observed against fitted, with the held-out rows; and the scores of those, by report."""
    problem, fitted, scores = likelihood.problem, likelihood.expected(best), {}
    assert fitted
    dispersions = np.array([likelihood.dispersions(each) for each in draws.positions])
    names, tables = list(problem.series), []

    def add(series: Series, means: Floats, held: bool) -> Floats:
        """The first row of ``means`` is at the maximum, and the others are the draws'."""
        curve, own, rng = series.curve, means[:, series.rows], work.rng("counts", series.name)
        own_dispersions = dispersions[:, names.index(series.name)]
        quantiles = count_quantiles(
            own[1:], own_dispersions, rng, REPLICATES if held else _REPLICATES
        )
        title = curve.name if problem.section(series.name) == series.name else series.name
        columns: dict[str, Any] = {"series": title, "t": curve.times, "length": curve.lengths}
        columns |= {"observed": curve.counts, "fitted": own[0]}
        columns |= {key: at_level(quantiles, level) for key, level in _LEVELS.items()}
        present = bool(problem.model.reports[series.name].present)
        tables.append(
            pd.DataFrame(columns).assign(report=series.name, present=present, held_out=held)
        )
        return quantiles

    for series in likelihood.series:
        add(series, np.array([each.cases for each in (fitted, *draws.expected)]), held=False)
    if problem.series and problem.held_series:
        term = CurveTerm(problem.held_series, problem.model, problem.tolerance)
        means = _forecast(likelihood, term, best, draws, work)
        for series in term.series:
            past, report = problem.fitted_series[series.name], problem.model.reports[series.name]
            quantiles = add(series, means, held=True)
            scores[series.name] = holdout.scores(
                past, series.curve, quantiles, bool(report.present)
            )
    scored = pd.DataFrame(list(scores.values()), list(scores), list(holdout.SCORES))
    if not tables:
        return pd.DataFrame(columns=["series", "t", "length", *_BAND]), scored.rename_axis("report")
    table = pd.concat(sorted(tables, key=lambda x: names.index(x.report[0])), ignore_index=True)
    if origin := problem.model.origin:
        dates = pd.Timestamp(origin) + pd.to_timedelta(table.t, unit="D")
        table.insert(1, "date", dates.dt.strftime("%Y-%m-%d"))
    return table, scored.rename_axis("report")


def _forecast(
    likelihood: Likelihood, term: CurveTerm, best: Floats, draws: Draws, work: Work
) -> Floats:
    """[position, row]: the means of counts that were not fitted, at the maximum and the draws."""

    def due(position: Floats) -> Floats:
        model = likelihood.model(position)
        return term.due(model.reports, term.epidemic(model))

    drawn = interpolated_counts(likelihood, term, due, best, work)(draws.positions)
    pairs = zip([best, *draws.positions], [due(best), *drawn], strict=True)
    return np.array([term.expected(likelihood.model(x).reports, np.asarray(y)) for x, y in pairs])
