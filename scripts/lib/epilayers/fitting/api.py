"""Fit a model to a household study, series of counts, or both."""

import logging
import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from epilayers.exact.reproduction import warn_unless_plain
from epilayers.fitting import diagnostics
from epilayers.fitting.diagnostics import Caution
from epilayers.fitting.draws import draw
from epilayers.fitting.file import FitLike, as_problem
from epilayers.fitting.likelihood import Likelihood
from epilayers.fitting.noise import widening
from epilayers.fitting.problem import Problem
from epilayers.fitting.profiles import LEVEL, Profiles, profiles
from epilayers.fitting.result import Fit, contact_rates
from epilayers.fitting.scatter import Scatter, scatter
from epilayers.fitting.search import SAME, Point, Work, covariance, maxima, maximise, polished
from epilayers.fitting.summaries import ENDS, case_tables, derived_values, household_table
from epilayers.model import Model
from epilayers.model.draws import LUCK
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_CORES, MAX_SEED, whole_number


class _Intervals(NamedTuple):
    likelihood: Likelihood  # that they come from, with the cases' further noise
    profiles: Profiles
    start_variance: float  # to be added to that of log ε


def fit(source: FitLike, *, seed: int = 0, cores: int = 1, progress: bool = False) -> Fit:
    """Maximum-likelihood estimates, with 95% profile intervals and draws. Read its ``warnings``.

    ``source`` is the path of a fit file, or the same keys as a mapping, in which ``model`` may be a
    ``Model`` and each ``table`` a DataFrame. The result depends on ``seed``, and not on ``cores``.
    """
    seed, cores = (
        whole_number("seed", seed, 0, MAX_SEED),
        whole_number("cores", cores, 1, MAX_CORES),
    )
    problem, work = as_problem(source), Work(seed, cores, progress)
    warn_unless_plain(problem.model)
    likelihood = Likelihood(problem)
    _say_what_is_taken_from_the_model(problem)

    found = maxima(likelihood, work)
    best, intervals = found[0], _intervals(likelihood, found, work)
    if likelihood.at(intervals.profiles.best.position) > best.value + SAME:
        best = polished(likelihood, intervals.profiles.best.position)  # a profile came upon it
        intervals = _intervals(likelihood, [best, *found], work)
    draws = draw(intervals.likelihood, intervals.profiles, work)

    fitted = likelihood.expected(best.position)
    assert fitted
    cases, scores = case_tables(likelihood, best.position, draws, work)
    cautions = [
        *diagnostics.of_search(likelihood, found, intervals.profiles, draws.effective),
        *diagnostics.of_households(likelihood, fitted),
        *diagnostics.of_curves(likelihood, best, _scatters(likelihood, best, work)),
        *diagnostics.of_holdout(scores),
        *diagnostics.of_intervals(likelihood, intervals.profiles),
    ]
    derived = derived_values(likelihood, np.vstack([best.position, draws.positions]), work)
    value, drawn = derived.iloc[0], derived.iloc[1:].reset_index(drop=True)
    low, high = drawn.quantile(ENDS[0]).clip(upper=value), drawn.quantile(ENDS[1]).clip(lower=value)
    values = likelihood.values(best.position)
    weekdays = {
        day if problem.section(name) == name else f"{name}.{day}": factor
        for name, days in likelihood.weekday_factors(best.position[len(likelihood.names) :]).items()
        for day, factor in days.items()
    }
    sampled = pd.DataFrame(_numbers(likelihood, position) for position in draws.positions)
    return Fit(
        estimates=_estimates(likelihood, best, intervals),
        derived=pd.DataFrame({"value": value, "low": low, "high": high}).rename_axis("parameter"),
        warnings=pd.DataFrame(
            [(kind, ", ".join(names), message) for kind, names, message in cautions],
            columns=list(Caution._fields),
        ),
        draws=_with_start_luck(sampled, likelihood, intervals.start_variance, work).join(drawn),
        households=household_table(likelihood, fitted, draws, work),
        cases=cases,
        model=Model(**likelihood.model(best.position).model_dump()),
        log_likelihood=best.value,
        fixed={name: value for name, value in values.items() if name not in likelihood.names},
        weekdays=weekdays,
        widening=_widest(likelihood, best, intervals.profiles.best),
        assumed=_assumed(likelihood),
        holdout=scores,
    )


def _say_what_is_taken_from_the_model(problem: Problem) -> None:
    log, model = logging.getLogger("epilayers"), problem.model
    immune = model.arrays.people.immune_share or "immune" in problem.parameters
    if problem.households and not problem.households.screened and immune:
        log.info(
            "Some of the study's susceptibles are taken for immune, as in the model. If it counted "
            "only those who could be infected, set screened: true."
        )
    if problem.series and model.epsilon and "epsilon" not in problem.parameters:
        log.warning(
            "epsilon is fixed at the model's %g. To estimate it, give it a range under parameters.",
            model.epsilon,
        )
    for series in problem.series:
        name, given = problem.name_of(series, "dispersion"), model.reports[series].dispersion
        if given and name not in problem.parameters:
            log.info("%s is fixed at the model's %g. To estimate it, give it a range.", name, given)


def _numbers(likelihood: Likelihood, position: Floats) -> dict[str, float]:
    """A draw: every parameter, and the weekday factors under the model's names for them."""
    factors = likelihood.weekday_factors(position[len(likelihood.names) :])
    days = {f"{name}.weekdays.{day}": x for name in factors for day, x in factors[name].items()}
    return likelihood.values(position) | days


def _assumed(likelihood: Likelihood) -> tuple[str, ...]:
    """The contact rates that are not estimated, or that no data bear on."""
    problem, informed = likelihood.problem, set(likelihood.names)
    if problem.households and not problem.series:
        informed &= {f"{problem.households.layer}.rate"}
    return tuple(name for name in contact_rates(problem.model) if name not in informed)


def _with_start_luck(
    draws: pd.DataFrame, likelihood: Likelihood, variance: float, work: Work
) -> pd.DataFrame:
    """Add to log ε the variance that its interval has from the luck of the first cases.

    The counts show ε times that luck, which is the start from which the limit follows them.
    """
    if not variance:
        return draws
    levels = (work.rng("start").permutation(len(draws)) + 0.5) / len(draws)
    epsilon, bounds = draws.epsilon * np.exp(variance**0.5 * ndtri(levels)), likelihood.bounds
    epsilon = epsilon.clip(bounds["epsilon"].low, bounds["epsilon"].high)
    return draws.assign(epsilon=epsilon, **{LUCK: draws.epsilon / epsilon})


def _scatters(likelihood: Likelihood, best: Point, work: Work) -> list[Scatter]:
    expected, model = likelihood.expected(best.position), likelihood.model(best.position)
    assert expected
    rng = work.rng("scores")
    return [scatter(each, model, expected.cases[each.rows], rng) for each in likelihood.series]


def _intervals(likelihood: Likelihood, found: list[Point], work: Work) -> _Intervals:
    """Give the cases less weight where their noise is not independent, and then profile."""
    best, start_variance = found[0], 0.0
    if any(series.curve.widen for series in likelihood.series):
        noise, start_variance = widening(likelihood, best, _scatters(likelihood, best, work))
        likelihood = likelihood.widened(noise)
        others = [each._replace(value=likelihood.at(each.position)) for each in found[1:]]
        found = [maximise(likelihood, best.position), *others]
    return _Intervals(likelihood, profiles(likelihood, found, work), start_variance)


def _widest(likelihood: Likelihood, plain: Point, widened: Point) -> float:
    """The largest ratio of a parameter's standard errors."""
    every = list(range(likelihood.size))
    ratios = np.diag(covariance(widened, every)) / np.diag(covariance(plain, every))
    return math.sqrt(ratios[: len(likelihood.names)].max(initial=1))


def _estimates(likelihood: Likelihood, best: Point, intervals: _Intervals) -> pd.DataFrame:
    rows, values = {}, likelihood.values(best.position)
    for name, ends in zip(likelihood.names, intervals.profiles.ends, strict=True):
        bounds, value = likelihood.bounds[name], values[name]
        low, high = min(bounds.at(ends[0].place), value), max(bounds.at(ends[1].place), value)
        if name == "epsilon":  # the luck of the first cases shifts the whole curve
            luck = LEVEL * math.sqrt(intervals.start_variance)
            low = max(value / math.exp(math.hypot(math.log(value / low), luck)), bounds.low)
            high = min(value * math.exp(math.hypot(math.log(high / value), luck)), bounds.high)
        rows[name] = {"value": value, "low": low, "high": high}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
