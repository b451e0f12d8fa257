"""The states from which the limit ODE and the edge-based model start.

Their arguments are shares of the whole population; a state holds shares of the non-immune.
"""

import math

import numpy as np

from epilayers.deterministic.blocks import active_layers, blocks, group_weights, non_immune_share
from epilayers.deterministic.euler import move_cases, sweep_block
from epilayers.deterministic.system import System
from epilayers.kernels.jit import kernel
from epilayers.model import Model
from epilayers.support.arrays import Floats, Integers


def uniform_start(model: Model, system: System, epsilon: float) -> Floats:
    """A share ``epsilon`` is infectious, at random. If edge-based: θ_G = 1 − ε, other θ = 1."""
    epsilon = non_immune_share(epsilon, model.immune)
    state = _groups(model, system, epsilon, binomial=True)
    if system.edge_based:
        state[system.offsets[0] - len(system.sizes) - 1] = epsilon
    return state


def published_start(model: Model, system: System, epsilon: float) -> Floats:
    """The edge-based model's start in Kubasch's equation S1, where every θ is 1 − ε."""
    epsilon = non_immune_share(epsilon, model.immune)
    state = _groups(model, system, epsilon, binomial=False)
    state[system.offsets[0] - len(system.sizes) - 1 : system.offsets[0]] = epsilon
    # s(0) is then below 1 − ε; those who are missing count as recovered.
    ever = -math.expm1((1 + len(model.layers)) * math.log1p(-epsilon))
    idle = len(model.layers) - len(system.force_bounds)
    state[system.offsets[0] - len(system.sizes) - 1] = -math.expm1(
        (1 + idle) * math.log1p(-epsilon)
    )
    state[len(system.chain.rates)] = ever - epsilon
    return state


def eigenvector_start(model: Model, system: System, growth_rate: float, ever: float) -> Floats:
    """An outbreak from a single case, when a share ``ever`` has been infected."""
    free = _groups(model, system, 0.0, binomial=True)
    return along_eigenvector(model, system, free, growth_rate, ever)


def along_eigenvector(
    model: Model, system: System, state: Floats, growth_rate: float, ever: float
) -> Floats:
    """Move a disease-free ``state`` along its dominant eigenvector until ``ever`` are infected.

    The eigenvector solves (r − A)·v = the inflow of new cases, which is one implicit step of length
    1/r. Of the force on a person, the share 1/(1 + a_X(r)) comes from outside the layer X.
    """
    ever = non_immune_share(ever, model.immune)
    step, force = 1 / growth_rate, growth_rate * ever
    for layer in range(len(system.force_bounds)):
        local = sweep_layer(system, state.copy(), layer, force, step) / force  # a_X(r)
        sweep_layer(system, state, layer, force / (1 + local), step)
    _add_cases(system, state, ever, step)
    return state


@kernel
def sweep_layer(system: System, state: Floats, layer: int, force: float, step: float) -> float:
    """Move one layer on by an implicit ``step`` under a given outside ``force``; return its τ."""
    local = 0.0
    for block in range(system.first_blocks[layer], system.first_blocks[layer + 1]):
        local += sweep_block(system, state, block, force, step)[0]
    return local


@kernel
def _add_cases(system: System, state: Floats, infections: float, step: float) -> None:
    move_cases(system, state, infections, step)


def _groups(model: Model, system: System, epsilon: float, binomial: bool) -> Floats:
    state, offsets = np.zeros(system.offsets[-1]), iter(system.offsets)
    state[system.chain.latent_stages] = epsilon
    for layer in active_layers(model).values():
        for block in blocks(layer, system.edge_based):
            weights = group_weights(layer, block, model.immune)
            _infect(system, state[next(offsets) :], weights, epsilon, binomial)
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


@kernel
def count_groups(
    system: System,
    counts: Floats,
    layer: int,
    sizes: Integers,
    susceptible: Integers,
    groups: Integers,
    stages: Integers,
) -> None:
    """Count each of a layer's groups in its state, from the ``groups`` and ``stages`` of cases."""
    chain, rows = system.chain, np.zeros(len(sizes), np.int64)
    for case, group in enumerate(groups):
        if susceptible[group] and stages[case] < len(chain.rates):
            rows[group] = chain.enter[rows[group]]
            for stage in range(stages[case]):
                rows[group] = chain.advance[rows[group], stage]
    before = np.cumsum(chain.ends) - chain.ends  # [size − S]: the states with more susceptibles
    for group in range(len(sizes)):
        block = system.first_blocks[layer]
        while system.sizes[block] < sizes[group]:  # the last group filled may be of any size
            block += 1
        if susceptible[group]:
            room = system.sizes[block] - susceptible[group]
            counts[system.offsets[block] + before[room] + rows[group]] += 1
