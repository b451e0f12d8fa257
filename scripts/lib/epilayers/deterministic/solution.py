"""From a model and a request to a solution, by the first method that is good enough."""

import logging
import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from epilayers.deterministic.driver import Solution
from epilayers.deterministic.integrator.control import EXTINCT
from epilayers.deterministic.integrator.solver import NoHeadwayError
from epilayers.deterministic.layers import sendings
from epilayers.deterministic.methods import Solver, candidates, default_tolerance
from epilayers.deterministic.request import ENSEMBLE_TOLERANCE, Request
from epilayers.exact.reproduction import reproduction
from epilayers.model import Model
from epilayers.model.definition import MIN_EPSILON
from epilayers.model.in_force import effect
from epilayers.model.on_site import reshaped
from epilayers.support.errors import InputError

_LEAST_ENSEMBLE_TOLERANCE = 5e-5
_BEFORE_ODE = 3  # a truncation error of this many tolerances is not worth the time of the ODE
_BEFORE_ENSEMBLE = 1e-4  # the moments try this tolerance before the far slower ensemble
# The ensemble's largest error is about two standard errors, and in proportion to a small epidemic.
_ROUGH, _ROUGH_SHARE = 2 * ENSEMBLE_TOLERANCE, 0.02
_NEARLY_FIXED = 100  # a shape at which the moments can misdraw even the smallest epidemic
_TOO_DEEP = 1e-15  # a trough whose last cases the ensemble takes minutes over, and still misses


def solve(model: Model, request: Request, end: float = math.inf) -> Solution:
    """Until the epidemic is over, or until ``end``."""
    if model.import_rate and end == math.inf:
        raise InputError(
            "import_rate: with imports an epidemic never ends; give the last time with --t-max "
            "(t_max= in Python)"
        )
    sites = _checked(model, request)
    solvers = candidates(sites or model, request, changing=sites is None)
    if request.start in ("eigenvector", "simulated"):
        _require_growth(model)
    solution = _first_good(model, sites or model, request, end, solvers)._replace(model=model)
    if solution.extinct:
        logging.getLogger("epilayers").warning(
            "By time %.4g the cases are under %g of the population. The limit takes the epidemic "
            "for extinct, whatever the measures do later.",
            solution.trajectory.knots[-1],
            EXTINCT,
        )
    return solution


def _first_good(
    model: Model, sites: Model, request: Request, end: float, solvers: Iterator[Solver]
) -> Solution:
    """Of the solutions that are tried until one is good enough, that with the least error."""
    tried: list[Solution] = []
    solver, fallen_back = next(solvers), False
    while True:
        own = model if solver.method == "ensemble" else sites  # the ensemble follows any telework
        tolerance = _tolerance(solver, own, request, fallen_back)
        asked = request if tolerance == request.tolerance else request.replace(tolerance=tolerance)
        try:
            tried.append(solver.solve(own, asked, end))
        except NoHeadwayError:
            if solver.method != "moments" or (following := next(solvers, None)) is None:
                raise
        else:
            following = next(solvers, None) if tried[-1].truncation_error else None
            if following is None or _good_enough(tried[-1], tolerance, following):
                return min(tried, key=lambda each: each.error)
            if tolerance > _BEFORE_ENSEMBLE and following.method == "ensemble":
                finer = request.replace(tolerance=_BEFORE_ENSEMBLE)
                with suppress(NoHeadwayError):
                    tried.append(solver.solve(own, finer, end))
                if _good_enough(tried[-1], tolerance, following):
                    return tried[-1]
        solver, fallen_back = following, True


def method_of(model: Model, request: Request) -> str:
    """The method that ``solve`` begins with. It refuses what the limit does not support."""
    sites = _checked(model, request)
    return next(candidates(sites or model, request, changing=sites is None)).method


def _checked(model: Model, request: Request) -> Model | None:
    """The model with the size laws that its telework leaves for ever; None if they change."""
    _refuse_unsupported(model, request)
    if not model.measures or not (sending := sendings(model)):
        return model
    names = [each.name for own in sending.values() for each in own]
    timings = {(x.start, x.end, x.duration) for x in map(model.measures.__getitem__, names)}
    if timings != {(0, None, None)} or request.start not in ("uniform", "published"):
        return None
    layers = dict(model.layers)
    for name, kept in effect(model, names).on_site.items():
        layers[name] = layers[name].replace(sizes=reshaped(layers[name].sizes, kept))
    return model.model_copy(update={"layers": layers})


def _refuse_unsupported(model: Model, request: Request) -> None:
    arrays, tied = model.arrays, "ties the layers together, so the limit does not describe it"
    if arrays.quarantines:
        name = list(model.measures)[arrays.quarantines[0].measure]
        raise InputError(f"measures.{name}.quarantine: quarantine {tied}; use simulate")
    if not arrays.is_simple:
        if (waning := arrays.disease.wanes.any(axis=0)).any():
            stage = arrays.disease.stages[waning.argmax()]
            raise InputError(f"stages.{stage}.next.susceptible: waning {tied}; use simulate")
        if arrays.local_exponent != 1 and arrays.disease.simple is None:
            raise InputError(
                f"local_exponent is {arrays.local_exponent:g}; the limit takes sublinear rates "
                "only for one infectious stage and one kind of people"
            )
    if arrays.import_rate and request.start != "uniform":
        raise InputError(
            f"start is {request.start!r}, but with an import_rate an epidemic does not grow from "
            "a single case; use the start 'uniform', whose epsilon may then be 0"
        )
    if 0 < request.epsilon < MIN_EPSILON:
        raise InputError(
            f"epsilon is {request.epsilon:g}; it must be at least {MIN_EPSILON:g}. The start "
            "'eigenvector' follows a single case in an infinite population"
        )
    model.check_epsilon(request.epsilon * (1 + 1e-15))  # 0.3 is below 1 − 0.7, as floats


def _require_growth(model: Model) -> None:
    if (number := reproduction(model)[0]) <= 1 + 1e-6:
        raise InputError(
            f"the reproduction number is {number:.4g}, so a single case starts no epidemic; "
            "use the start 'uniform'"
        )


def _tolerance(solver: Solver, model: Model, request: Request, fallen_back: bool) -> float:
    if request.tolerance is None:
        return default_tolerance(solver, model)
    if solver.method == "ensemble" and (fallen_back or request.may_loosen):
        return max(request.tolerance, ENSEMBLE_TOLERANCE)
    if solver.method == "ensemble" and request.tolerance < _LEAST_ENSEMBLE_TOLERANCE:
        raise InputError(
            f"tolerance is {request.tolerance:g}; for the ensemble, which samples groups, it must "
            f"be at least {_LEAST_ENSEMBLE_TOLERANCE:g}"
        )
    return request.tolerance


def _deepest_trough(solution: Solution) -> float:
    """The fewest cases between two waves, as a share of the lesser wave's."""
    trajectory = solution.trajectory
    cases = abs(trajectory.curve(trajectory.channels.cases).at(trajectory.knots)) + 1e-300
    before, after = np.maximum.accumulate(cases), np.maximum.accumulate(cases[::-1])[::-1]
    return float((cases / np.minimum(before, after)).min())


def _good_enough(solution: Solution, tolerance: float, following: Solver) -> bool:
    if following.method != "ensemble":
        return solution.truncation_error <= _BEFORE_ODE * tolerance
    error, shapes = solution.truncation_error, solution.model.arrays.disease.shape
    if error <= tolerance and shapes.max() < _NEARLY_FIXED:
        return True
    if _deepest_trough(solution) < _TOO_DEEP:
        return True
    in_proportion = _ROUGH_SHARE * solution.trajectory.curve("i").peak()[0]
    return error <= min(max(tolerance, _ROUGH), in_proportion)
