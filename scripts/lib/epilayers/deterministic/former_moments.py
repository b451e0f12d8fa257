"""The moments of a simple disease, on the integrator that all methods share."""

import math

import numpy as np

from epilayers.deterministic.blocks import active_layers, cell_count
from epilayers.deterministic.counts.solver import chain_readout, route_factors
from epilayers.deterministic.course import Course
from epilayers.deterministic.driver import Solution, follow
from epilayers.deterministic.euler import euler_step, outgrown, repack
from epilayers.deterministic.integrator.control import Work
from epilayers.deterministic.integrator.solver import Integrator, Norm, Readout
from epilayers.deterministic.integrator.steps import advance, register
from epilayers.deterministic.moments.periods import by_true_laws
from epilayers.deterministic.moments.setup import eigenvector_start, expand
from epilayers.deterministic.moments.system import expanded_start
from epilayers.deterministic.request import Request
from epilayers.deterministic.system import System
from epilayers.deterministic.vaccination import vaccinate
from epilayers.kernels.jit import kernel
from epilayers.model import Model
from epilayers.model.schedule import Schedule

register(System, euler_step, outgrown, repack)


@kernel
def _advance(system: System, work: Work) -> None:
    advance(system, work)


def obstacle(model: Model) -> str | None:
    if model.stages or not model.arrays.is_simple:
        return "it takes no stages, kinds, members or imports"
    layers = active_layers(model)
    if layers and model.latent_rate and model.local_exponent != 1:
        return f"local_exponent is {model.local_exponent:g}; with a latency, that method needs 1"
    for name, layer in layers.items():
        if (cells := cell_count(layer)) > 600_000:
            return f"the groups of layers.{name} have {cells:,} pairs of susceptibles and cases"
    return None


class _Expanded(Integrator):
    def apply(self, schedule: Schedule) -> None:
        system, factors = self.unscaled, route_factors(schedule)
        self.system = system._replace(
            general_rate=float(factors[0] * system.general_rate),
            force_bounds=factors[self.routes] * system.force_bounds,
            rates=factors[self.routes].repeat(np.diff(system.first_blocks)) * system.rates,
        )
        if chance := schedule.vaccinated[0]:
            weights, offsets = self.readout
            offsets -= vaccinate(system, self.state, chance) * weights[:, -1]
        self.changed()

    unscaled: System
    routes: list[int]


def solve(model: Model, request: Request, end: float = math.inf) -> Solution:
    tolerance, epsilon = request.tolerance or 1e-6, request.epsilon
    system, error = expand(model, epsilon, tolerance, 1 if tolerance < 1e-6 else 30)
    initial, stages = epsilon * (request.start == "uniform"), len(system.chain.rates)
    if initial:
        state = expanded_start(model, system, epsilon)
    else:
        state = eigenvector_start(model, system, 1e-5 * epsilon)
    weights, offsets = chain_readout(stages, stages - 1, initial)
    readout = Readout((1 - model.immune) * weights, offsets)
    norm = Norm(stages + 1, len(system.force_bounds))
    fastest = max(system.general_rate, *system.chain.rates, *system.rates)
    solver = _Expanded(model, _advance, system, state, readout, norm, tolerance, fastest)
    solver.unscaled = system
    solver.routes = [model.arrays.routes.index(name) for name in active_layers(model)]
    solution = follow(solver, model, request, "moments", end)
    old = solution.trajectory
    three = np.array([old.channels.weights(name) for name in ("cumulative", "e", "i")])
    course, missed = by_true_laws(model, Course(old.knots, three @ old.pieces), initial)
    both = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 0, 0], [1, -1, 0]]
    pieces = np.array(both if stages == 2 else [[1, 0, 0], [0, 0, 1], [1, 0, 0]]) @ course.pieces
    pieces[:, :, 0] -= initial * (np.arange(pieces.shape[1]) == 3)
    trajectory = old._replace(knots=course.knots, pieces=pieces)
    return solution._replace(trajectory=trajectory, truncation_error=error + missed)
