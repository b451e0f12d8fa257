"""The limit under telework, with a state for every member of a group, solved by SciPy.

Members keep their seats, and the first f(k) seats are on site. Nothing is exchangeable here, so
people can only come back to their own group.
"""

import itertools

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.integrate import solve_ivp

from epilayers import Layer


class Members:
    """A member is 0 if susceptible, then in each stage of infection, and last removed."""

    def __init__(self, model, epsilon):
        latent = int(model.latent_shape) * bool(model.latent_rate)
        shape = int(model.infectious_shape)
        rates = [0, *[latent * (model.latent_rate or 0)] * latent]
        rates += [shape * model.recovery_rate] * shape
        self.model, self.first, self.removed = model, 1 + latent, len(rates)
        self.layers = {**model.layers, "alone": Layer(rate=0, sizes=[1])}
        self.states = [
            (name, seats)
            for name, layer in self.layers.items()
            for size in 1 + np.flatnonzero(layer.sizes.probabilities)
            for seats in itertools.product(range(self.removed + 1), repeat=size)
        ]
        self.index = {state: index for index, state in enumerate(self.states)}
        chances = np.zeros(self.removed + 1)
        chances[[0, self.first, -1]] = 1 - epsilon - model.immune, epsilon, model.immune
        laws = {x: y.sizes.probabilities / y.sizes.mean for x, y in self.layers.items()}
        self.n = np.array([laws[x][len(y) - 1] * chances[list(y)].prod() for x, y in self.states])
        self.course = self._moves(lambda _, seats, seat: [*rates, 0][seats[seat]])
        self.exposure = self._moves(lambda _, seats, seat: seats[seat] == 0)
        self.layer = np.array([list(self.layers).index(name) for name, _ in self.states])
        self.time, self.solved = 0.0, []

    def _moves(self, rate):
        """The generator by which each member moves one stage on, at this rate."""
        entries = [(0.0, 0, 0)]
        for source, (name, seats) in enumerate(self.states):
            for seat in range(len(seats)):
                if value := float(rate(name, seats, seat)):
                    target = self.index[name, (*seats[:seat], seats[seat] + 1, *seats[seat + 1 :])]
                    entries += [(value, target, source), (-value, source, source)]
        values, rows, columns = zip(*entries, strict=True)
        return sparse.csr_array((values, (rows, columns)), shape=[len(self.states)] * 2)

    def _shares(self, n):
        people = n[-1 - self.removed :]
        return people[0], people[1 : self.first].sum(), people[self.first : -1].sum()

    def run(self, until, level=None, direction=0, kept=None, **factors):
        """Until a time, or until i crosses ``level``; ``kept[layer](k)`` are on site."""

        def rate(name, seats, seat):
            count, layer = (kept or {}).get(name, int)(len(seats)), self.layers[name]
            if seats[seat] or seat >= count:
                return 0
            infectious = sum(self.first <= x < self.removed for x in seats[:count])
            pair = factors.get(name, 1) * layer.rate / max(count - 1, 1) ** layer.size_exponent
            return pair * infectious**self.model.local_exponent

        within = self._moves(rate)
        inner, infecting = within + self.course, -within.diagonal()
        general = factors.get("general", 1) * self.model.general_rate

        def change(_, n):
            s, _, i = self._shares(n)
            local = np.bincount(self.layer, infecting * n) / s
            return inner @ n + self.exposure @ (n * (general * i + local.sum() - local[self.layer]))

        def crossing(_, n):
            return self._shares(n)[2] - (level or -1)

        crossing.terminal, crossing.direction = True, direction
        options = {"rtol": 1e-8, "atol": 1e-40, "events": crossing, "dense_output": True}
        solution = solve_ivp(
            change, (self.time, until), self.n, "DOP853", first_step=1e-3, **options
        )
        self.solved.append((self.time, solution.sol))
        self.time, self.n = solution.t[-1], solution.y[:, -1]
        return self.time

    def vaccinate(self, chance):
        for seat in range(max(len(seats) for _, seats in self.states)):
            for source, (name, seats) in enumerate(self.states):
                if seats[seat : seat + 1] == (0,):
                    target = self.index[name, (*seats[:seat], self.removed, *seats[seat + 1 :])]
                    self.n[target] += chance * self.n[source]
                    self.n[source] *= 1 - chance

    def at(self, times):
        pieces = ([x for start, x in self.solved if start <= time][-1] for time in times)
        shares = [self._shares(piece(time)) for piece, time in zip(pieces, times, strict=True)]
        return pd.DataFrame(shares, columns=["s", "e", "i"])
