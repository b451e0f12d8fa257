"""The states from which the limit ODE and the edge-based model start.

Their arguments are shares of the whole population; a state holds shares of the non-immune.
"""

import math

import numpy as np

from epilayers.deterministic.counts.equations import (
    EdgeBasedSystem,
    System,
    sweep_block,
)
from epilayers.deterministic.layers import active_layers, blocks
from epilayers.exact.groups import thinned
from epilayers.kernels.jit import bare_kernel
from epilayers.model import Model
from epilayers.support.arrays import Floats, Integers


def uniform_start(model: Model, system: System, epsilon: float) -> Floats:
    """A share ``epsilon`` is infectious, at random. If edge-based: θ_G = 1 − ε, other θ = 1."""
    epsilon /= 1 - model.arrays.people.immune_share
    state = _groups(model, system, epsilon, binomial=True)
    if isinstance(system, EdgeBasedSystem):
        state[system.offsets[0] - len(system.sizes) - 1] = epsilon
    return state


def published_start(model: Model, system: System, epsilon: float) -> Floats:
    """The edge-based model's start in Kubasch's equation S1, where every θ is 1 − ε."""
    epsilon /= 1 - model.arrays.people.immune_share
    state = _groups(model, system, epsilon, binomial=False)
    general, escape = system.offsets[0] - len(system.sizes) - 1, math.log1p(-epsilon)
    state[general : system.offsets[0]] = epsilon
    # The θ of the layers that infect nobody are taken into θ_G.
    state[general] = -math.expm1((1 + len(model.layers) - len(system.force_bounds)) * escape)
    # s(0) is below 1 − ε; those who are missing count as recovered.
    state[len(system.chain.rates)] = -math.expm1((1 + len(model.layers)) * escape) - epsilon
    return state


def eigenvector_start(model: Model, system: System, growth_rate: float, ever: float) -> Floats:
    """An outbreak from a single case, when a share ``ever`` has been infected.

    The eigenvector solves (r − A)·v = the inflow of new cases, which is one implicit step of length
    1/r. Of the force on a person, the share 1/(1 + a_X(r)) comes from outside the layer X.
    """
    state = _groups(model, system, 0.0, binomial=True)
    ever /= 1 - model.arrays.people.immune_share
    step, force = 1 / growth_rate, growth_rate * ever
    for layer in range(len(system.force_bounds)):
        local = _sweep_layer(system, state.copy(), layer, force, step) / force  # a_X(r)
        _sweep_layer(system, state, layer, force / (1 + local), step)
    for phase, rate in enumerate(system.chain.rates):
        state[phase] = ever / (1 + step * rate)
        ever = step * rate * state[phase]
    state[len(system.chain.rates)] = ever
    return state


@bare_kernel
def _sweep_layer(system: System, state: Floats, layer: int, force: float, step: float) -> float:
    """Move one layer on by an implicit ``step`` under a given outside ``force``; return its τ."""
    local = 0.0
    for block in range(system.first_blocks[layer], system.first_blocks[layer + 1]):
        local += sweep_block(system, state, block, force, step)[0]
    return local


def _groups(model: Model, system: System, epsilon: float, binomial: bool) -> Floats:
    chain, immune = system.chain, model.arrays.people.immune_share
    state, offsets = np.zeros(system.offsets[-1]), iter(system.offsets)
    state[chain.latent_phases] = epsilon
    table = chain.enter, chain.advance, chain.ends, chain.latent_phases
    for layer in active_layers(model).values():
        for block in blocks(layer, isinstance(system, EdgeBasedSystem)):
            weights = layer.sizes.probabilities[: block.largest] / layer.sizes.mean
            weights[: block.smallest - 1] = 0
            if immune:
                weights = thinned(np.append(0, weights), immune)[1:] / (1 - immune)
            _infect(*table, state[next(offsets) :], weights, epsilon, binomial)
    return state


@bare_kernel
def _infect(
    enter: Integers,
    advance: Integers,
    ends: Integers,
    latent_phases: int,
    groups: Floats,
    weights: Floats,
    epsilon: float,
    binomial: bool,
) -> None:
    """Spread ``weights`` of sizes 1, 2, … over the states whose cases have just turned infectious.

    A group of k has I cases with chance C(k, I)·ε^I·(1 − ε)^(k − I); as published, the factor
    C(k, I) is k for every I from 1 on.
    """
    size, start = len(weights), 0
    for susceptible in range(size, 0, -1):
        row, log_chance = np.int64(0), susceptible * math.log1p(-epsilon)
        for cases in range(size - susceptible + 1):
            members = susceptible + cases
            if cases:
                row = np.int64(enter[row])
                for phase in range(latent_phases):
                    row = np.int64(advance[row, phase])
                log_chance += math.log(epsilon * (members / cases if binomial else 1.0))
            factor = members if cases and not binomial else 1
            groups[start + row] = weights[members - 1] * factor * math.exp(log_chance)
        start += ends[size - susceptible]
