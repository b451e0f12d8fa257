"""A model's own epidemic in the limit, as the shares that its reports count."""

from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.driver import Solution
from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.exact.reproduction import growth_rate
from epilayers.model import Model
from epilayers.model.reports import Report
from epilayers.support.arrays import Floats

ROUGH = 0.02  # a ``roughness`` that is worth a warning
_PAST_GROWTH = 12.0  # the log of how far an outbreak from a single case is followed back
# R_t is a ratio of small numbers once the cases have fallen to this many times the solver's error.
_RESOLVED = 1.0


def request_of(model: Model, **settings: Any) -> Request:
    """The limit from the model's own ``epsilon`` and ``start``."""
    assert model.epsilon is not None
    return Request(epsilon=model.epsilon, start=model.start or "uniform", **settings)


class Epidemic(NamedTuple):
    solution: Solution

    @classmethod
    def solved(cls, model: Model, request: Request, end: float) -> "Epidemic":
        return cls(solve(model, request, max(end, 1e-9)))

    @property
    def beginning(self) -> float:
        """Nothing changes before this time. An outbreak from a single case begins before 0."""
        if past := self.solution.past:
            return float(past.knots[0])
        model = self.solution.model
        return -_PAST_GROWTH / growth_rate(model) if model.start == "eigenvector" else 0.0

    @property
    def roughness(self) -> float:
        """The error of sampling or of truncation, as a share of the peak."""
        error = self.solution.error - self.solution.step_error
        return error / (self.solution.trajectory.curve("i").peak()[0] or np.inf) if error else 0.0

    def channels_of(self, report: Report) -> Floats:
        """[kind, channel]: the weights of those whom a report counts, or has counted so far."""
        channels = self.solution.trajectory.channels
        disease, kinds = channels.disease, channels.people.kinds or ("",)
        weights = np.zeros((len(kinds), channels.count))
        for index, kind in enumerate(kinds):
            if report.kinds and kind not in report.kinds:
                continue
            if report.present:
                weights[index, channels.present[index, disease.gauge(report.present)]] = 1
            elif report.entering:
                weights[index, channels.entered[index, disease.stages.index(report.entering)]] = 1
            else:
                weights[index, channels.infected[index]] = 1
        return weights

    def share(self, weights: Floats, times: Floats) -> Floats:
        """That weighted sum of the channels, at times that are in order."""
        model, past = self.solution.model, self.solution.past
        before = int(times.searchsorted(0.0)) if model.start == "eigenvector" else 0
        shares = self.solution.trajectory.curve(weights).at(times)
        if before and past:
            shares[:before] = past.curve(weights).at(times[:before])
        elif before:  # a sampled solution keeps no past
            shares[:before] *= np.exp(growth_rate(model) * times[:before])
        return shares

    def reproduction_numbers(self, edges: Floats) -> Floats:
        """R_t between each two of these times from 0 on; NaN where no cases are left.

        It is the new infections over the time integral of the cases' infectivity. A case's
        infectivity counts as a share of what a whole course of its kind has on average.
        """
        trajectory = self.solution.trajectory
        channels, disease = trajectory.channels, trajectory.channels.disease
        infectivity = disease.infectivity.sum(axis=2)
        course = (disease.visits * np.where(disease.infectious, disease.mean, 0) * infectivity).sum(
            1
        )
        weights = channels.in_stages(infectivity / np.where(course > 0, course, np.inf)[:, None])
        curve = trajectory.curve(weights)
        powers = np.arange(1, curve.pieces.shape[1] + 1)
        gains = np.diff(curve.knots)[:, None] * curve.pieces / powers
        totals = gains.sum(axis=1)
        integral = curve._replace(pieces=np.column_stack([totals.cumsum() - totals, gains]))
        pressure = np.diff(integral.at(edges))
        infections = np.diff(trajectory.curve("cumulative").at(edges)).clip(0)
        most = curve.pieces[curve.knots[:-1] < edges[0], 0].max(initial=0) * np.diff(edges)
        most = np.maximum(most, np.maximum.accumulate(pressure))
        resolved = pressure > max(_RESOLVED * self.solution.step_error, 1e-10) * most
        return np.divide(infections, pressure, out=np.full(len(pressure), np.nan), where=resolved)
