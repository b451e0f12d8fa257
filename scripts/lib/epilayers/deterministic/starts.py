"""The states from which the limit ODE and the edge-based model start."""

import math

import numpy as np

from epilayers.deterministic.euler import move_cases, sweep_groups
from epilayers.deterministic.system import System, active_layers
from epilayers.kernels.jit import kernel
from epilayers.model import Model
from epilayers.support.arrays import Floats


def uniform_start(model: Model, system: System, epsilon: float) -> Floats:
    """Everyone is infectious with chance ``epsilon``. If edge-based: θ_G = 1 − ε, other θ = 1."""
    state = _groups(model, system, epsilon, binomial=True)
    if system.edge_based:
        state[system.offsets[0] - len(system.sizes) - 1] = epsilon
    return state


def published_start(model: Model, system: System, epsilon: float) -> Floats:
    """The edge-based model's start in Kubasch's equation S1, where every θ is 1 − ε."""
    state = _groups(model, system, epsilon, binomial=False)
    state[system.offsets[0] - len(system.sizes) - 1 : system.offsets[0]] = epsilon
    # s(0) is then below 1 − ε; those who are missing count as immune.
    ever = -math.expm1((1 + len(model.layers)) * math.log1p(-epsilon))
    idle = len(model.layers) - len(system.layer_rates)
    state[system.offsets[0] - len(system.sizes) - 1] = -math.expm1(
        (1 + idle) * math.log1p(-epsilon)
    )
    state[len(system.chain.rates)] = ever - epsilon
    return state


def eigenvector_start(model: Model, system: System, growth_rate: float, ever: float) -> Floats:
    """The disease-free state, moved along its dominant eigenvector until ``ever`` are infected.

    The eigenvector solves (r − A)·v = the inflow of new cases, which is one implicit step of length
    1/r. Of the force on a person, the share 1/(1 + a_X(r)) comes from outside the layer X.
    """
    state = _groups(model, system, 0.0, binomial=True)
    _perturb(system, state, growth_rate, ever)
    return state


@kernel
def _perturb(system: System, state: Floats, growth_rate: float, ever: float) -> None:
    step, force = 1 / growth_rate, growth_rate * ever
    for layer in range(len(system.sizes)):
        size, rate = system.sizes[layer], system.layer_rates[layer]
        groups = state[system.offsets[layer] : system.offsets[layer + 1]]
        local, _ = sweep_groups(system.chain, groups.copy(), size, rate, force, step)
        sweep_groups(system.chain, groups, size, rate, force / (1 + local / force), step)
    move_cases(system.chain, state, ever, step)


def observed_start(
    model: Model, system: System, s: float, i: float, groups: dict[str, Floats]
) -> Floats:
    """A Markov SIR state: each layer's groups per person, by [susceptible, infectious]."""
    state = np.zeros(system.offsets[-1])
    state[:2] = i, 1 - s - i
    for name, size, start in zip(active_layers(model), system.sizes, system.offsets, strict=False):
        for susceptible in range(size, 0, -1):
            rows = size - susceptible + 1
            found = groups[name][susceptible : susceptible + 1, :rows].ravel()
            state[start : start + len(found)] = found
            start += rows
    return state


def _groups(model: Model, system: System, epsilon: float, binomial: bool) -> Floats:
    chain, state = system.chain, np.zeros(system.offsets[-1])
    state[chain.latent_stages] = epsilon
    for index, layer in enumerate(active_layers(model).values()):
        per_person = layer.sizes.probabilities / layer.sizes.mean
        for block in range(system.first_blocks[index], system.first_blocks[index + 1]):
            weights = per_person[: system.sizes[block]].copy()
            if system.edge_based:
                weights[:-1] = 0
            _infect(system, state[system.offsets[block] :], weights, epsilon, binomial)
    return state


@kernel
def _infect(
    system: System, groups: Floats, weights: Floats, epsilon: float, binomial: bool
) -> None:
    """Spread ``weights`` of sizes 1, 2, … over the states whose cases have just turned infectious.

    A group of k has I cases with chance C(k, I)·ε^I·(1 − ε)^(k − I); as published, the factor
    C(k, I) is k for every I from 1 on.
    """
    chain, size, start = system.chain, len(weights), 0
    for susceptible in range(size, 0, -1):
        row, log_chance = np.int64(0), susceptible * math.log1p(-epsilon)
        for cases in range(size - susceptible + 1):
            members = susceptible + cases
            if cases:
                row = np.int64(chain.enter[row])
                for stage in range(chain.latent_stages):
                    row = np.int64(chain.advance[row, stage])
                log_chance += math.log(epsilon * (members / cases if binomial else 1.0))
            factor = members if cases and not binomial else 1
            groups[start + row] = weights[members - 1] * factor * math.exp(log_chance)
        start += chain.ends[size - susceptible]
