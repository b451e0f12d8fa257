"""Which groups the ensemble samples: new particles, and copies of those that weigh too much.

The weight of a new particle follows the epidemic up and, under measures, down. So a few cases are
resolved as well as many, and an epidemic that is pushed to almost nothing can return.
"""

import math

import numpy as np

from epilayers.deterministic.case_heaps import acquire, push, without_root
from epilayers.deterministic.particles import Particles, Step, copy, plan, survives
from epilayers.deterministic.survival import length_beyond
from epilayers.kernels.jit import inline
from epilayers.kernels.random import State, exponential, uniform

_HEAVY = 2.5  # times the weight of a new particle
_SPARE = 4  # groups without a case are sampled this much more finely, lest their law drift


@inline
def recruit(layer: Particles, step: Step, past_weight: float, random: State) -> None:
    """Make particles of the groups that this step infects, by systematic sampling.

    ``past_weight`` is the weight that resolves the epidemic so far.
    """
    for count in range(1, layer.sizes[-1] + 1):
        layer.chances[count] = -math.expm1(-count * step.hazard_gain)
    owed = uniform(random)
    if layer.ranks > 1:
        _recruit_from_particles(layer, step, past_weight / _SPARE, owed, random)
        return
    for block in range(len(layer.sizes)):
        for count in range(1, layer.sizes[block] + 1):
            if count > 1:  # a last susceptible has nobody to infect
                owed += layer.idle[block, count] * layer.chances[count] / step.weight
            layer.idle[block, count] *= 1 - layer.chances[count]
            while owed >= 1:
                owed -= 1
                index = _new_index(layer)
                group, layer.blocks[index] = layer.groups[index], block
                group.susceptible, group.infectious, group.cases = count, 0, 0
                _condemn(layer, index, step, random)


@inline
def _recruit_from_particles(
    layer: Particles, step: Step, least: float, owed: float, random: State
) -> None:
    """A heavy particle with no case is a mass, of which a part is infected."""
    for index in range(layer.used[0]):
        group = layer.groups[index]
        if group.cases or not survives(layer, group, least, random):
            continue
        if group.weight <= _HEAVY * step.weight:
            if group.threshold == np.inf:
                group.threshold = step.hazard + exponential(random) / group.susceptible
            continue
        infected = group.weight * layer.chances[group.susceptible]
        group.weight, group.threshold = group.weight - infected, np.inf
        layer.susceptibles[0] -= infected * group.susceptible
        if group.susceptible > 1:
            owed += infected / step.weight
        while owed >= 1:
            owed -= 1
            new = _new_index(layer)
            copy(layer, index, new)
            _condemn(layer, new, step, random)


@inline
def _new_index(layer: Particles) -> int:
    if layer.used[0] == len(layer.groups):
        raise MemoryError("the ensemble has no room for another group")
    layer.used[0] += 1
    return layer.used[0] - 1


@inline
def _condemn(layer: Particles, index: int, step: Step, random: State) -> None:
    """Weigh a new particle, one of whose susceptibles is infected within this step."""
    group = layer.groups[index]
    group.due, group.weight, count = np.inf, step.weight, group.susceptible
    group.threshold = step.hazard - math.log1p(-layer.chances[count] * uniform(random)) / count
    layer.susceptibles[0] += step.weight * count


@inline
def rebalance(layer: Particles, step: Step, applied: float, switched: bool, random: State) -> None:
    """Take in the new rates and ranks if the measures have ``switched``; halve heavy particles.

    The hazard ``applied`` so far is taken off the thresholds, as it would drown a tiny one.
    """
    for index in range(layer.used[0]):
        group = layer.groups[index]
        group.threshold -= applied
        if switched:
            plan(layer, index, step.start, random)
        if group.cases and group.weight > _HEAVY * step.weight:
            _halve(layer, index, step, random)


@inline
def _halve(layer: Particles, index: int, step: Step, random: State) -> None:
    """Give half of a particle's weight to a twin, whose future is drawn anew."""
    group, cases, new = layer.groups[index], layer.cases, _new_index(layer)
    group.weight /= 2
    left, group.cases = group.cases, 0
    copy(layer, index, new)
    twin = layer.groups[new]
    while left:
        case, left = left, without_root(cases, left)
        group.cases = push(cases, group.cases, case)
        other, began = acquire(cases), cases[case].due - cases[case].period
        cases[other] = cases[case]
        law = step.latency if cases[case].latent else step.infectious
        period = length_beyond(law, max(step.start - began, 0.0), uniform(random))
        cases[other].due, cases[other].period = began + period, period
        twin.cases = push(cases, twin.cases, other)
    twin.threshold = exponential(random) / twin.susceptible
    plan(layer, new, step.start, random)
