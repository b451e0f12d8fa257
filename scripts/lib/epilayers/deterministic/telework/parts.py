"""Split the groups of one size into those on site and those at home, and join them again.

Until they first part, the members of a group are exchangeable, so the joint law of the two parts is
hypergeometric. While they are apart they evolve independently. So if that law is written
Σ_r u_r(on site)·v_r(at home), each factor can be moved on alone. A few terms are enough: the first
is the product of the marginal laws, and Gaussian elimination adds others until what is left is
small in total variation. Whatever their number, both marginal laws are exact.

A law is [row, susceptibles], where a row of ``exact.occupancy`` counts the cases in each phase. The
recovered and the immune are the rest. Rows that no group has reached are left off. Unlike the plain
ODE, this follows parts with no susceptible left, whose cases may yet meet those who come back.
"""

import math
from typing import NamedTuple

import numpy as np

from epilayers.exact.occupancy import occupancies
from epilayers.kernels.jit import bare_kernel
from epilayers.support.arrays import Floats, Integers

# A state under these shares of the error is not correlated, not joined, or not begun with.
_UNCORRELATED, _UNJOINED, _UNBEGUN = 1e-3, 1e-4, 1e-8


class Factors(NamedTuple):
    """The joint law of two parts, by the terms r of its sum."""

    on_site: list[Floats]
    at_home: list[Floats]
    shares: list[float]  # the size of a term, beside that of the product that it corrects


class Parts:
    """For groups of up to ``largest``, with a relative ``error`` in the joint law of the parts."""

    def __init__(self, phases: int, largest: int, error: float) -> None:
        table, self._error = occupancies(phases, largest), error
        self._ends, self._totals = table.ends, table.counts.cumsum(axis=1, dtype=np.int64)
        # With c_k the cases in phases 0…k, the row is Σ_k ways[k, c_k].
        self._ways = np.array(
            [[math.comb(n + k, k + 1) for n in range(largest + 2)] for k in range(phases)]
        )
        self._log_factorials = np.array([math.lgamma(n + 1) for n in range(largest + 1)])
        self._log_repeats = self._log_factorials[table.counts].sum(axis=1)
        one_more = np.triu(np.ones((phases, phases), np.int64))
        self._more = self._rows(self._totals[:, None] + one_more)  # [row, phase of the new case]

    def binomial(self, size: int, chance: float) -> Floats:
        """[trials, failures], for this ``chance`` of success."""
        count, logs = np.arange(size + 1), self._log_factorials[: size + 1]
        successes = (count[:, None] - count).clip(0)
        ways = np.exp(logs[:, None] - logs - logs[successes])
        return np.tril(ways * chance**successes * (1 - chance) ** count)

    def infected(self, susceptibles: Floats, phase: int, chance: float) -> Floats:
        """The law once each of the ``susceptibles`` [count] is in this phase with that chance."""
        size = len(susceptibles) - 1
        joint = susceptibles[:, None] * self.binomial(size, chance)  # [before, after]
        before, after = np.nonzero(joint > _UNBEGUN * self._error * chance * susceptibles.sum())
        rows = self._rows(np.outer(before - after, np.arange(len(self._ways)) >= phase))
        law = np.zeros((self._ends[min((before - after).max(initial=0) + 1, size)], size + 1))
        law[rows, after] = joint[before, after]
        return law

    def split(self, law: Floats, kept: int) -> Factors:
        """Into the first ``kept`` members, and the others.

        The groups with a case, however few they are, keep a relative error of their own.
        """
        size, height = law.shape[1] - 1, len(law)
        whole, *orders = (self._orders(height, count) for count in (size, kept, size - kept))
        chances = np.zeros((2, height + 1, size + 1))  # without and with a case; then a row of 0
        np.divide(law, whole, chances[1, :height], where=whole > 0)
        chances[0, 0], chances[1, 0] = chances[1, 0], 0.0
        found = Factors([], [], [])
        for own, reached in zip(chances, (1, height), strict=True):
            first, second = (self._marginal(own, reached, each).ravel() for each in orders)
            if (mass := first.sum()) <= 0:
                continue
            one, other = (
                np.flatnonzero(x > _UNCORRELATED * self._error * mass) for x in (first, second)
            )
            united = self._united(one, kept, other, size - kept).clip(max=own.size - 1)
            joint = own.ravel()[united] * orders[0].ravel()[one, None] * orders[1].ravel()[other]
            joint /= mass
            joint -= np.outer(joint.sum(axis=1), joint.sum(axis=0) / max(joint.sum(), 0.5))
            left, right = (np.empty((min(joint.shape), length)) for length in joint.shape)
            rank = _eliminate(joint, self._error, left, right)
            u, v = np.zeros((1 + rank, len(first))), np.zeros((1 + rank, len(second)))
            u[0], u[1:, one] = first, mass * left[:rank]
            v[0], v[1:, other] = second / mass, right[:rank]
            found.on_site.extend(u.reshape(-1, *orders[0].shape))
            found.at_home.extend(v.reshape(-1, *orders[1].shape))
            sizes = abs(left[:rank]).sum(axis=1) * abs(right[:rank]).sum(axis=1)
            found.shares.extend([1.0, *sizes.tolist()])
        return found

    def join(self, on_site: list[Floats], at_home: Floats) -> Floats:
        """The law of whole groups, from the factors of their parts; ``at_home`` is […, r]."""
        kept, away = on_site[0].shape[1] - 1, at_home.shape[1] - 1
        u, v = _columns(on_site), at_home.reshape(-1, len(on_site))
        weights = abs(u) @ abs(v).sum(axis=0), abs(v) @ abs(u).sum(axis=0)
        cases = weights[0][kept + 1 :].sum() + weights[1][away + 1 :].sum()
        one, other = (np.flatnonzero(x > _UNJOINED * self._error * cases) for x in weights)
        united, width = self._united(one, kept, other, away).ravel(), kept + away + 1
        length = (united.max(initial=0) // width + 1) * width
        law = np.bincount(united, (u[one] @ v[other].T).ravel(), length)
        return np.asarray(law, float).reshape(-1, width)

    def _rows(self, totals: Integers) -> Integers:
        return np.asarray(sum(ways[totals[..., k]] for k, ways in enumerate(self._ways)))

    def _united(self, one: Integers, size: int, other: Integers, other_size: int) -> Integers:
        """For every pair of places in the flattened laws of two parts, that of the whole group."""
        (rows, left), (other_rows, other_left) = (
            divmod(one, size + 1),
            divmod(other, other_size + 1),
        )
        first, second = (self._totals[: x.max(initial=0) + 1] for x in (rows, other_rows))
        starts = self._rows(first[:, None] + second) * (size + other_size + 1)
        united = (starts[:, other_rows] + other_left)[rows]
        united += left[:, None]
        return np.asarray(united)

    def _orders(self, height: int, size: int) -> Floats:
        """In how many ways ``size`` people can be in each state of the first ``height`` rows."""
        rows, logs = slice(min(height, self._ends[size])), self._log_factorials
        rest = size - self._totals[rows, -1:] - np.arange(size + 1)
        within = self._log_repeats[rows, None] + logs[: size + 1] + logs[rest.clip(0)]
        return np.exp(logs[size] - within) * (rest >= 0)

    def _marginal(self, chances: Floats, height: int, orders: Floats) -> Floats:
        """The law of the part that has these ``orders``. Only the first ``height`` rows occur."""
        chances = chances.copy()
        _without(self._more, self._totals, chances, height, orders.shape[1] - 1)
        return orders * chances[: len(orders), : orders.shape[1]]


def _columns(laws: list[Floats]) -> Floats:
    """[place in a flattened law, which law]."""
    table = np.zeros((len(laws), max(law.size for law in laws)))
    for row, law in zip(table, laws, strict=True):
        row[: law.size] = law.ravel()
    return table.T


@bare_kernel
def _without(more: Integers, totals: Integers, chances: Floats, height: int, left: int) -> None:
    """From the chance that given people are in given phases, that for ``left`` of them."""
    for count in range(chances.shape[1] - 2, left - 1, -1):
        for row in range(height):  # one more person makes a later state
            own, width = chances[row], count - totals[row, -1] + 1
            for susceptible in range(width):
                own[susceptible] += own[susceptible + 1]
            for phase in range(more.shape[1]):
                later = chances[min(more[row, phase], height)]
                for susceptible in range(width):
                    own[susceptible] += later[susceptible]


@bare_kernel
def _eliminate(rest: Floats, error: float, left: Floats, right: Floats) -> int:
    """Take terms left[r] ⊗ right[r] from ``rest`` until its entries' sizes sum to ``error``.

    Return how many.
    """
    height, width = rest.shape
    for rank in range(len(left)):
        total, largest, top, side = 0.0, 0.0, 0, 0
        for row in range(height):
            for column in range(width):
                total += abs(rest[row, column])
                if abs(rest[row, column]) > largest:
                    largest, top, side = abs(rest[row, column]), row, column
        if total <= error:
            return rank
        for column in range(width):
            right[rank, column] = rest[top, column] / rest[top, side]
        for row in range(height):
            left[rank, row] = factor = rest[row, side]
            for column in range(width):
                rest[row, column] -= factor * right[rank, column]
    return len(left)
