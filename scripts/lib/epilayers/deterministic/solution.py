"""From a request to a solution: the start, the method, and the origin of time."""

import math
from functools import partial
from typing import NamedTuple

from epilayers.deterministic import starts
from epilayers.deterministic.blocks import non_immune_share
from epilayers.deterministic.course import EVER, Course
from epilayers.deterministic.extrapolation import integrate
from epilayers.deterministic.request import Request
from epilayers.deterministic.system import System, build_system
from epilayers.exact.reproduction import growth_rate, reproduction
from epilayers.model import Model
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

# A single case is followed from this share of ε, where the epidemic is still linear. The ensemble
# starts uniformly there, and has turned to the eigenvector by the time it reaches ε.
_ODE_LEAD, _ENSEMBLE_LEAD = 1e-5, 1e-3


class Solution(NamedTuple):
    course: Course  # until the epidemic is over
    method: str
    standard_error: float  # the largest of s, e and i; 0 unless the method is the ensemble


def solve(model: Model, request: Request, progress: bool = False) -> Solution:
    method = request.method_for(model)
    tolerance, epsilon = request.tolerance_for(method), request.epsilon
    non_immune_share(epsilon, model.immune)  # whatever the start
    align = partial(_aligned, request)
    if method == "ensemble":
        from epilayers.deterministic.ensemble import ensemble_course

        if request.start == "eigenvector":
            _require_growth(model)
            epsilon *= _ENSEMBLE_LEAD
        course, error = ensemble_course(model, epsilon, tolerance, request.seed, align, progress)
        return Solution(course, method, error)
    system = build_system(model, edge_based=method == "edge-based")
    course = integrate(system, _start(model, system, request), tolerance)
    ever = course.pieces[:, EVER].sum(axis=1)
    if request.start == "published" and (
        ever.min() < 0 or ever.max() > 1 - model.immune + tolerance
    ):
        raise InputError(
            f"epsilon is {epsilon:g}; from the published start, which assumes that it is small, "
            "the share susceptible of this model leaves 0 to 1. Use the start 'uniform'"
        )
    return Solution(align(course), method, 0.0)


def _start(model: Model, system: System, request: Request) -> Floats:
    epsilon = request.epsilon
    if request.start == "uniform":
        return starts.uniform_start(model, system, epsilon)
    if request.start == "published":
        return starts.published_start(model, system, epsilon)
    if request.start == "eigenvector":
        _require_growth(model)
        return starts.eigenvector_start(model, system, growth_rate(model), _ODE_LEAD * epsilon)
    from epilayers.deterministic.simulated_start import simulated_start

    # This refuses a hopeless ε.
    solve(model, request.replace(start="eigenvector", method="ode", tolerance=1e-4))
    return simulated_start(model, system, request)


def _require_growth(model: Model) -> None:
    if (number := reproduction(model)[0]) <= 1 + 1e-6:
        raise InputError(
            f"the reproduction number is {number:.4g}, so a single case starts no epidemic; "
            "use the start 'uniform'"
        )


def _aligned(request: Request, course: Course) -> Course:
    if request.start != "eigenvector":
        return course
    if math.isnan(origin := course.rises_to(request.epsilon)):
        raise InputError(
            f"epsilon is {request.epsilon:g}, but from a single case the share infectious peaks at "
            f"{course.peak()[0]:.3g}; it must be below that"
        )
    return course.since(origin)
