"""The reports that the limit leads to, and the likelihood of a curve of cases."""

import math

import numpy as np
from scipy.special import gammainc, gammaincinv, gammaln, xlogy

from epilayers.deterministic.methods import why_sampled
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import method_of, solve
from epilayers.exact.reproduction import growth_rate
from epilayers.fitting.problem import Curve, Delay
from epilayers.model import Model
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_TOLERANCE = 1e-6
_CELLS, _CELLS_A_ROW, _MAX_CELLS = 500, 4, 3000
_LINEAR = 1e-3  # a share ever infected, up to which growth is taken for exponential
_FLOOR = 1e-6  # of a mean count: a stray report is then unlikely, and not impossible


class NoisyLimitError(InputError):
    """No value of the parameters is the cause, so no other is tried."""


class CurveTerm:
    """Infections are counted in short cells of time, and taken for evenly spread within each."""

    def __init__(self, curve: Curve, model: Model) -> None:
        """Of the model, only what no parameter changes is kept."""
        assert model.population
        origin, self.population = model.origin, model.population
        self.curve, self.observed = curve, np.array(curve.counts)
        starts = np.array(curve.times)
        marks, places = np.unique([*starts, *(starts + curve.lengths)], return_inverse=True)
        first, delay = 0.0, curve.delay
        if model.start == "eigenvector":  # the epidemic has a past
            longest = gammaincinv(delay.shape, 1 - 1e-5) * delay.mean / delay.shape if delay else 0
            first = min(marks[0] - longest, 0.0)
        cells = _CELLS_A_ROW * (marks[-1] - first) / np.median(curve.lengths)
        self.edges = np.linspace(first, marks[-1], int(np.clip(cells, _CELLS, _MAX_CELLS)) + 1)
        if not delay or delay.shape > 100:
            cuts = marks - (delay.mean if delay else 0)
            self.edges = np.unique(np.append(self.edges, cuts[cuts > first]).round(9))
        before = -np.diff(_integrated_chance(marks[:, None] - self.edges, delay))
        before /= np.diff(self.edges)
        # [row, cell]: the chance that an infection's report falls in the row.
        self.chances = (before[places[len(starts) :]] - before[places[: len(starts)]]).clip(0)

        # [row, weekday]: the share of the row that falls on it.
        self.days = np.zeros((len(starts), 7))
        for row, (start, length) in enumerate(zip(starts, curve.lengths, strict=True)):
            if origin:
                days = (origin.weekday() + int(start // 1) + np.arange(max(round(length), 1))) % 7
                self.days[row] = np.bincount(days, minlength=7) / len(days)
        self.weekdays = np.flatnonzero(self.days.any(axis=0) & curve.weekday)

    def ever_infected(self, model: Model) -> Floats:
        """The share at each edge."""
        request = self._request(model)
        trajectory = solve(model, request, end=max(float(self.edges[-1]), 1e-9)).trajectory
        ever, past = trajectory.curve("cumulative").at(self.edges), self.edges < 0
        if past.any():
            before, at_0 = model.replace(measures={}), trajectory.curve("cumulative").pieces[0, 0]
            ever[past] = _before_time_0(before, request, at_0, self.edges[past])
        return ever

    def relative_error(self, model: Model) -> float:
        """What the method of moments may miss, as a share of the peak."""
        request = self._request(model)
        if request.method != "moments":
            return 0.0
        solution = solve(model, request)
        return solution.truncation_error / solution.trajectory.curve("i").peak()[0]

    def _request(self, model: Model) -> Request:
        """It names the moments, which ``auto`` would leave for the ensemble at some rates."""
        assert model.epsilon is not None
        request = Request(
            epsilon=model.epsilon, start=model.start or "uniform", tolerance=_TOLERANCE
        )
        if (method := method_of(model, request)) == "ensemble":
            raise NoisyLimitError(_too_noisy(model))
        return request.replace(method=method) if method == "moments" else request

    def infections(self, ever_infected: Floats) -> Floats:
        """The people who are infected in each cell."""
        return self.population * np.diff(ever_infected).clip(0)

    def reported(self, reporting: float, factors: Floats) -> Floats:
        """The share reported in each row, from the ``factors`` of the ``weekdays``."""
        if not len(factors):
            return np.full(len(self.observed), reporting)
        return reporting * (self.days[:, self.weekdays] @ factors)

    def expected(self, ever_infected: Floats, reported: Floats) -> Floats:
        return reported * (self.chances @ self.infections(ever_infected)) + _FLOOR

    def log_likelihood(self, expected: Floats, dispersion: Floats | float) -> Floats:
        """At each dispersion."""
        k, seen = np.asarray(dispersion)[..., None], self.observed
        ways = gammaln(seen + k) - gammaln(k) - gammaln(seen + 1)
        return (ways + seen * np.log(expected / k) - (seen + k) * np.log1p(expected / k)).sum(-1)

    def residuals(self, expected: Floats, dispersion: Floats | float) -> Floats:
        """At each dispersion. Their squares add up to the deviance."""
        k, seen, gap = np.asarray(dispersion)[..., None], self.observed, self.observed - expected
        ratio = np.log1p((gap / (expected + k)).clip(-1 + 1e-15))
        half = xlogy(seen, seen / expected) - (seen + k) * ratio
        return np.sign(gap) * np.sqrt(2 * half.clip(0))


def _before_time_0(model: Model, request: Request, at_0: float, times: Floats) -> Floats:
    """A solution begins at time 0, so this is one from a lower level, until it reaches ε."""
    rate, epsilon = growth_rate(model), request.epsilon
    if at_0 < _LINEAR:
        return at_0 * np.exp(rate * times)
    lower = max(epsilon * max(math.exp(rate * times[0]), 1e-5) / 2, 1e-15)
    end = (math.log(epsilon / lower) + 1) / rate
    for until in (end, math.inf):
        trajectory = solve(model, request.replace(epsilon=lower), end=until).trajectory
        if not math.isnan(origin := trajectory.curve("i").rises_to(epsilon)):
            return trajectory.curve("cumulative").at(times + origin)
    raise InputError(f"epsilon is {epsilon:g}, which is the peak of the share infectious")


def _too_noisy(model: Model) -> str:
    cause = why_sampled(model)
    cause += "; use scale in its place" if ".telework: " in cause else ""
    return f"cases: the limit of this model is sampled, and too noisy for a likelihood: {cause}"


def _integrated_chance(time: Floats, delay: Delay | None) -> Floats:
    """The integral, from 0 to ``time``, of the delay's distribution function."""
    time = time.clip(0)
    if delay is None:
        return time
    scaled = time * delay.shape / delay.mean
    return time * gammainc(delay.shape, scaled) - delay.mean * gammainc(delay.shape + 1, scaled)
