"""Figures of the limit, without a table: for calls by the thousand."""

from typing import NamedTuple

from epilayers.deterministic.course import EVER
from epilayers.deterministic.request import ENSEMBLE_TOLERANCE, Request, Start
from epilayers.deterministic.solution import method_of, solve
from epilayers.model import Model
from epilayers.support.arrays import Floats


class LimitOutcomes(NamedTuple):
    final_size: float
    peak_size: float
    peak_time: float


def limit_outcomes(model: Model, epsilon: float, tolerance: float = 1e-5) -> LimitOutcomes:
    """From a uniform share ``epsilon`` infectious. Sizes are accurate to about ``tolerance``.

    A model that needs the ensemble is solved at no less than its default tolerance.
    """
    course = solve(model, _request(model, epsilon, "uniform", tolerance)).course
    return LimitOutcomes(course.final_size, *course.peak())


def cumulative_share(
    model: Model,
    times: Floats,
    epsilon: float,
    start: Start = "uniform",
    tolerance: float | None = None,
) -> Floats:
    """The share ever infected at rising ``times``. The solution stops at the last of them."""
    request = _request(model, epsilon, start, tolerance)
    return solve(model, request, end=max(float(max(times)), 1e-9)).course.shares(times)[EVER]


def _request(model: Model, epsilon: float, start: Start, tolerance: float | None) -> Request:
    request = Request(epsilon=epsilon, start=start, tolerance=tolerance)
    if tolerance and method_of(model, request) == "ensemble":
        return request.replace(tolerance=max(tolerance, ENSEMBLE_TOLERANCE))
    return request
