"""What the modes of a period miss of its gamma law, in the cases of the whole population.

They miss most where the law is not smooth: at the end of a nearly fixed period, and at the start of
one with a small shape. That shows in the initial cases, who all begin at once, and is mended there.
Later cases are spread over time, and what is left is measured.
"""

from functools import lru_cache

import numpy as np

from epilayers.deterministic.course import EVER, INFECTIOUS, Course
from epilayers.deterministic.moments.case import case, is_exact
from epilayers.deterministic.moments.system import POPULATION_MODES
from epilayers.model import Model
from epilayers.model.history import NaturalHistory, Period
from epilayers.model.measures import Threshold
from epilayers.support.arrays import Floats

_PER_MEAN, _MEANS = 256, 4  # the ages that are compared: so many to a mean period, over so many
_MAX_TIMES = 2**17
_QUANTILES = 1 / (1 + np.exp(-np.arange(-18.0, 19.0)))


def by_true_laws(model: Model, course: Course, initial: float) -> tuple[Course, float]:
    """A solution with its ``initial`` cases mended, and the error that the modes leave in it."""
    # A threshold was located before the mending.
    moments = [x for measure in model.measures.values() for x in (measure.start, measure.end)]
    levels = any(isinstance(moment, Threshold) for moment in moments)
    error = _error(course, model.history, initial * levels)
    return _mended(course, model.history.infectious, initial), error


def _mended(course: Course, period: Period, epsilon: float) -> Course:
    """With the share ``epsilon``, which turned infectious at time 0, recovering by the true law."""
    if not epsilon or is_exact(period, POPULATION_MODES):
        return course
    from scipy.interpolate import CubicSpline
    from scipy.special import gammaincc, gammaincinv

    ages, survival = _survival(period.shape)
    ages, old = period.mean * ages, course.knots
    knots = np.union1d(ages[::16], gammaincinv(period.shape, _QUANTILES) / period.stage_rate)
    knots = np.union1d(knots[(knots > 1e-12 * period.mean) & (knots < min(ages[-1], old[-1]))], old)
    changed = min(int(knots.searchsorted(ages[-1])), len(knots) - 1)
    nodes = (1 - np.cos(np.linspace(0, np.pi, course.pieces.shape[2]))) / 2
    times = knots[:changed, None] + np.diff(knots)[:changed, None] * nodes
    shares = course.shares(times.ravel(), clipped=False).reshape(3, *times.shape)
    within = times.clip(max=ages[-1])
    missed = gammaincc(period.shape, period.stage_rate * within) - CubicSpline(ages, survival)(
        within
    )
    shares[INFECTIOUS] += epsilon * missed * (times < ages[-1])
    powers = np.linalg.inv(np.vander(nodes, increasing=True))
    kept = course.pieces[old.searchsorted(knots[changed]) :]
    pieces = np.concatenate([shares.transpose(1, 0, 2) @ powers.T, kept])
    return course._replace(knots=knots, pieces=np.ascontiguousarray(pieces))


def _error(course: Course, history: NaturalHistory, initial: float) -> float:
    """The most cases that are in the wrong period at once, counting ``initial`` ones at time 0."""
    error = 0.0
    for period in history.periods:
        if is_exact(period, POPULATION_MODES):
            continue
        missed, step = _missed(period.shape), period.mean / _PER_MEAN
        count = int(min(course.knots[-1] / step + 2, _MAX_TIMES))
        infections = np.diff(course.shares(step * np.arange(count, dtype=float))[EVER])
        size = 2 ** (count + len(missed)).bit_length()
        later = np.fft.irfft(np.fft.rfft(infections, size) * np.fft.rfft(missed, size))
        error += abs(later).max() + initial * abs(missed).max() * (period is history.infectious)
    return float(error)


@lru_cache(maxsize=8)
def _survival(shape: float) -> tuple[Floats, Floats]:
    """Ages in mean periods, and the chance that the modes give of outlasting each."""
    from scipy.linalg import expm

    one = case(NaturalHistory(Period(shape, shape)), POPULATION_MODES)
    ages, survival, modes = [0.0], [1.0], one.infected
    # The first two steps are taken in fine ones, for the fast modes of a small shape.
    for step, count in ((1 / _PER_MEAN**2, 2 * _PER_MEAN), (1 / _PER_MEAN, _MEANS * _PER_MEAN - 2)):
        ageing = expm(step * one.ageing)
        for _ in range(count):
            modes = ageing @ modes
            ages.append(ages[-1] + step)
            survival.append(modes[0])
    return np.array(ages), np.array(survival)


@lru_cache(maxsize=8)
def _missed(shape: float) -> Floats:
    """The true chance of outlasting an age less that of the modes: its mean over each step."""
    from scipy.interpolate import CubicSpline
    from scipy.special import gammainc, gammaincc

    ages = np.arange(_MEANS * _PER_MEAN + 1) / _PER_MEAN
    true = ages * gammaincc(shape, shape * ages) + gammainc(shape + 1, shape * ages)
    return _PER_MEAN * np.diff(true - CubicSpline(*_survival(shape)).antiderivative()(ages))
