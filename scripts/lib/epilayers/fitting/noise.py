"""Noise that the negative binomial law leaves out, and how much it widens the intervals.

Counts are not independent. A chance surplus of infections has offspring, and leaves fewer
susceptibles. To first order, about the fitted incidence i and with g the law of generation times,

    δi(t) = R(t) Σ_s g(t − s) (δi(s) + η(s)) − a(t) i(t) Σ_{s<t} δi(s) + ξ(t)        R = i/(g ∗ i)

where ξ is Poisson noise, and η that of infectious periods. The depletion a(t) is the one under
which the limit's own response to ε solves the equation. Layers enter through i and a alone, so this
is an approximation; ``benchmarks/fit_coverage.py`` measures how good.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import gammainc, gammaincc, ndtri
from scipy.stats import nbinom

from epilayers.fitting.likelihood import Likelihood
from epilayers.fitting.search import Point, covariance, slopes
from epilayers.model import Model
from epilayers.support.arrays import Floats

_NUDGE = 0.01  # of log ε
_FEW = 5.0  # cases; an epidemic that has had fewer and lives on cannot vary as first order says
_MOST_START_VARIANCE = math.pi**2 / 6  # of log ε: that of an outbreak from a single case
_SURE = 3.1  # standard errors, passed by chance once in a thousand


class EpidemicNoise(NamedTuple):
    factor: float = 1.0  # on the variance of the parameter that it disturbs most
    start_variance: float = 0.0  # that it adds to log ε


def epidemic_noise(likelihood: Likelihood, best: Point) -> EpidemicNoise:
    curve, expected = likelihood.curve, likelihood.expected(best.position)
    free = [i for i in range(likelihood.size) if i != likelihood.index("dispersion")]
    if not (curve and expected and free):
        return EpidemicNoise()
    values, model = likelihood.values(best.position), likelihood.model(best.position)
    ever, fewer = (
        curve.ever_infected(model, values["epsilon"] * math.exp(-x)) for x in (0.0, _NUDGE)
    )
    size = curve.curve.population
    # Cell 0 holds those who were infected before the first edge.
    cases = size * np.diff(ever, prepend=0).clip(0)
    response = (cases - size * np.diff(fewer, prepend=0).clip(0)) / _NUDGE
    offspring, feedback = _renewal(model, curve.edges, cases, response, size)
    reported = curve.reported(values["reporting"], likelihood.weekday_factors(best.position))
    reports = reported[:, None] * np.pad(curve.chances, ((0, 0), (1, 0)))

    def means(position: Floats) -> Floats:
        found = likelihood.expected(position)
        return found.cases if found else np.full(len(reported), np.inf)

    # A column of weights says how an estimate moves with each count.
    variances = expected.cases * (1 + expected.cases / values["dispersion"])
    weights = slopes(means, best.position, free, 2e-5) @ covariance(best, free) / variances[:, None]
    start_weights = np.zeros(len(variances))
    if (start := likelihood.index("epsilon")) is not None:
        bounds, place = likelihood.bounds["epsilon"], min(best.position[start], 1 - 1e-6)
        scale = math.log(bounds.at(place + 1e-6) / bounds.at(place)) / 1e-6
        start_weights = scale * weights[:, free.index(start)]
        shift = reports @ response  # which ε takes up
        weights -= np.outer(shift / variances, shift @ weights) / (
            shift**2 @ (1 / variances) + 1e-99
        )
    others = [free.index(i) for i in free if i != start and i < len(likelihood.names)]
    weights = np.column_stack([start_weights, weights[:, others]])

    direct = reports.T @ weights
    total = solve_triangular(np.eye(len(cases)) - feedback, direct, trans="T", lower=True)
    noisy = cases * (cases.cumsum() / _FEW).clip(max=1)
    added = (noisy * np.append(False, curve.edges[1:] > 0)) @ (total**2 - direct**2)
    added += noisy @ (offspring.T @ total) ** 2 / model.infectious_shape
    factors = 1 + added[1:] / (variances @ weights[:, 1:] ** 2 + 1e-99)
    return EpidemicNoise(
        float(np.nan_to_num(factors, nan=1).max(initial=1).clip(max=1e6)),
        float(np.nan_to_num(added[0]).clip(0, _MOST_START_VARIANCE)),
    )


def _renewal(
    model: Model, edges: Floats, cases: Floats, response: Floats, population: float
) -> tuple[Floats, Floats]:
    """[t, s]: the infections in cell t from one more in cell s, without and with depletion."""
    history = model.history
    ages = np.linspace(
        0, min(edges[-1] - edges[0], 30 * sum(x.mean for x in history.periods)), 1000
    )
    infectious = gammaincc(history.infectious.shape, history.infectious.stage_rate * ages)
    if latent := history.latent:
        onsets = np.diff(gammainc(latent.shape, latent.stage_rate * ages))
        infectious = np.convolve(infectious, onsets)[: len(ages)]
    times = np.append(edges[0], (edges[:-1] + edges[1:]) / 2)
    offspring = np.tril(np.interp(times[:, None] - times, ages, infectious, right=0) + 1e-30, -1)
    offspring *= (cases / (offspring @ cases + 1e-99))[:, None]

    earlier = response.cumsum() - response
    lost = (offspring @ response - response) / np.where(earlier == 0, np.inf, earlier)
    susceptible = (population * (1 - model.immune) - cases.cumsum()).clip(1)
    depletion = lost.clip(0, 5 * cases / susceptible)
    return offspring, offspring - np.tril(np.outer(depletion, np.ones(len(cases))), -1)


def normal_scores(
    observed: Floats, expected: Floats, dispersion: float, rng: np.random.Generator
) -> Floats:
    """Randomised quantile residuals: independent and standard normal, if the model is right."""
    law, counts = nbinom(dispersion, dispersion / (dispersion + expected)), observed.round()
    levels = law.cdf(counts - 1) + rng.random(len(counts)) * law.pmf(counts)
    return ndtri(levels.clip(1e-9, 1 - 1e-9))


def persistence(scores: Floats) -> float:
    """The correlation of a residual with the next, if it is beyond chance; 0 otherwise."""
    correlation = float(scores[1:] @ scores[:-1] / (scores @ scores))
    # A fit takes some of it up, so the correlation of a right model's residuals is under 0.
    return correlation if correlation * math.sqrt(len(scores)) > _SURE - 0.5 else 0.0
