"""The method of moments, from a model to a solution with its error."""

import math

import numpy as np

from epilayers.deterministic.driver import Solution, follow
from epilayers.deterministic.integrator.solver import Integrator, Norm, Readout
from epilayers.deterministic.moments import fixed_periods
from epilayers.deterministic.moments.cells import MAX_CELLS, TooManyCellsError
from epilayers.deterministic.moments.errors import Run, Switch, amplification, audit, disagreement
from epilayers.deterministic.moments.first_cases import initial_error
from epilayers.deterministic.moments.layers import (
    Layer,
    Pace,
    active_routes,
    groups_of,
    local_rates,
    pace_of,
    prepare,
)
from epilayers.deterministic.moments.orders import expansions_of, redone
from epilayers.deterministic.moments.pruning import unpack
from epilayers.deterministic.moments.regimes import Regime, regimes
from epilayers.deterministic.moments.starts import eigenvector_start, uniform_start
from epilayers.deterministic.moments.step import take_steps
from epilayers.deterministic.moments.system import (
    LONGEST_CHAIN,
    POPULATION_MODES,
    Equations,
    Expansion,
)
from epilayers.deterministic.moments.thinning import thin
from epilayers.deterministic.request import Request
from epilayers.model import Model
from epilayers.model.measures import Threshold
from epilayers.model.schedule import Schedule

_LEAD = 1e-5  # a single case is followed from this share of ε, where the epidemic is still linear
_WAVE_FOLDS = 5  # factors e by which measures may make the cases fall and rise again, typically
_ACCEPTED = 3  # times the tolerance: an error after a trough that is not worth a higher order
_CHECKING = 100  # times the tolerance of its steps: the error that a second solution can check
_OTHER_POPULATION_MODES = 33
_LOWER = 2  # orders
_FINEST = 100  # the most by which a trough divides the tolerance of the layers


def obstacle(model: Model) -> str | None:
    """Why this method cannot solve a model."""
    arrays, possible = model.arrays, regimes(model)
    routes, disease = active_routes(arrays, possible), arrays.disease
    if routes and arrays.local_exponent != 1 and not (disease.simple and not disease.simple.latent):
        return (
            f"local_exponent is {arrays.local_exponent:g}; with a latency, stages or kinds, that "
            "method needs 1"
        )
    for route in routes:
        try:
            groups_of(arrays, possible, route)
        except TooManyCellsError:
            layer, catching = arrays.layers[route - 1], local_rates(arrays, possible, route)[1]
            remedy = f"cap its sizes, which go up to {layer.sizes.largest:,}"
            if layer.compositions is not None:
                remedy = "merge some kinds, or leave out its largest compositions"
            elif len(np.unique(catching[:, arrays.layers[route - 1].members > 0], axis=1).T) > 1:
                remedy += ", or have fewer kinds of different susceptibility among its members"
            return (
                f"the groups of layers.{layer.name} have over {MAX_CELLS:,} combinations of their "
                f"numbers of susceptibles and of cases, the most that the moments take: {remedy}"
            )
    return None


def solve(model: Model, request: Request, end: float = math.inf) -> Solution:
    """Until the epidemic is over, or until ``end``."""
    assert request.tolerance
    arrays, possible, epsilon = model.arrays, regimes(model), request.epsilon
    pace, routes = pace_of(arrays, possible), active_routes(arrays, possible)
    folds = math.log(max(0.1 / (epsilon or arrays.import_rate / pace.slow or 1), 1))
    folds += _WAVE_FOLDS * (len(possible) > 1)
    share = request.tolerance / amplification(folds) / max(len(routes), 1)
    expansions = expansions_of(arrays, possible, pace, epsilon, share)
    run, gap = _run(model, request, end, pace, expansions, POPULATION_MODES), 0.0
    exact = arrays.disease.shape.max() <= LONGEST_CHAIN and all(x.is_exact for x in expansions)
    if not exact and run.troughs():
        run, gap = _through_troughs(run, request, end, pace, share)
    solution, error = run.solution, run.built_up_error + gap

    people, initial = arrays.people, np.zeros(arrays.people.count)
    if request.start == "uniform":
        initial = epsilon * people.share * (1 - people.immune) / (1 - people.immune_share)
        error += sum(initial_error(arrays, x, initial) for x in run.expansions)
    moments = [x for measure in model.measures.values() for x in (measure.start, measure.end)]
    thresholds = any(isinstance(moment, Threshold) for moment in moments)
    trajectory, missed = fixed_periods.corrected(
        solution.trajectory, initial, pace.fast, thresholds
    )
    error = 1.0 if solution.extinct and not exact else min(error + missed, 1.0)
    return solution._replace(trajectory=trajectory, truncation_error=error)


def _through_troughs(
    run: Run, request: Request, end: float, pace: Pace, share: float
) -> tuple[Run, float]:
    """Check a run on modes that are ready for its decline, and raise the order if they differ.

    ``share`` was the tolerance of each layer. Return the better run, and its error from troughs.
    """
    tolerance = request.tolerance
    assert tolerance
    model, first = run.solution.model, run.expansions
    decline = run.fastest_decline(run.switches[run.troughs()[-1]].time)

    def layers(decline: float) -> list[Layer]:
        ready = pace._replace(decline=decline)
        return [prepare(model.arrays, regimes(model), x.layer.route, ready) for x in first]

    def checked(run: Run, others: list[Expansion]) -> float:
        steps = max(tolerance, run.built_up_error / _CHECKING)
        looser = request.model_copy(update={"tolerance": steps})
        return disagreement(run, _run(model, looser, end, pace, others, _OTHER_POPULATION_MODES))

    others = zip(first, layers(decline), strict=True)
    gap = checked(run, [redone(x, layer, 0) for x, layer in others])
    if gap <= max(_ACCEPTED * tolerance, run.built_up_error):
        return run, gap
    share *= max(tolerance / gap, 1 / _FINEST)
    ready = pace._replace(decline=decline)
    finer = expansions_of(model.arrays, regimes(model), ready, request.epsilon, share)
    run = _run(model, request, end, pace, finer, POPULATION_MODES)
    # Modes that are so alike could share an error, so this check is at a lower order, and doubled.
    others = zip(finer, layers(decline / 2), strict=True)
    return run, 2 * checked(run, [redone(x, layer, _LOWER) for x, layer in others])


def _run(
    model: Model, request: Request, end: float, pace: Pace, expansions: list[Expansion], modes: int
) -> Run:
    # Steps must resolve the initial cases' way through the phases. Its errors do not grow with the
    # epidemic, so they are held to a share of the population, where others are to one of the cases.
    unit = min(max(3 * request.epsilon, 1e-6), 1.0)
    solver = _Expanded(model, Equations(model.arrays, expansions, modes, unit), request, pace)
    solution = follow(solver, model, request, "moments", end)
    return Run(solution, solver.switches, expansions)


class _Expanded(Integrator):
    def __init__(self, model: Model, equations: Equations, request: Request, pace: Pace) -> None:
        assert request.tolerance
        self.switches: list[Switch] = []
        self._equations, at = equations, equations.system.layout
        self._undershoot = equations.system.population.undershoot.copy()
        equations.set_rates(regimes(model)[0])
        if request.start == "eigenvector":
            state = eigenvector_start(equations, pace, _LEAD * request.epsilon)
        else:
            state = uniform_start(equations, request.epsilon)
        readout = Readout(np.eye(equations.channels), np.zeros(equations.channels))
        norm = Norm(shares=at.infecting, rates=at.counted - at.infecting)
        super().__init__(
            model, take_steps, equations.system, state, readout, norm, request.tolerance, pace.fast
        )

    def apply(self, schedule: Schedule) -> None:
        equations, state = self._equations, self.state
        susceptible = state[equations.system.layout.susceptible :][: len(schedule.vaccinated)].sum()
        cases = float(self.channels.cases @ self.values())
        self.switches.append(
            Switch(self.time, cases, audit(self.system, state, cases), float(susceptible))
        )
        equations.set_rates(Regime(schedule.transmit, schedule.catch))
        # In a trough, a force below 0 could wipe out the few cases that bring the next wave.
        curbed = (schedule.transmit < 1).any() and schedule.outlook["may_return"]
        self.system.population.undershoot[:] = 0 if curbed else self._undershoot
        if schedule.vaccinated.any():
            unpack(self.system, state)
            thin(self.system, state, schedule.vaccinated)
        self.changed()
