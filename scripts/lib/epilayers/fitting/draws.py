"""Draws of the parameters in proportion to their likelihood, by importance sampling.

Proposals come from a Student law about a maximum. That fails on a ridge, which is thin and bends.
So the loosest parameters are drawn first, evenly; the others are then maximised, and proposed about
that maximum. The dispersion is summed out on a grid.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, logsumexp, ndtri, softmax

from epilayers.fitting.likelihood import Expected, Likelihood
from epilayers.fitting.profiles import LEVEL, Profiles
from epilayers.fitting.search import Point, Work, covariance, maximise
from epilayers.support.arrays import Floats

_BATCH, _ANCHORS, _FREEDOM, _GRID = 128, 32, 8, 32
_LOOSE = 0.1  # a standard deviation, as a share of the range
_BEYOND = 0.8  # how far draws may go beyond an interval, as a share of its reach
_WANTED, _EFFICIENT = 0.5, 0.25  # effective draws, per draw asked for and per proposal
_MAX_PROPOSALS = 8  # per draw asked for


class Draws(NamedTuple):
    positions: Floats
    expected: list[Expected]
    effective: float  # the number of independent draws that they are worth


class _Proposal(NamedTuple):
    position: Floats
    log_weights: Floats  # at each dispersion of the grid
    expected: Expected


def draw(likelihood: Likelihood, profiles: Profiles, work: Work) -> Draws:
    count = likelihood.problem.draws
    sampler = _Sampler(likelihood, profiles, work, _loose(likelihood, profiles))
    sampler.add_batch()
    while sampler.efficiency < _EFFICIENT and sampler.tight:
        loosest = _loosest(profiles.best, sampler.tight)[0]
        other = _Sampler(likelihood, profiles, work, [*sampler.loose, loosest])
        other.add_batch()
        if other.efficiency <= sampler.efficiency:
            break
        sampler = other
    while sampler.effective < _WANTED * count and sampler.tried < _MAX_PROPOSALS * count:
        sampler.add_batch()
    return sampler.resampled(count)


def _sampled(likelihood: Likelihood) -> list[int]:
    """Weekday factors are nearly independent of the rest, and stay at their best values."""
    return [index for index, name in enumerate(likelihood.names) if name != "dispersion"]


def _loosest(best: Point, free: list[int]) -> tuple[int, float]:
    deviations = np.sqrt(np.diag(covariance(best, free)))
    return free[int(deviations.argmax())], deviations.max()


def _loose(likelihood: Likelihood, profiles: Profiles) -> list[int]:
    """The parameters that leave the others well determined, once they are known."""
    best, tight, loose = profiles.best, _sampled(likelihood), []
    while tight and (loosest := _loosest(best, tight))[1] > _LOOSE:
        loose.append(loosest[0])
        tight.remove(loosest[0])
    if tight and not loose:  # a profile may still go much farther than the curvature suggests
        reaches = [max(abs(x.place - best.position[i]) for x in profiles.ends[i]) for i in tight]
        excess = reaches / (LEVEL * np.sqrt(np.diag(covariance(best, tight))))
        return [tight[int(excess.argmax())]] if excess.max() > 1.6 else []
    return loose


class _Sampler:
    def __init__(
        self, likelihood: Likelihood, profiles: Profiles, work: Work, loose: list[int]
    ) -> None:
        self._likelihood, self._profiles, self._work, self.loose = likelihood, profiles, work, loose
        self.tight = [index for index in _sampled(likelihood) if index not in loose]
        self.tried = 0
        self._proposals: list[_Proposal] = []
        self._outer = work.sobol(len(loose), "loose", len(loose))
        self._inner = work.sobol(len(self.tight) + 1, "tight", len(loose))
        self._known = np.array([point.position for point in profiles.points])

        places = np.array([[end.place for end in pair] for pair in profiles.ends])
        centre = profiles.best.position[: len(places), None]
        self._box = (places + _BEYOND * (places - centre)).clip(0, 1)
        self._apart = likelihood.index("dispersion")
        if self._apart is None:
            self._dispersions = np.array([likelihood.dispersion(profiles.best.position)])
        else:
            low, high = self._box[self._apart]
            self._grid = np.linspace(low, high, 2 * _GRID + 1)[1::2]
            bounds = likelihood.bounds["dispersion"]
            self._dispersions = np.array([bounds.at(place) for place in self._grid])

    @property
    def effective(self) -> float:
        if not self._proposals:
            return 0.0
        weights = softmax(logsumexp([each.log_weights for each in self._proposals], axis=1))
        return float(1 / (weights @ weights))

    @property
    def efficiency(self) -> float:
        """Proposals outside the ranges cost nothing, and do not count."""
        return self.effective / max(len(self._proposals), _BATCH / 8)

    def add_batch(self) -> None:
        anchors = [self._profiles.best]
        if self.loose:
            low, high = self._box[self.loose].T
            places = low + (high - low) * self._outer.random(_ANCHORS if self.tight else _BATCH)
            anchors = self._work.map(self._anchor, places, " ridge points")
        uniform = self._inner.random(_BATCH * (2 if 1 < len(anchors) < _BATCH else 1))
        uniform = uniform.clip(1e-9, 1 - 1e-9)
        scales = np.sqrt(2 * gammaincinv(_FREEDOM / 2, uniform[:, :1]) / _FREEDOM)
        steps = ndtri(uniform[:, 1:]) / scales
        log_density = -(_FREEDOM + len(self.tight)) / 2 * np.log1p((steps**2).sum(1) / _FREEDOM)
        positions = np.repeat([each.position for each in anchors], len(steps) // len(anchors), 0)
        for anchor, rows in zip(
            anchors, np.split(np.arange(len(steps)), len(anchors)), strict=True
        ):
            root = np.linalg.cholesky(covariance(anchor, self.tight))
            positions[rows[:, None], np.array(self.tight, int)] += steps[rows] @ root.T
            log_density[rows] -= np.log(np.diag(root)).sum()
        inside = np.flatnonzero(((positions >= 0) & (positions <= 1)).all(axis=1))
        found = self._work.map(
            lambda i: self._weigh(positions[i], log_density[i]), inside, " draws"
        )
        self._proposals += [each for each in found if each]
        self.tried += len(steps)

    def resampled(self, count: int) -> Draws:
        """Systematic resampling, which repeats as few as it can."""
        rng, best = self._work.rng("resampling"), self._profiles.best.position
        proposals = self._proposals or [x for x in [self._weigh(best, 0.0)] if x]
        log_weights = np.array([each.log_weights for each in proposals])
        totals = softmax(logsumexp(log_weights, axis=1)).cumsum()
        chosen = totals[:-1].searchsorted((rng.permutation(count) + rng.random()) / count)
        positions = np.array([proposals[row].position for row in chosen])
        if self._apart is not None:
            cells = (log_weights[chosen] + rng.gumbel(size=(count, _GRID))).argmax(axis=1)
            within = (self._grid[1] - self._grid[0]) * (rng.random(count) - 0.5)
            positions[:, self._apart] = (self._grid[cells] + within).clip(0, 1)
        return Draws(positions, [proposals[row].expected for row in chosen], self.effective)

    def _anchor(self, place: Floats) -> Point:
        start = self._known[((self._known[:, self.loose] - place) ** 2).sum(axis=1).argmin()].copy()
        start[self.loose] = place
        fixed = np.setdiff1d(np.arange(len(start)), self.tight + self.loose)
        start[fixed] = self._profiles.best.position[fixed]
        return maximise(self._likelihood, start, [*self.loose, *fixed], 1e-3)

    def _weigh(self, position: Floats, log_density: float) -> _Proposal | None:
        likelihood = self._likelihood
        if (expected := likelihood.expected(position)) is None:
            return None
        logs = likelihood.logs(expected, self._dispersions)
        return _Proposal(position, logs - log_density, expected)
