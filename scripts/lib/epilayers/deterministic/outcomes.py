"""The final size and the peak of the limit, without a table: for calls by the thousand."""

from typing import NamedTuple

from epilayers.deterministic.extrapolation import integrate
from epilayers.deterministic.request import ENSEMBLE_TOLERANCE
from epilayers.deterministic.starts import uniform_start
from epilayers.deterministic.system import build_system, state_count
from epilayers.model import Model


class LimitOutcomes(NamedTuple):
    final_size: float
    peak_size: float
    peak_time: float


def limit_outcomes(model: Model, epsilon: float, tolerance: float = 1e-5) -> LimitOutcomes:
    """From a uniform share ``epsilon`` infectious. Sizes are accurate to about ``tolerance``.

    A history with no ODE takes the ensemble, at no less than its default tolerance.
    """
    if state_count(model) is None:
        from epilayers.deterministic.ensemble import ensemble_course

        course, _ = ensemble_course(model, epsilon, max(tolerance, ENSEMBLE_TOLERANCE), seed=0)
    else:
        system = build_system(model)
        course = integrate(system, uniform_start(model, system, epsilon), tolerance)
    return LimitOutcomes(course.final_size, *course.peak())
