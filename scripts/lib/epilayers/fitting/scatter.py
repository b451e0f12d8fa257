"""How the counts of one series lie about the fitted curve, and how far that carries over."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, ndtri

from epilayers.fitting.curve import Series
from epilayers.model import Model
from epilayers.support.arrays import Floats

_SURE = 3.1  # standard errors, passed by chance once in a thousand
_NORMAL = 5.0  # a mean count from which the normal law will do


class Scatter(NamedTuple):
    scores: Floats  # standard normal, if the model is right
    correlation: float  # of each with the next, if that is more than the model explains; else 0
    # These two matter for those present in a stage, who stay from one count to the next.
    lasting: Floats | None = None  # [row, row]: that part of the covariance which is beyond Poisson
    worth: float = 1.0  # of a row's square, as a share of an independent one's


def scatter(series: Series, model: Model, expected: Floats, rng: np.random.Generator) -> Scatter:
    report, observed = model.reports[series.name], np.array(series.curve.counts)
    assert report.dispersion
    scores = _normal_scores(observed, expected, report.dispersion, rng)
    correlation = _correlation(scores)
    if not report.present:
        return Scatter(scores, correlation if _is_beyond_chance(scores) else 0.0)

    ends = series.steps.ends
    staying = np.exp(-abs(ends[:, None] - ends) / _mean_stay(model, report.present))
    fresh, surprises = _fresh_noise(observed, expected, np.diag(staying, 1), report.dispersion)
    lasting = (1 / report.dispersion - fresh) * np.outer(expected, expected) * staying
    np.fill_diagonal(lasting, 0)
    shares = 1 - fresh * expected / (1 + expected / report.dispersion)  # of the variance, that last
    correlations = np.sqrt(np.outer(shares, shares)) * staying
    np.fill_diagonal(correlations, 1)
    worth = len(ends) / float((correlations**2).sum())
    return Scatter(scores, correlation if _is_beyond_chance(surprises) else 0.0, lasting, worth)


def _normal_scores(
    observed: Floats, expected: Floats, dispersion: float, rng: np.random.Generator
) -> Floats:
    """Randomised quantile residuals."""
    counts, chance = observed.round(), dispersion / (dispersion + expected)
    below = np.where(counts > 0, betainc(dispersion, counts.clip(1), chance), 0)
    levels = below + rng.random(len(counts)) * (betainc(dispersion, counts + 1, chance) - below)
    return ndtri(levels.clip(1e-9, 1 - 1e-9))


def _correlation(scores: Floats) -> float:
    return float(np.clip(scores[1:] @ scores[:-1] / (scores @ scores or 1), 0, 0.98))


def _is_beyond_chance(scores: Floats) -> bool:
    """A fit takes some of it up, so the correlation of a right model's residuals is under 0."""
    return _correlation(scores) * math.sqrt(len(scores)) > _SURE - 0.5


def _mean_stay(model: Model, name: str) -> float:
    """In the stages that this name counts. It is infinite in one that people never leave."""
    disease, people = model.arrays.disease, model.arrays.people
    stages = disease.gauge(name)
    entries = people.share[:, None] * disease.visits[:, stages] + 1e-300
    return float((entries * disease.mean[:, stages]).sum() / entries.max(axis=1).sum())


def _fresh_noise(
    observed: Floats, expected: Floats, staying: Floats, dispersion: float
) -> tuple[float, Floats]:
    """How much of 1/``dispersion`` is new in each count, and the surprise of each count.

    A Kalman filter follows the chance surplus of people in the stage, of which a share is
    ``staying`` for the next count. Of several levels of new noise, the likeliest is taken.
    """
    levels = np.append(0, np.geomspace(1e-3, 1, 30)) / dispersion
    surplus, variance = np.zeros(len(levels)), np.full(len(levels), expected[0])
    surprises, spreads = np.zeros((2, len(expected), len(levels)))
    for row, mean in enumerate(expected):
        if row:
            kept = min(staying[row - 1], mean / expected[row - 1])
            surplus, variance = kept * surplus, kept**2 * (variance - expected[row - 1]) + mean
        spreads[row] = variance + levels * mean**2 + 1 / 12  # a count is rounded
        gap = observed[row] - mean - surplus
        surprises[row], gain = gap / np.sqrt(spreads[row]), variance / spreads[row]
        surplus, variance = surplus + gain * gap, variance * (1 - gain)
    used = expected >= _NORMAL
    best = int((surprises**2 + np.log(spreads))[used].sum(axis=0).argmin())
    return float(levels[best]), surprises[used, best]
