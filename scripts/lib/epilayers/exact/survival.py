"""The chance p that one case starts an outbreak, for linear rates.

A case's period T ties its routes together. Let v_X(T) be the chance that what it starts in its
group of layer X never dies out, and y_X(T) the same for all its other routes:

    1 − p = E[exp(−β·T·p)·Π_X (1 − v_X)]        1 − y_X = exp(−β·T·p)·Π_{Y≠X} (1 − v_Y).

With b(j; s, T) the chance of infecting j of s, and V(i, s) that of survival from i new cases and s
susceptibles in a group with n others,

    V(i, s) = E y_X + Σ_j E[(1 − y_X)·b(j; s, T)]·V(i − 1 + j, s − j),        V(0, s) = 0,
    v_X(T) = Σ_n π̂_{n+1} Σ_j b(j; n, T)·V(j, n − j).

These chances of survival are sums of positive terms, so they keep their digits when they are
small. Plain iteration crawls near R_I = 1. So p is held fixed while the v_X are iterated, scaled to
match it. That converges fast, to a factor ρ(p) by which a step multiplies them all. It falls from
ρ(0) = R_I, and p is where it is 1.
"""

import numpy as np

from epilayers.exact.groups import groups_of
from epilayers.exact.quadrature import binomial_rows, drop_one, gamma_rule
from epilayers.exact.reproduction import reproduction
from epilayers.exact.roots import falling_root
from epilayers.kernels.jit import kernel
from epilayers.model import Model
from epilayers.support.arrays import Floats

_DAMPING = 0.7  # layers infect each other in turns, which makes a full step overshoot


def survival_chance(model: Model) -> float:
    number = reproduction(model)[0]
    if number <= 1:
        return 0.0
    general = model.general_rate * (1 - model.immune)
    groups = [groups_of(layer, model.immune) for layer in model.layers.values()]
    groups = [each for each in groups if each.transmits]
    fastest = general + sum(each.rate * each.law.largest for each in groups)
    times, weights = gamma_rule(*model.history.infectious, fastest)
    classes = [
        (layer, sizes, binomial_rows(len(sizes) - 1, rate, times))
        for layer, each in enumerate(groups)
        for rate, sizes in each.classes
    ]
    profile = np.ones((len(groups), len(times)))  # v/p

    def excess(chance: float) -> float:
        if chance == 0:
            return 1 - 1 / number
        outside = -np.expm1(-general * chance * times)
        local = np.minimum(profile * chance, 1)
        for _ in range(200):
            elsewhere, image = _other_routes(outside, local), np.zeros(local.shape)
            for layer, sizes, rows in classes:
                _add_group(sizes, rows, weights, elsewhere[layer], image[layer])
            factor = float(weights @ elsewhere[-1]) / chance
            change = _move(local, image, factor, weights) / chance
            if change <= 0.003 * abs(factor - 1) / factor + 1e-14:
                break
        profile[:] = local / chance
        return 1 - 1 / factor

    return falling_root(excess, 0.0, 1.0, 1e-10)


@kernel
def _other_routes(outside: Floats, local: Floats) -> Floats:
    """y_X for each layer, and then the chance of survival by any route."""
    result = np.empty((len(local) + 1, len(outside)))
    for layer in range(len(local) + 1):
        for node in range(len(outside)):
            chance = outside[node]
            for other in range(len(local)):
                chance += (other != layer) * local[other, node] * (1 - chance)
            result[layer, node] = chance
    return result


@kernel
def _move(local: Floats, image: Floats, factor: float, weights: Floats) -> float:
    """Move v towards its scaled image, and return their mean distance."""
    distance = 0.0
    for layer in range(len(local)):
        for node in range(len(weights)):
            gap = min(image[layer, node] / factor, 1.0) - local[layer, node]
            local[layer, node] += _DAMPING * gap
            distance += weights[node] * abs(gap)
    return distance


@kernel
def _add_group(
    sizes: Floats, rows: Floats, weights: Floats, elsewhere: Floats, image: Floats
) -> None:
    """Add to v_X the part of the groups of one pair rate."""
    others = len(sizes) - 1
    law, at_once = np.zeros(others + 1), 0.0
    for node in range(len(weights)):
        at_once += weights[node] * elsewhere[node]
        dying = weights[node] * (1 - elsewhere[node])
        for j in range(others + 1):
            law[j] += dying * rows[node, j]
    laws = np.empty((others + 1, others + 1))  # [s, j]: E[(1 − y)·b(j; s, T)]
    for left in range(others, -1, -1):
        for j in range(left + 1):
            laws[left, j] = law[j]
        if left:
            drop_one(law, left)

    survival, later = np.zeros((others + 1, others + 1)), np.empty(others + 1)  # [s, i]
    for left in range(others):
        later[:] = at_once
        for j in range(1, left + 1):
            chance = laws[left, j]
            if chance > 1e-30:
                for i in range(others - left):
                    later[i] += chance * survival[left - j, np.uint64(i + j)]
        for i in range(others - left):
            survival[left, i + 1] = later[i] + laws[left, 0] * survival[left, i]

    # A smaller group is a random part of the largest, so that one binomial law serves all.
    mixed = np.zeros(others + 1)
    for n in range(1, others + 1):
        for j in range(n, 0, -1):
            mixed[j] = (j * mixed[j - 1] + (n - j) * mixed[j]) / n + sizes[n] * survival[n - j, j]
    for node in range(len(weights)):
        total = 0.0
        for j in range(1, others + 1):
            total += rows[node, j] * mixed[j]
        image[node] += total
