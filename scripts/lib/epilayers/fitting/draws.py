"""Draws of the parameters in proportion to their likelihood, by importance sampling.

Proposals come from a Student law about a maximum. That fails on a ridge, which is thin and bends.
So the loosest parameters are drawn first, evenly; the others are then maximised, and proposed about
that maximum. Each dispersion is summed out on a grid, with the others at their best.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, ndtri, softmax

from epilayers.fitting.curve import FLOOR, CurveTerm
from epilayers.fitting.interpolation import Interpolation
from epilayers.fitting.likelihood import WEEKDAY_SPAN, Expected, Likelihood
from epilayers.fitting.profiles import LEVEL, Profiles
from epilayers.fitting.search import Point, Work, covariance, maximise
from epilayers.support.arrays import Floats

_BATCH, _ANCHORS, _FREEDOM, _GRID = 128, 32, 8, 32
_LOOSE = 0.1  # a standard deviation, as a share of the range
_BEYOND = 0.8  # how far draws may go beyond an interval, as a share of its reach
_WANTED, _EFFICIENT = 0.5, 0.25  # effective draws, per draw asked for and per proposal
_NORMAL_REACH = 1.6  # how much farther than the curvature suggests a profile may end
_ERROR = 0.05  # of interpolated means, all rows together, in standard deviations of the counts
_GUIDING = 1e-3, 1e-4, 1e-5  # tolerances of the limit
_MISGUIDED = 0.1  # standard deviations: by so much, at most, a guide shifts the proposals
_MAX_PROPOSALS = 8  # per draw asked for


class Draws(NamedTuple):
    positions: Floats
    expected: list[Expected]
    effective: float  # the number of independent draws that they are worth


class _Proposal(NamedTuple):
    position: Floats
    log_weight: float
    log_chances: Floats  # [estimated dispersion, place on its grid], but for a constant
    expected: Expected


def draw(likelihood: Likelihood, profiles: Profiles, work: Work) -> Draws:
    count = likelihood.problem.draws
    sampler = _Sampler(likelihood, profiles, work, _loose(likelihood, profiles))
    sampler.add_batch()
    while sampler.efficiency < _EFFICIENT and sampler.named:
        loosest = _loosest(profiles.best, sampler.named)[0]
        other = _Sampler(likelihood, profiles, work, [*sampler.loose, loosest])
        other.add_batch()
        if other.efficiency <= sampler.efficiency:
            break
        sampler = other
    while sampler.effective < _WANTED * count and sampler.tried < _MAX_PROPOSALS * count:
        sampler.add_batch()
    return sampler.resampled(count)


def _sampled(likelihood: Likelihood) -> list[int]:
    return [index for index in range(len(likelihood.names)) if index not in likelihood.apart]


def _weekdays(likelihood: Likelihood, best: Point) -> list[int]:
    """A day with hardly any reports has no normal law on a log scale, and keeps its best factor."""
    days = list(range(len(likelihood.names), likelihood.size))
    deviations = WEEKDAY_SPAN * np.sqrt(np.diag(covariance(best, days)))
    return [day for day, deviation in zip(days, deviations, strict=True) if deviation < 0.5]


def _loosest(best: Point, free: list[int]) -> tuple[int, float]:
    deviations = np.sqrt(np.diag(covariance(best, free)))
    return free[int(deviations.argmax())], deviations.max()


def _loose(likelihood: Likelihood, profiles: Profiles) -> list[int]:
    """The parameters that leave the others well determined, once they are known."""
    best, tight, loose = profiles.best, _sampled(likelihood), []
    if _is_nearly_normal(profiles, tight):
        return []
    while tight and (loosest := _loosest(best, tight))[1] > _LOOSE:
        loose.append(loosest[0])
        tight.remove(loosest[0])
    if tight and not loose:  # a profile may still go much farther than the curvature suggests
        reaches = [max(abs(x.place - best.position[i]) for x in profiles.ends[i]) for i in tight]
        excess = reaches / (LEVEL * np.sqrt(np.diag(covariance(best, tight))))
        return [tight[int(excess.argmax())]] if excess.max() > _NORMAL_REACH else []
    return loose


def _is_nearly_normal(profiles: Profiles, free: list[int]) -> bool:
    """Whether every profile ends within the normal law about the maximum. A bent ridge's do not."""
    ends = [end.path[-1].position for index in free for end in profiles.ends[index]]
    steps = (
        (np.reshape(ends, (len(ends), -1)) - profiles.best.position)[:, free]
        if free
        else np.zeros((0, 0))
    )
    squares = (steps @ np.linalg.inv(covariance(profiles.best, free)) * steps).sum(axis=1)
    return bool((squares < (_NORMAL_REACH * LEVEL) ** 2).all())


def interpolated_counts(
    likelihood: Likelihood,
    term: CurveTerm,
    due: Callable[[Floats], Floats | None],
    best: Floats,
    work: Work,
) -> Callable[[Floats], list[Floats | None]]:
    """``due``, which gives the counts of ``term`` if all were reported, at many positions."""
    at_best = due(best)
    assert at_best is not None
    size = np.maximum(term.expected(likelihood.model(best).reports, at_best), term.observed)
    allowed = _ERROR * np.sqrt(1 / size + 1 / likelihood.dispersions(best)[term.series_of])

    def logs(position: Floats) -> Floats | None:
        return None if (found := due(position)) is None else np.log(found + FLOOR)

    smooth = Interpolation(logs, likelihood.shaping, lambda _: allowed, work, " draws")
    return lambda positions: [
        x if x is None else (np.exp(x) - FLOOR).clip(0) for x in smooth(positions)
    ]


def _for_summing(
    likelihood: Likelihood, best: Point, dispersions: Floats
) -> tuple[Likelihood, Floats | float]:
    """The likelihood that weighs the draws, and a log prior at each row of ``dispersions``.

    Summing over the parameters favours more noise, which is just what Bartlett's factor is for, so
    that factor goes. Any other factor would strengthen that effect, and the prior makes up for it.
    """
    noise, expected = likelihood.widening, likelihood.expected(best.position)
    if not (noise and expected and likelihood.curve):
        return likelihood, 0.0
    factor, leverages = noise.factor / noise.bartlett, (noise.directions**2).sum(axis=1)
    log_variances = np.log1p(expected.cases / dispersions[:, likelihood.curve.series_of])
    prior = -(1 - 1 / factor) / 2 * log_variances @ leverages
    return likelihood.widened(noise._replace(factor=factor)), prior


def _guide(likelihood: Likelihood, best: Floats) -> Likelihood:
    """The quickest likelihood that is good enough to propose draws. The exact one weighs them."""
    dispersions = likelihood.dispersions(best)
    exact = likelihood.residuals(best, dispersions)
    for tolerance in _GUIDING:
        guide = likelihood.coarser(tolerance)
        if np.linalg.norm(guide.residuals(best, dispersions) - exact) < _MISGUIDED:
            return guide
    return likelihood


class _Sampler:
    def __init__(
        self, likelihood: Likelihood, profiles: Profiles, work: Work, loose: list[int]
    ) -> None:
        self._likelihood, self._profiles, self._work, self.loose = likelihood, profiles, work, loose
        self.named = [index for index in _sampled(likelihood) if index not in loose]
        self.tight = self.named + _weekdays(likelihood, profiles.best)
        self.tried = 0
        self._proposals: list[_Proposal] = []
        self._outer = work.sobol(len(loose), "loose", len(loose))
        self._inner = work.sobol(len(self.tight) + 1, "tight", len(loose))
        self._counts = likelihood.curve and interpolated_counts(
            likelihood, likelihood.curve, likelihood.due, profiles.best.position, work
        )
        self._known = np.array([point.position for point in profiles.points])
        self._guide = _guide(likelihood, profiles.best.position) if loose else likelihood

        places = np.array([[end.place for end in pair] for pair in profiles.ends])
        centre = profiles.best.position[: len(places), None]
        self._box = (places + _BEYOND * (places - centre)).clip(0, 1)
        self._apart = list(likelihood.apart)
        low, high = self._box[self._apart].T
        self._grids = np.linspace(low, high, 2 * _GRID + 1)[1::2].T
        # A row with every dispersion at its best, and then each one along its grid.
        best = likelihood.dispersions(profiles.best.position)
        self._dispersions = np.tile(best, (1 + self._grids.size, 1))
        for block, (index, series) in enumerate(likelihood.apart.items()):
            bounds, rows = likelihood.bounds[likelihood.names[index]], 1 + _GRID * block
            self._dispersions[rows : rows + _GRID, series] = list(
                map(bounds.at, self._grids[block])
            )

        self._weighed, self._log_prior = _for_summing(likelihood, profiles.best, self._dispersions)

    @property
    def effective(self) -> float:
        if not self._proposals:
            return 0.0
        weights = softmax([each.log_weight for each in self._proposals])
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
            self._known = np.vstack([self._known, *(each.position for each in anchors)])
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
        due = self._counts(positions[inside]) if self._counts else [np.empty(0)] * len(inside)
        tasks = [
            (positions[i], log_density[i], x)
            for i, x in zip(inside, due, strict=True)
            if x is not None
        ]
        found = self._work.map(lambda task: self._weigh(*task), tasks, " draws")
        self._proposals += [each for each in found if each]
        self.tried += len(steps)

    def resampled(self, count: int) -> Draws:
        """Systematic resampling, which repeats as few as it can."""
        rng, best = self._work.rng("resampling"), self._profiles.best.position
        proposals = self._proposals or [x for x in [self._weigh(best, 0.0)] if x]
        totals = softmax([each.log_weight for each in proposals]).cumsum()
        chosen = totals[:-1].searchsorted((rng.permutation(count) + rng.random()) / count)
        positions = np.array([proposals[row].position for row in chosen])
        for block, (index, grid) in enumerate(zip(self._apart, self._grids, strict=True)):
            logs = np.array([proposals[row].log_chances[block] for row in chosen])
            cells = (logs + rng.gumbel(size=(count, _GRID))).argmax(axis=1)
            within = (grid[1] - grid[0]) * (rng.random(count) - 0.5)
            positions[:, index] = (grid[cells] + within).clip(0, 1)
        return Draws(positions, [proposals[row].expected for row in chosen], self.effective)

    def _anchor(self, place: Floats) -> Point:
        start = self._known[((self._known[:, self.loose] - place) ** 2).sum(axis=1).argmin()].copy()
        start[self.loose] = place
        fixed = np.setdiff1d(np.arange(len(start)), self.tight + self.loose)
        start[fixed] = self._profiles.best.position[fixed]
        return maximise(self._guide, start, [*self.loose, *fixed], 1e-3)

    def _weigh(
        self, position: Floats, log_density: float, due: Floats | None = None
    ) -> _Proposal | None:
        likelihood = self._likelihood
        if (expected := likelihood.expected(position, due)) is None:
            return None
        logs = self._weighed.logs(expected, self._dispersions) + self._log_prior
        changes = (logs[1:] - logs[0]).reshape(-1, _GRID)
        summed = logs[0] + np.logaddexp.reduce(changes, axis=1).sum()
        return _Proposal(position, float(summed - log_density), changes, expected)
