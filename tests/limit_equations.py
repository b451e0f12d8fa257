"""The limit's equations, written out state by state with none of the engine's tables."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from epilayers import Layer
from models import small_groups

SHARES = ["s", "e", "i"]


def gap(one, other):
    return np.abs(one[SHARES].to_numpy() - other[SHARES].to_numpy()).max()


def scaled_groups(layers=2, exponent=1.0, **keys):
    """``small_groups`` with pair rates that fall with size, and contacts enough for immunity."""
    model = small_groups(layers, **keys)
    for name, layer in model.layers.items():
        rate = 1.5 * layer.rate * (layer.sizes.largest - 1) ** exponent
        model = model.replace_layer(name, rate=rate, size_exponent=exponent)
    return model.replace(general_rate=1.5 * model.general_rate)


def written_out(model, epsilon, times):
    """Kubasch's equations 6a–c for any chain, by size of group and per person of all N."""
    first, shape = int(model.latent_shape) * bool(model.latent_rate), int(model.infectious_shape)
    rates = [first * (model.latent_rate or 0)] * first + [shape * model.recovery_rate] * shape
    layers = [*model.layers.values(), Layer(rate=0, sizes=[1])]  # the last holds each person alone
    states = [
        (x, size, tuple(kinds.count(kind) for kind in range(1 + len(rates))))  # S, then by stage
        for x, layer in enumerate(layers)
        for size in 1 + np.flatnonzero(layer.sizes.probabilities)
        for kinds in itertools.combinations_with_replacement(range(2 + len(rates)), size)
    ]
    where = {state: index for index, state in enumerate(states)}
    layer_of, _, counts = (np.array(column) for column in zip(*states, strict=True))
    infectious = counts[:, 1 + first :].sum(axis=1)
    pair = [layers[x].rate / max(size - 1, 1) ** layers[x].size_exponent for x, size, _ in states]
    inside = pair * infectious**model.local_exponent
    moves = np.eye(len(rates) + 1, k=1, dtype=int) - np.eye(len(rates) + 1, dtype=int)
    targets = np.array(
        [[where.get((x, size, tuple(c + move)), 0) for x, size, c in states] for move in moves]
    )
    people = counts * (layer_of == len(layers) - 1)[:, None]
    start = np.zeros(len(states))
    for index, (x, size, c) in enumerate(states):
        law, cases, immune = layers[x].sizes, c[1 + first], size - sum(c)
        if sum(c) == c[0] + cases:
            ways = math.comb(size, cases) * math.comb(size - cases, immune)
            chance = epsilon**cases * model.immune**immune * (1 - model.immune - epsilon) ** c[0]
            start[index] = law.probabilities[size - 1] / law.mean * ways * chance

    def change(_, n):
        s, *stages = n @ people
        local = np.bincount(layer_of, inside * counts[:, 0] * n) / s
        outside = model.general_rate * sum(stages[first:]) + local.sum() - local[layer_of]
        total = np.zeros(len(n))
        for stage, rate in enumerate([inside + outside, *rates]):
            flow = rate * counts[:, stage] * n
            total += np.bincount(targets[stage], flow, len(n)) - flow
        return total

    solution = solve_ivp(change, (0, times[-1]), start, "DOP853", times, rtol=1e-11, atol=1e-13)
    s, *stages = people.T @ solution.y
    return pd.DataFrame({"s": s, "e": sum(stages[:first]), "i": sum(stages[first:])})
