"""Figures of the limit, without a table: for calls by the thousand."""

from typing import NamedTuple

from epilayers.deterministic.request import Request
from epilayers.deterministic.solution import solve
from epilayers.model import Model


class LimitOutcomes(NamedTuple):
    final_size: float
    peak_size: float
    peak_time: float


def limit_outcomes(model: Model, epsilon: float, tolerance: float = 1e-5) -> LimitOutcomes:
    """From a uniform share ``epsilon`` infectious. Sizes are accurate to about ``tolerance``.

    A model that needs the ensemble is solved at no less than its default tolerance.
    """
    request = Request(epsilon=epsilon, tolerance=tolerance, may_loosen=True)
    trajectory = solve(model, request).trajectory
    return LimitOutcomes(trajectory.final_size, *trajectory.curve("i").peak())
