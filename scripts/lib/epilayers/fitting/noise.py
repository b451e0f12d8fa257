"""Noise that the negative binomial law leaves out, and how much it widens the intervals.

Counts are not independent. A chance surplus of infections has offspring, and leaves fewer
susceptibles. To first order, about the fitted incidence i and with g the law of generation times,

    δi(t) = R(t) Σ_s g(t − s) (δi(s) + η(s)) − a(t) i(t) Σ_{s<t} δi(s) + ξ(t)        R = i/(g ∗ i)

where ξ is Poisson noise, and η that of how much each case transmits. The depletion a(t) is the one
under which the limit's own response to ε solves the equation. Layers enter through i and a alone,
so this is an approximation; ``benchmarks/fit_coverage.py`` measures how good.

Only the directions in which the parameters move the curve matter. The residuals are scaled down
along those by what they gain in variance, which gives the likelihood the curvature of the sandwich
estimator, and leaves its maximum and its ridges where they are.
"""

import math

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import betainc, ndtri

from epilayers.fitting.generations import infectivity_by_age, pressure_variation
from epilayers.fitting.likelihood import Likelihood, Widening
from epilayers.fitting.search import CURVE_STEP, Point, covariance, slopes
from epilayers.model import Model
from epilayers.model.numbers import with_numbers
from epilayers.support.arrays import Floats

_NUDGE = 0.01  # of log ε
_FEW = 5.0  # cases; an epidemic that has had fewer and lives on cannot vary as first order says
_MOST_START_VARIANCE = math.pi**2 / 6  # of log ε: that of an outbreak from a single case
_SURE = 3.1  # standard errors, passed by chance once in a thousand


def widening(likelihood: Likelihood, best: Point, correlation: float) -> tuple[Widening, float]:
    """With the variance that the luck of the first cases adds to an estimated log ε.

    That luck shifts the whole curve, often too far for first order, so it is kept apart.
    """
    curve, expected = likelihood.curve, likelihood.expected(best.position)
    assert curve
    assert expected
    rows, start = len(curve.observed), likelihood.index("epsilon")

    def means(position: Floats) -> Floats:
        found = likelihood.expected(position)
        return found.cases if found else np.full(rows, np.inf)

    free = [i for i in range(likelihood.size) if i != likelihood.index("dispersion")]
    free.sort(key=lambda index: index != start)
    moves = slopes(means, best.position, free, CURVE_STEP)
    acting = np.flatnonzero(moves.any(axis=0))

    dispersion, gaps = likelihood.dispersion(best.position), curve.observed - expected.cases
    deviations = np.sqrt(expected.cases * (1 + expected.cases / dispersion))
    basis = _basis(moves[:, acting] / deviations[:, None])
    added = _added_covariance(likelihood, best, basis / deviations[:, None])
    start_variance = 0.0
    if start is not None and 0 in acting:
        bounds, place = likelihood.bounds["epsilon"], min(best.position[start], 1 - 1e-6)
        scale = math.log(bounds.at(place + 1e-6) / bounds.at(place)) / 1e-6
        weights = scale * (moves @ covariance(best, free)[0] / deviations) @ basis
        start_variance = weights @ added @ weights
        added[0] = added[:, 0] = 0
        start_variance -= weights @ added @ weights

    # Bartlett's factor, for a dispersion that few counts underestimate; and that of an AR(1) noise.
    factor = rows / max(rows - len(acting) - 0.5, 0.5) if "dispersion" in likelihood.names else 1.0
    persistent = (1 + correlation) / (1 - correlation)
    variances, axes = np.linalg.eigh(np.eye(len(added)) + added)
    # The same directions for the deviance residuals, which are the ones that a fit uses.
    residuals = abs(curve.residuals(expected.cases, dispersion))
    ratios = np.where(residuals > 1e-3, abs(gaps) / deviations / residuals.clip(1e-3), 1)
    directions = _basis(moves[:, acting] * (ratios / deviations)[:, None]) @ axes
    return (
        Widening(factor * persistent, directions, (variances / persistent).clip(1, 1e6)),
        float(np.clip(start_variance, 0, _MOST_START_VARIANCE)),
    )


def _basis(columns: Floats) -> Floats:
    """An orthonormal basis, by QR."""
    basis, triangle = np.linalg.qr(columns)
    return basis * np.where(np.diag(triangle) < 0, -1, 1)


def _added_covariance(likelihood: Likelihood, best: Point, weights: Floats) -> Floats:
    """What chance in the epidemic adds to the covariance of these weighted sums of the counts."""
    curve = likelihood.curve
    assert curve
    values, model = likelihood.values(best.position), likelihood.model(best.position)
    nudged = with_numbers(model, {"epsilon": values["epsilon"] * math.exp(-_NUDGE)})
    ever, fewer, size = curve.ever_infected(model), curve.ever_infected(nudged), curve.population
    # Cell 0 holds those who were infected before the first edge.
    cases = size * np.diff(ever, prepend=0).clip(0)
    response = (cases - size * np.diff(fewer, prepend=0).clip(0)) / _NUDGE
    offspring, feedback = _renewal(model, curve.edges, cases, response, size)
    reported = curve.reported(values["reporting"], likelihood.weekday_factors(best.position))

    # [cell, sum]: the effect of one more infection, through its own report and in all.
    direct = np.pad(curve.chances, ((0, 0), (1, 0))).T @ (reported[:, None] * weights)
    total = solve_triangular(np.eye(len(cases)) - feedback, direct, trans="T", lower=True)
    by_period = offspring.T @ total
    noisy = cases * (cases.cumsum() / _FEW).clip(max=1)
    since_0 = noisy * np.append(False, curve.edges[1:] > 0)
    added = (total.T * since_0) @ total - (direct.T * since_0) @ direct
    return np.nan_to_num(added + (by_period.T * noisy) @ by_period * pressure_variation(model))


def _renewal(
    model: Model, edges: Floats, cases: Floats, response: Floats, population: float
) -> tuple[Floats, Floats]:
    """[t, s]: the infections in cell t from one more in cell s, without and with depletion."""
    ages, infectious = infectivity_by_age(model, edges[-1] - edges[0])
    susceptible = (population * (1 - model.arrays.people.immune_share) - cases.cumsum()).clip(1)
    imported = model.import_rate * susceptible * np.diff(edges, prepend=edges[0])
    times = np.append(edges[0], (edges[:-1] + edges[1:]) / 2)
    offspring = np.tril(np.interp(times[:, None] - times, ages, infectious, right=0) + 1e-30, -1)
    offspring *= ((cases - imported).clip(0) / (offspring @ cases + 1e-99))[:, None]

    earlier = response.cumsum() - response
    lost = (offspring @ response - response) / np.where(earlier == 0, np.inf, earlier)
    evenly = cases / susceptible  # in a well-mixed population
    depletion = lost.clip(0, 5 * evenly) if model.epsilon else evenly
    return offspring, offspring - np.tril(np.outer(depletion, np.ones(len(cases))), -1)


def normal_scores(
    observed: Floats, expected: Floats, dispersion: float, rng: np.random.Generator
) -> Floats:
    """Randomised quantile residuals: independent and standard normal, if the model is right."""
    counts, chance = observed.round(), dispersion / (dispersion + expected)
    below = np.where(counts > 0, betainc(dispersion, counts.clip(1), chance), 0)
    levels = below + rng.random(len(counts)) * (betainc(dispersion, counts + 1, chance) - below)
    return ndtri(levels.clip(1e-9, 1 - 1e-9))


def persistence(scores: Floats) -> float:
    """The correlation of a residual with the next, if it is beyond chance; 0 otherwise."""
    correlation = float(scores[1:] @ scores[:-1] / (scores @ scores))
    # A fit takes some of it up, so the correlation of a right model's residuals is under 0.
    return min(correlation, 0.98) if correlation * math.sqrt(len(scores)) > _SURE - 0.5 else 0.0
