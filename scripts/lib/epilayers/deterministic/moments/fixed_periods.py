"""What the Legendre modes of a nearly fixed period miss, in the cases of the whole population.

They round off the abrupt end of the period. That shows in the initial cases, who all begin at once,
and is corrected there. Later cases are spread over time, and what is left is measured.
"""

from functools import lru_cache

import numpy as np

from epilayers.deterministic.moments.phases import legendre_modes
from epilayers.deterministic.moments.system import LONGEST_CHAIN, POPULATION_MODES
from epilayers.deterministic.trajectory import Trajectory
from epilayers.support.arrays import Floats

_PER_MEAN, _MEANS = 256, 4  # the ages that are compared: so many to a mean period, over so many
_AGES = np.arange(_MEANS * _PER_MEAN + 1) / _PER_MEAN
_MAX_TIMES = 2**17
_QUANTILES = 1 / (1 + np.exp(-np.arange(-18.0, 19.0)))


def corrected(
    trajectory: Trajectory, initial: Floats, speed: float, thresholds: bool
) -> tuple[Trajectory, float]:
    """With the ``initial`` cases [kind] leaving by the true law; and the error that is left.

    ``speed`` is about the highest growth rate. ``thresholds`` were located before the correction.
    """
    disease, error = trajectory.channels.disease, 0.0
    fixed = (disease.shape > LONGEST_CHAIN) & (disease.exit_rate > 0)
    for kind, stage in np.argwhere(fixed):
        missed, step = _missed(float(disease.shape[stage])), disease.mean[kind, stage] / _PER_MEAN
        times = step * np.arange(int(min(trajectory.knots[-1] / step + 2, _MAX_TIMES)))
        entering = np.diff(trajectory.values(times)[trajectory.channels.entered[kind, stage]])
        size = 2 ** (len(times) + len(missed)).bit_length()
        error += abs(np.fft.irfft(np.fft.rfft(entering, size) * np.fft.rfft(missed, size))).max()
        if share := initial[kind] * disease.initial[kind, stage]:
            # The time that they spend in the wrong stage has its effects on what follows.
            onward = disease.next[kind, stage] @ (disease.exit_rate[kind] * disease.shape**0.5)
            effects = abs(missed.cumsum()).max() * step * (speed + onward)
            uncorrected = thresholds or fixed[kind, stage + 1 :].any()
            error += share * (abs(missed).max() if uncorrected else min(effects, 1.0))
            trajectory = _correct_initial_cases(trajectory, kind, stage, share)
    return trajectory, float(error)


def _correct_initial_cases(
    trajectory: Trajectory, kind: int, stage: int, share: float
) -> Trajectory:
    from scipy.interpolate import CubicSpline
    from scipy.special import gammaincc, gammaincinv

    channels, old = trajectory.channels, trajectory.knots
    period, onward = channels.disease.period(kind, stage), channels.disease.next[kind, stage]
    ages = period.mean * _AGES
    knots = np.union1d(ages[::8], gammaincinv(period.shape, _QUANTILES) / period.stage_rate)
    knots = np.append(knots, ages[8] / 2.0 ** np.arange(1, 7))
    knots = np.union1d(knots[knots < old[-1]], old)
    changed = min(int(knots.searchsorted(ages[-1])), len(knots) - 1)
    changed = int(knots.searchsorted(old[old.searchsorted(knots[changed])]))
    nodes = (1 - np.cos(np.linspace(0, np.pi, trajectory.pieces.shape[2]))) / 2
    times = (knots[:changed, None] + np.diff(knots)[:changed, None] * nodes).ravel()
    within = times.clip(max=ages[-1])
    missed = gammaincc(period.shape, period.stage_rate * within)
    missed -= CubicSpline(*_survival(period.shape))(within / period.mean)
    moved = np.zeros(channels.count)
    moved[channels.present[kind]] = moved[channels.entered[kind]] = -onward
    moved[channels.present[kind, stage]] = 1
    values = trajectory.values(times.clip(max=old[-1]))
    values += np.outer(moved, share * missed * (times < ages[-1]))
    to_powers = np.linalg.inv(np.vander(nodes, increasing=True)).T
    early = values.reshape(channels.count, changed, -1).transpose(1, 0, 2) @ to_powers
    kept = trajectory.pieces[old.searchsorted(knots[changed]) :]
    return trajectory._replace(knots=knots, pieces=np.concatenate([early, kept]))


@lru_cache(maxsize=8)
def _survival(shape: float) -> tuple[Floats, Floats]:
    """Ages in mean periods, and the chance that the modes give of outlasting each."""
    from scipy.linalg import expm

    generator, modes = legendre_modes(shape, POPULATION_MODES)
    ages, survival = [0.0], [1.0]
    # The first steps are taken in fine ones, for the modes' quick ripples there.
    for parts, steps in ((32, 16), (1, _MEANS * _PER_MEAN - 16)):
        ageing = expm(generator / (parts * _PER_MEAN))
        for _ in range(parts * steps):
            modes = ageing @ modes
            ages.append(ages[-1] + 1 / (parts * _PER_MEAN))
            survival.append(modes[0])
    return np.array(ages), np.array(survival)


@lru_cache(maxsize=8)
def _missed(shape: float) -> Floats:
    """The true chance of outlasting an age less that of the modes: its mean between two ages."""
    from scipy.interpolate import CubicSpline
    from scipy.special import gammainc, gammaincc

    true = _AGES * gammaincc(shape, shape * _AGES) + gammainc(shape + 1, shape * _AGES)
    return _PER_MEAN * np.diff(true - CubicSpline(*_survival(shape)).antiderivative()(_AGES))
