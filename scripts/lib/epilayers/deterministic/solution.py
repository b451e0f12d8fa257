"""From a request to a solution: the start, the method, and the origin of time."""

import math
from functools import partial
from typing import NamedTuple

from epilayers.deterministic import starts
from epilayers.deterministic.blocks import active_layers, non_immune_share
from epilayers.deterministic.course import EVER, Course
from epilayers.deterministic.driving import drive, lead_up
from epilayers.deterministic.extrapolation import Integrator
from epilayers.deterministic.moments.periods import by_true_laws
from epilayers.deterministic.moments.setup import eigenvector_start, expand
from epilayers.deterministic.moments.system import expanded_start
from epilayers.deterministic.request import ENSEMBLE_TOLERANCE, Request, has_ode
from epilayers.deterministic.switching import follow
from epilayers.deterministic.system import System, build_system
from epilayers.deterministic.telework import ode
from epilayers.deterministic.telework.spells import obstacle, spells
from epilayers.deterministic.timetable import Timetable
from epilayers.exact.reproduction import growth_rate, reproduction
from epilayers.model import Model
from epilayers.model.in_force import effect
from epilayers.model.on_site import reshaped
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

# A single case is followed from this share of ε, where the epidemic is still linear. The ensemble
# and the ODE with telework start uniformly there, and have turned to the eigenvector by ε.
_ODE_LEAD, _ENSEMBLE_LEAD, _TELEWORK_LEAD = 1e-5, 1e-3, 1e-6
_LEEWAY = 30  # times the tolerance: an error that will do beyond the ODE, if a smaller one is dear
_MISSED = 3  # times the tolerance: an error of the moments for which the ODE is worth its time
# The ensemble's largest error is about two standard errors, and in proportion to a small epidemic.
_ROUGH, _ROUGH_SHARE = 2 * ENSEMBLE_TOLERANCE, 0.02


class Solution(NamedTuple):
    course: Course  # until the epidemic is over
    method: str
    standard_error: float  # the largest of s, e and i; 0 unless the method is the ensemble
    timetable: Timetable | None = None  # for a model with measures
    truncation_error: float = 0.0  # of the shares; 0 unless the method is the moments


def solve(
    model: Model, request: Request, progress: bool = False, end: float = math.inf
) -> Solution:
    """A solution need not go beyond ``end``."""
    non_immune_share(request.epsilon, model.immune)  # whatever the start
    if not model.measures:
        return _solve(model, model, request, progress, end)
    sites = _sites(model, request)
    if sites is None:
        solution = _telework(model, request, progress, end)
    else:
        solution = _solve(model, sites, request, progress, end)
    assert solution.timetable
    solution.timetable.finish()
    return solution._replace(course=solution.course.vaccinating(solution.timetable.vaccinations))


def method_of(model: Model, request: Request) -> str:
    """The method that ``solve`` will use, or begin with: see ``_moments``."""
    if (sites := _sites(model, request)) is not None:
        return request.method_for(sites)
    if request.method != "auto":
        return request.method
    return "ensemble" if obstacle(model, quickly=True) else "ode"


def _sites(model: Model, request: Request) -> Model | None:
    """The model with the size laws that its telework leaves for ever; None if they change."""
    names = [each.name for own in spells(model).values() for each in own]
    timings = {(x.start, x.end, x.duration) for x in map(model.measures.__getitem__, names)}
    if names and (timings != {(0, None, None)} or request.start not in ("uniform", "published")):
        return None
    sites = model
    for name, kept in effect(model, names).on_site.items():
        sites = sites.replace_layer(name, sizes=reshaped(model.layers[name].sizes, kept))
    return sites


def _telework(model: Model, request: Request, progress: bool, end: float) -> Solution:
    method, epsilon = method_of(model, request), request.epsilon
    if method in ("edge-based", "moments") or request.start == "simulated":
        refused = "start 'simulated'" if request.start == "simulated" else f"method {method!r}"
        raise InputError(
            f"measures.{next(iter(spells(model).values()))[0].name}.telework: the {refused} does "
            "not follow people who leave their group or come back; use the method 'auto', and the "
            "start 'uniform' or 'eigenvector'"
        )
    if method == "ensemble":
        return _ensemble(model, request, progress, end)
    if reason := obstacle(model):
        raise InputError(f"method is 'ode', but {reason}; use the method 'ensemble'")
    lead = _TELEWORK_LEAD if request.start == "eigenvector" else 1.0
    if lead < 1:
        _require_growth(model)
    solver = ode.Integrator(model, lead * epsilon, request.tolerance or ode.TOLERANCE)
    if lead < 1:
        lead_up(solver, epsilon)
    timetable = Timetable(model)
    return Solution(drive(solver, timetable, epsilon, end), "ode", 0.0, timetable)


def _ensemble(model: Model, request: Request, progress: bool, end: float) -> Solution:
    from epilayers.deterministic.ensemble import ensemble

    tolerance, lead = request.tolerance_for("ensemble"), 1.0
    if request.start == "eigenvector":
        _require_growth(model)
        lead = _ENSEMBLE_LEAD
    align = partial(_aligned, request)
    mean = ensemble(model, request.epsilon, tolerance, request.seed, lead, align, progress, end)
    return Solution(mean.course, "ensemble", mean.standard_error, mean.timetable)


def _solve(model: Model, sites: Model, request: Request, progress: bool, end: float) -> Solution:
    """``sites`` is the model with the size laws that its telework leaves for ever."""
    method = request.method_for(sites)
    if method == "ensemble":
        return _ensemble(model, request, progress, end)
    if method == "moments":
        return _moments(model, sites, request, progress, end)
    base = sites.replace(measures={}) if model.measures else model
    system = build_system(base, edge_based=method == "edge-based")
    integrator = Integrator(system, _start(base, system, request), request.tolerance_for(method))
    return _integrated(model, base, integrator, method, request, end)


def _moments(model: Model, sites: Model, request: Request, progress: bool, end: float) -> Solution:
    """``auto`` leaves them for the ODE if they miss its tolerance, or for a more exact ensemble."""
    tolerance, epsilon = request.tolerance_for("moments", sites), request.epsilon
    system, error = expand(sites, epsilon, tolerance, 1 if has_ode(sites) else _LEEWAY)
    if request.method == "auto" and error > _MISSED * tolerance and has_ode(sites):
        return _solve(model, sites, request.replace(method="ode"), progress, end)
    if request.method != "auto" or error <= max(tolerance, _ROUGH):
        base = sites.replace(measures={}) if model.measures else model
        if request.start == "uniform":
            state = expanded_start(base, system, epsilon)
        else:
            _require_growth(base)
            state = eigenvector_start(base, system, _ODE_LEAD * epsilon)
        integrator = Integrator(system, state, tolerance)
        found = _integrated(model, base, integrator, "moments", request, end)
        course, missed = by_true_laws(model, found.course, epsilon * (request.start == "uniform"))
        rough = error + missed > max(tolerance, _ROUGH) or missed > _ROUGH_SHARE * course.peak()[0]
        if request.method != "auto" or not rough:
            return found._replace(course=course, truncation_error=error + missed)
    loosened = max(tolerance, ENSEMBLE_TOLERANCE)
    return _ensemble(model, request.replace(tolerance=loosened), progress, end)


def _integrated(
    model: Model, base: Model, integrator: Integrator, method: str, request: Request, end: float
) -> Solution:
    tolerance, epsilon = integrator.tolerance, request.epsilon
    if request.start == "eigenvector":
        if integrator.run(levels=(-math.inf, epsilon)) != epsilon:
            _aligned(request, integrator.course())
        integrator.restart()
    timetable = Timetable(model) if model.measures else None
    if timetable:
        course = follow(integrator, timetable, list(active_layers(base)), epsilon, end)
    else:
        integrator.run(end)
        course = integrator.course()
    ever = course.pieces[:, EVER].sum(axis=1)
    if request.start == "published" and (
        ever.min() < 0 or ever.max() > 1 - model.immune + tolerance
    ):
        raise InputError(
            f"epsilon is {epsilon:g}; from the published start, which assumes that it is small, "
            "the share susceptible of this model leaves 0 to 1. Use the start 'uniform'"
        )
    return Solution(course, method, 0.0, timetable)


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
