"""The one table that says which method takes which model."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from epilayers.deterministic.counts import solver as counts
from epilayers.deterministic.counts import system as states
from epilayers.deterministic.driver import Solution
from epilayers.deterministic.layers import active_layers, largest_group, sendings
from epilayers.deterministic.moments import solver as moments
from epilayers.deterministic.request import ENSEMBLE_TOLERANCE, Request
from epilayers.deterministic.telework import obstacles as parts
from epilayers.deterministic.telework import solver as telework
from epilayers.model import Model
from epilayers.support.errors import InputError

_FEW_STATES = 10_000  # up to this many, the ODE is quicker than the moments
# Over this many states the ensemble is quicker than the ODE: for shapes over 1 unless groups are
# large, and wherever sizes are kept apart, which costs it little.
_QUICK_STATES, _SMALL_GROUP = 500_000, 200


class Solver(NamedTuple):
    """A row of the table."""

    method: str
    solve: Callable[[Model, Request, float], Solution]  # up to that time
    starts: tuple[str, ...]
    telework: tuple[bool, ...]  # whether it is for models in which people go home or come back
    obstacle: Callable[[Model], str | None]  # why it cannot take a model
    suits: Callable[[Model], bool]  # whether "auto" tries it, if it can
    tolerance: float  # by default


def _ode_is_practical(model: Model) -> bool:
    if states.state_count(model) <= _QUICK_STATES:
        return True
    if any(layer.size_exponent for layer in active_layers(model).values()):
        return False
    return bool((model.arrays.disease.shape == 1).all()) or largest_group(model) > _SMALL_GROUP


def _ode_is_quickest(model: Model) -> bool:
    """With one phase, the moments are the ODE itself."""
    if states.phase_count(model) == 1:
        return _ode_is_practical(model)
    return states.state_count(model) <= _FEW_STATES


def _moments_can_gain(model: Model) -> bool:
    return bool(states.chain_obstacle(model)) or states.phase_count(model) > 1


def _parts_are_few(model: Model) -> bool:
    return not parts.obstacle(model, quickly=True)


def _ensemble(model: Model, request: Request, end: float) -> Solution:
    from epilayers.deterministic.ensemble.solver import solve  # it loads SciPy

    return solve(model, request, end)


_BOTH = ("uniform", "eigenvector")
_ALL, _EDGES = (*_BOTH, "simulated"), ("uniform", "published")
_FIXED, _CHANGING, _ANY = (False,), (True,), (False, True)
_edge_obstacle = partial(states.obstacle, edge_based=True)

# "auto" tries them from the top, until one states an error that the next could not much improve on.
SOLVERS = (
    Solver("ode", counts.solve, _ALL, _FIXED, states.obstacle, _ode_is_quickest, 1e-8),
    Solver("ode", telework.solve, _BOTH, _CHANGING, parts.obstacle, _parts_are_few, 1e-6),
    Solver("moments", moments.solve, _BOTH, _FIXED, moments.obstacle, _moments_can_gain, 1e-6),
    Solver("ode", counts.solve, _ALL, _FIXED, states.obstacle, _ode_is_practical, 1e-8),
    Solver("ensemble", _ensemble, _BOTH, _ANY, lambda _: None, lambda _: True, ENSEMBLE_TOLERANCE),
    Solver("edge-based", counts.solve, _EDGES, _FIXED, _edge_obstacle, lambda _: False, 1e-8),
)


def candidates(model: Model, request: Request, changing: bool) -> Iterator[Solver]:
    """The solvers to try, in order. ``changing`` says whether people go home or come back.

    There is one at least, or the reason is raised.
    """
    method, start = request.method, request.start
    if method == "auto" and start in _BOTH:
        for solver in SOLVERS:
            if changing in solver.telework and not solver.obstacle(model) and solver.suits(model):
                yield solver
        return
    named = [x for x in SOLVERS if x.method == ("ode" if method == "auto" else method)]
    if not any(start in solver.starts for solver in named):
        methods = dict.fromkeys(solver.method for solver in SOLVERS if start in solver.starts)
        raise InputError(
            f"start is {start!r}, which needs the method {' or '.join(methods)}; the method "
            f"{method} takes {', '.join(named[0].starts)}"
        )
    asked = f"start is {start!r}" if start == "simulated" else f"method is {method!r}"
    remedy = "use the method 'auto'" + ", and the start 'uniform' or 'eigenvector'" * (
        start not in _BOTH
    )
    chosen = next((x for x in named if start in x.starts and changing in x.telework), None)
    if chosen is None:
        measure = next(iter(sendings(model).values()))[0].name
        raise InputError(
            f"measures.{measure}.telework: {asked}, which does not follow people who leave their "
            f"group or come back; {remedy}"
        )
    if reason := chosen.obstacle(model):
        raise InputError(f"{asked}, but {reason}; {remedy}")
    yield chosen


def default_tolerance(solver: Solver, model: Model) -> float:
    """The moments keep the accuracy of the ODE for a model that it could solve."""
    if solver.method == "moments" and not states.obstacle(model) and _ode_is_practical(model):
        return SOLVERS[0].tolerance
    return solver.tolerance


def why_sampled(model: Model) -> str:
    """Why no method but the ensemble suits a model, if none does."""
    reason = parts.obstacle(model, quickly=True) if sendings(model) else moments.obstacle(model)
    if reason and sendings(model):
        return f"measures.{next(iter(sendings(model).values()))[0].name}.telework: {reason}"
    return reason or "its groups are large"
