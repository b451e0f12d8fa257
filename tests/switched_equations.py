"""The limit's equations under scaled rates and vaccination, solved by SciPy between switches."""

import itertools
import math

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from epilayers import Layer


class Equations:
    """A state is a group's size, its susceptibles and its cases in each stage, per person of N."""

    def __init__(self, model, epsilon):
        first = int(model.latent_shape) * bool(model.latent_rate)
        shape = int(model.infectious_shape)
        self.model, self.first, self.time, self.vaccinated = model, first, 0.0, 0.0
        self.rates = [first * (model.latent_rate or 0)] * first
        self.rates += [shape * model.recovery_rate] * shape
        layers = [*model.layers.values(), Layer(rate=0, sizes=[1])]  # the last: each person alone
        kinds = range(2 + len(self.rates))
        self.states = {}
        for x, layer in enumerate(layers):
            for size in 1 + np.flatnonzero(layer.sizes.probabilities):
                for members in itertools.combinations_with_replacement(kinds, size):
                    self.states[x, size, *map(members.count, kinds[:-1])] = len(self.states)
        table = np.array(list(self.states))
        self.layer, sizes, self.counts = table[:, 0], table[:, 1], table[:, 2:]
        pair = [layers[x].pair_rates[size - 1] for x, size in table[:, :2]]
        self.inside = pair * self.counts[:, 1 + first :].sum(axis=1) ** model.local_exponent
        self.people = self.counts * (self.layer == len(layers) - 1)[:, None]
        moves = np.eye(table.shape[1], k=1, dtype=int) - np.eye(table.shape[1], dtype=int)
        self.targets = [[self.states.get(tuple(x), 0) for x in table + move] for move in moves[2:]]
        self.targets = np.array(self.targets)
        self.n, self.solved = np.zeros(len(table)), []
        for index, (x, size, c) in enumerate(zip(self.layer, sizes, self.counts, strict=True)):
            law, cases, immune = layers[x].sizes, c[1 + first], size - sum(c)
            if sum(c) == c[0] + cases:
                ways = math.comb(size, cases) * math.comb(size - cases, immune)
                chance = epsilon**cases * model.immune**immune
                chance *= (1 - model.immune - epsilon) ** c[0]
                self.n[index] = law.probabilities[size - 1] / law.mean * ways * chance

    def run(self, until, level=None, direction=0, **factors):
        """Go on until a time, or until i crosses ``level`` in ``direction``; return the time."""
        by_layer = np.array([factors.get(name, 1) for name in [*self.model.layers, ""]])
        inside = by_layer[self.layer] * self.inside
        general = factors.get("general", 1) * self.model.general_rate

        def change(_, n):
            s, *stages = n @ self.people
            local = np.bincount(self.layer, inside * self.counts[:, 0] * n) / s
            outside = general * sum(stages[self.first :]) + local.sum() - local[self.layer]
            total = np.zeros(len(n))
            for stage, rate in enumerate([inside + outside, *self.rates]):
                flow = rate * self.counts[:, stage] * n
                total += np.bincount(self.targets[stage], flow, len(n)) - flow
            return total

        def crossing(_, n):
            return (n @ self.people)[1 + self.first :].sum() - (level or -1)

        crossing.terminal, crossing.direction = True, direction
        options = {"rtol": 1e-10, "atol": 1e-45, "events": crossing, "dense_output": True}
        solution = solve_ivp(change, (self.time, until), self.n, "DOP853", **options)
        self.solved.append((self.time, solution.sol, self.vaccinated))
        self.time, self.n = solution.t[-1], solution.y[:, -1]
        return self.time

    def vaccinate(self, chance):
        self.vaccinated += chance * self.n @ self.people[:, 0]
        after = np.zeros(len(self.n))
        for (x, size, s, *cases), index in self.states.items():
            for left in range(s + 1):
                share = math.comb(s, left) * chance ** (s - left) * (1 - chance) ** left
                after[self.states[x, size, left, *cases]] += share * self.n[index]
        self.n = after

    def at(self, times):
        rows = []
        for time in times:
            _, solution, vaccinated = [x for x in self.solved if x[0] <= time][-1]
            s, *stages = solution(time) @ self.people
            e, i = sum(stages[: self.first]), sum(stages[self.first :])
            rows.append((s, i, e, 1 - s - e - i, 1 - self.model.immune - s - vaccinated))
        return pd.DataFrame(rows, columns=["s", "i", "e", "r", "cumulative"])
