"""The methods "ode" and "edge-based"."""

import math
from functools import cache

import numpy as np

from epilayers.deterministic.counts import starts
from epilayers.deterministic.counts.equations import System, take_steps
from epilayers.deterministic.counts.system import build_system
from epilayers.deterministic.counts.vaccination import vaccinate
from epilayers.deterministic.driver import Solution, follow
from epilayers.deterministic.integrator.solver import Integrator, Norm, Readout
from epilayers.deterministic.layers import active_layers
from epilayers.deterministic.request import Request
from epilayers.exact.reproduction import growth_rate
from epilayers.model import Model
from epilayers.model.schedule import Schedule
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

_LEAD = 1e-5  # a single case is followed from this share of ε, where the epidemic is still linear


@cache
def _chain_weights(phases: int, latent: int) -> Floats:
    stages = 2 if latent else 1
    weights = np.ones((1 + 2 * stages, phases + 1))
    weights[stages, :latent] = weights[stages, phases] = weights[-1, :latent] = 0
    if latent:
        weights[1, latent:] = 0
    return weights


def _readout(phases: int, latent: int, initial: float) -> Readout:
    """From the cases in each phase and then the recovered. ``initial`` cases skip the latency."""
    offsets = [0.0, 0.0, 0.0, -initial, 0.0] if latent else [0.0] * 3
    return Readout(_chain_weights(phases, latent), np.array(offsets))


def route_factors(schedule: Schedule) -> Floats:
    """[route]: the multiples of the rates that are in force, for the papers' disease."""
    return np.asarray(schedule.transmit[0, -1] * schedule.catch[0])


class Counts(Integrator):
    """``initial`` is the share of the population that was made infectious at the start."""

    def __init__(
        self, model: Model, system: System, state: Floats, tolerance: float, initial: float = 0.0
    ) -> None:
        self._model, self._unscaled = model, system
        chain, phases = system.chain, len(system.chain.rates)
        weights, offsets = _readout(phases, chain.latent_phases, initial)
        readout = Readout((1 - model.arrays.people.immune_share) * weights, offsets)
        norm = Norm(shares=phases + 1, rates=len(system.force_bounds))
        fastest = max(system.general_rate, *chain.rates.tolist(), *system.rates.tolist())
        super().__init__(model, take_steps, system, state, readout, norm, tolerance, fastest)

    def apply(self, schedule: Schedule) -> None:
        system, factors = self._unscaled, route_factors(schedule)
        layers = factors[list(active_layers(self._model))]
        self.system = system._replace(
            general_rate=float(factors[0] * system.general_rate),
            force_bounds=layers * system.force_bounds,
            rates=layers.repeat(np.diff(system.first_blocks)) * system.rates,
        )
        if chance := schedule.vaccinated[0]:  # they join the recovered, but were never infected
            weights, offsets = self.readout
            offsets -= vaccinate(system, self.state, chance) * weights[:, -1]
        self.changed()


def solve(model: Model, request: Request, end: float = math.inf) -> Solution:
    edge_based, epsilon = request.method == "edge-based", request.epsilon
    system, initial = build_system(model, edge_based), epsilon
    if request.start == "uniform":
        state = starts.uniform_start(model, system, epsilon)
    elif request.start == "published":
        state = starts.published_start(model, system, epsilon)
    elif request.start == "eigenvector":
        state = starts.eigenvector_start(model, system, growth_rate(model), _LEAD * epsilon)
        initial = 0.0
    else:
        from epilayers.deterministic.counts.simulated_start import simulated_start

        base = model.replace(measures={})
        solve(base, request.replace(start="eigenvector", tolerance=1e-4))  # refuses a hopeless ε
        state, initial = simulated_start(base, system, request), 0.0
    assert request.tolerance
    solver = Counts(model, system, state, request.tolerance, initial)
    solution = follow(solver, model, request, "edge-based" if edge_based else "ode", end)
    if request.start == "published":
        ever = solution.trajectory.curve("cumulative").pieces.sum(axis=1)
        if ever.min() < 0 or ever.max() > 1 - model.arrays.people.immune_share + request.tolerance:
            raise InputError(
                f"epsilon is {epsilon:g}; from the published start, which assumes that it is "
                "small, the share susceptible of this model leaves 0 to 1. Use the start 'uniform'"
            )
    return solution
