"""Noise that the negative binomial law leaves out, and how much it widens the intervals.

Counts are not independent. A chance surplus of infections has offspring, and leaves fewer
susceptibles. To first order, about the fitted incidence i and with g the law of generation times,

    δi(t) = R(t) Σ_s g(t − s) (δi(s) + η(s)) − a(t) i(t) Σ_{s<t} δi(s) + ξ(t)        R = i/(g ∗ i)

where ξ is Poisson noise, and η that of how much each case transmits. The depletion a(t) is the one
under which the limit's own response to ε solves the equation. Layers enter through i and a alone,
so this is an approximation; ``benchmarks/fit_coverage.py`` measures how good.

Counts also share people: see ``courses``.

Only the directions in which the parameters move the curve matter. The residuals are scaled down
along those by what they gain in variance, which gives the likelihood the curvature of the sandwich
estimator, and leaves its maximum and its ridges where they are.
"""

import math

import numpy as np
from scipy.linalg import solve_triangular

from epilayers.fitting.courses import Counted, Courses
from epilayers.fitting.generations import infectivity_by_age, pressure_variation
from epilayers.fitting.likelihood import Likelihood, Widening
from epilayers.fitting.scatter import Scatter
from epilayers.fitting.search import CURVE_STEP, Point, covariance, slopes
from epilayers.forecasting.steps import longest
from epilayers.model import Model
from epilayers.model.numbers import with_numbers
from epilayers.model.reports import Report
from epilayers.support.arrays import Floats

_NUDGE = 0.01  # of log ε
_FEW = 5.0  # cases; an epidemic that has had fewer and lives on cannot vary as first order says
_MOST_START_VARIANCE = math.pi**2 / 6  # of log ε: that of an outbreak from a single case
_CELLS, _CELLS_A_ROW, _MAX_CELLS = 500, 4, 3000


def widening(
    likelihood: Likelihood, best: Point, scatters: list[Scatter]
) -> tuple[Widening, float]:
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

    free = [i for i in range(likelihood.size) if i not in likelihood.apart]
    free.sort(key=lambda index: index != start)
    moves = slopes(means, best.position, free, CURVE_STEP)
    acting = np.flatnonzero(moves.any(axis=0))

    dispersions, gaps = likelihood.dispersions(best.position), curve.observed - expected.cases
    deviations = np.sqrt(expected.cases * (1 + expected.cases / dispersions[curve.series_of]))
    basis = _basis(moves[:, acting] / deviations[:, None])
    widened = np.array([each.curve.widen for each in curve.series])[curve.series_of]
    sums = basis * (widened / deviations)[:, None]
    added, shared = _added_covariances(likelihood, best, sums)
    for series, each in zip(curve.series, scatters, strict=True):
        if each.lasting is not None:
            shared += sums[series.rows].T @ each.lasting @ sums[series.rows]
    start_variance = 0.0
    if start is not None and 0 in acting:
        bounds, place = likelihood.bounds["epsilon"], min(best.position[start], 1 - 1e-6)
        scale = math.log(bounds.at(place + 1e-6) / bounds.at(place)) / 1e-6
        weights = scale * (moves @ covariance(best, free)[0] / deviations) @ basis
        start_variance = weights @ added @ weights
        added[0] = added[:, 0] = 0
        start_variance -= weights @ added @ weights

    # Bartlett's factor, for a dispersion that few counts underestimate; and that of an AR(1) noise.
    factor = rows / max(rows - len(acting) - 0.5, 0.5) if likelihood.apart else 1.0
    correlations = widened * np.array([each.correlation for each in scatters])[curve.series_of]
    persistent = (1 + correlations) / (1 - correlations)
    modelled = np.eye(len(added)) + added + shared
    variances, axes = np.linalg.eigh(_larger(modelled, (basis.T * persistent) @ basis))
    pairs = zip(curve.series, scatters, strict=True)
    worth = np.array([each.worth if series.curve.widen else 1.0 for series, each in pairs])
    # The same directions for the deviance residuals, which are the ones that a fit uses.
    residuals = abs(curve.residuals(expected.cases, dispersions))
    ratios = np.where(residuals > 1e-3, abs(gaps) / deviations / residuals.clip(1e-3), 1)
    directions = _basis(moves[:, acting] * (ratios / deviations)[:, None]) @ axes
    least = float(persistent.min())
    variances = (variances / least).clip(1, 1e6)
    return (
        Widening(factor * least, directions, variances, worth, factor),
        float(np.clip(start_variance, 0, _MOST_START_VARIANCE)),
    )


def _basis(columns: Floats) -> Floats:
    """An orthonormal basis, by QR."""
    basis, triangle = np.linalg.qr(columns)
    return basis * np.where(np.diag(triangle) < 0, -1, 1)


def _larger(first: Floats, second: Floats) -> Floats:
    """A covariance with the larger of their variances, along each axis that these two share."""
    root = np.linalg.cholesky(second)
    ratios, axes = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, first).T))
    return (root @ axes * ratios.clip(1)) @ (root @ axes).T


def _added_covariances(likelihood: Likelihood, best: Point, sums: Floats) -> tuple[Floats, Floats]:
    """Of these weighted sums of the counts: from chance in the epidemic, and from shared people."""
    curve, epidemic = likelihood.curve, likelihood.epidemic(best.position)
    model, size = likelihood.model(best.position), likelihood.problem.model.population
    assert curve and epidemic and size and model.epsilon is not None
    edges = _cells(likelihood, model, epidemic.beginning)
    nudged = curve.epidemic(with_numbers(model, {"epsilon": model.epsilon * math.exp(-_NUDGE)}))
    kinds = epidemic.channels_of(Report())
    # Cell 0 holds those who were infected before the first edge.
    by_kind = size * np.diff([epidemic.share(x, edges) for x in kinds], prepend=0).clip(0)
    cases, fewer = by_kind.sum(axis=0), np.diff(nudged.share(kinds.sum(axis=0), edges), prepend=0)
    response = (cases - size * fewer.clip(0)) / _NUDGE
    offspring, feedback = _renewal(model, edges, cases, response, size)

    counted = [
        Counted(report, x.steps.chances(report, edges), x.steps.reported(report), sums[x.rows])
        for x in curve.series
        for report in [model.reports[x.name]]
    ]
    # [cell, sum]: the effect of one more infection, through its own reports and in all.
    direct, shared = np.zeros((len(cases), sums.shape[1])), np.zeros((sums.shape[1],) * 2)
    for kind, infections in enumerate(by_kind[:, 1:]):
        courses = Courses(model.arrays, kind, counted, float(edges[1] - edges[0]))
        shares = np.divide(
            infections, cases[1:], out=0 * infections + 1 / len(kinds), where=cases[1:] > 0
        )
        direct[1:] += shares[:, None] * courses.effect()
        shared += courses.covariance(infections)
    total = solve_triangular(np.eye(len(cases)) - feedback, direct, trans="T", lower=True)
    by_period = offspring.T @ total
    noisy = cases * (cases.cumsum() / _FEW).clip(max=1)
    since_0 = noisy * np.append(False, edges[1:] > 0)
    added = (total.T * since_0) @ total - (direct.T * since_0) @ direct
    added += (by_period.T * noisy) @ by_period * pressure_variation(model)
    return np.nan_to_num(added), shared


def _cells(likelihood: Likelihood, model: Model, beginning: float) -> Floats:
    """Even edges, from before the infections that the first counts show, to the last count."""
    assert likelihood.curve
    first, last, means = 0.0, likelihood.curve.end, model.arrays.disease.mean
    for series in likelihood.series:
        report = model.reports[series.name]
        course = means[means < np.inf].sum() / len(means) * bool(report.entering or report.present)
        first = min(first, series.steps.starts[0] - longest(report.delay) - 2 * course)
    first = min(max(first, beginning), last - 1e-3)
    step = min(float(np.median(each.steps.lengths)) for each in likelihood.series)
    cells = np.clip(_CELLS_A_ROW * (last - first) / step, _CELLS, _MAX_CELLS)
    return np.linspace(first, last, int(cells) + 1)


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
