"""Susceptibility sets where members of several types are placed at random in large groups.

A list of every count by type would be too long. But what happens next depends only on the number n
outside the set, on the summed susceptibility x that they are known not to infect, and on the sum D
of the latest generation. Each of the n joins it independently, as type a with the chance

    p_a = share_a · (b_a(x + D) − b_a(x)) / (1 − Σ share·b(x)).

If j join, with summed susceptibility D′, the set goes on from (n − j, x + D, D′). Means over the
future are smooth in x and D, and are kept on a geometric grid of each, for any number of types.
"""

import math
from typing import NamedTuple

import numpy as np

from epilayers.exact.groups import Groups, interpolation
from epilayers.exact.lattice import log_factorials
from epilayers.exact.pressure import HUGE
from epilayers.exact.quadrature import ORDER, lagrange
from epilayers.support.arrays import Floats

_STEP = 0.18  # of the grids' logarithms
_ALL_UP_TO, _SPACING = 8, 1.3  # with a size exponent, larger sizes are interpolated


class InterpolatedSets:
    """The susceptibility sets of a layer, as ``ListedSets`` gives them."""

    def __init__(self, groups: Groups, present: Floats) -> None:
        self._recursions = [_Recursion(groups, present, *each) for each in size_classes(groups)]
        self._types = len(present)

    def means(self, discount: float = 1.0) -> Floats:
        return self._values(np.zeros(self._types), discount)[:, 1:]

    def caught(self, outside: Floats) -> tuple[Floats, Floats]:
        values = self._values(outside, 1.0)
        return values[:, 0].clip(0, 1), values[:, 1:]

    def _values(self, outside: Floats, discount: float) -> Floats:
        return np.sum([x.values(outside, discount) for x in self._recursions], axis=0).clip(0)


def size_classes(groups: Groups) -> list[tuple[float, Floats]]:
    """Pair rates, each with the weights of 0, 1, … others."""
    law = groups.law.size_biased
    if not groups.size_exponent:
        return [(groups.rate, law)]
    sizes = np.flatnonzero(law[1:]) + 2
    nodes, matrix = interpolation(sizes, _ALL_UP_TO, _SPACING)
    weights = zip(nodes.tolist(), law[sizes - 1] @ matrix, strict=True)
    return [(groups.pair_rate(size), x * (np.arange(size) == size - 1)) for size, x in weights]


class _Grid(NamedTuple):
    """Evenly spaced in log(1 + value/unit), from 0."""

    unit: float
    logs: Floats

    @classmethod
    def up_to(cls, top: float, unit: float) -> "_Grid":
        span = math.log1p(top / unit)
        step = min(_STEP, span / ORDER)
        # The last nodes only keep the polynomials centred.
        return cls(unit, np.arange(0, span + step * (ORDER // 2 + 1), step))

    @property
    def nodes(self) -> Floats:
        return self.unit * np.expm1(self.logs)

    def at(self, values: Floats) -> Floats:
        """[value, node]: interpolation."""
        return lagrange(self.logs, np.log1p(values.ravel() / self.unit))


class _Recursion:
    """For the groups of one pair rate. A *cell* is a node of x with a node of D; x = 0 is first."""

    def __init__(self, groups: Groups, present: Floats, rate: float, weights: Floats) -> None:
        members, self._weights, others = groups.members, weights, len(weights) - 1
        own, courses = members.susceptibility, [each.course for each in members.types]
        steps = [step for course in courses for step in course.steps]
        # The sums over which one member's chances change, and those of all the others together.
        scales = [x.stage_rate / max(x.shape, 1) / x.infectivity for x in steps if x.infectivity]
        one, least = min(scales) / rate, own[own > 0]
        top, floor = (others + 1) * (own.max() or 1), min(least, default=1) / 4
        past = _Grid.up_to(top, max(one / 2, floor))
        latest = _Grid.up_to(top, max(one / others / 2, floor))
        before, after = (
            np.repeat(past.nodes, len(latest.nodes)),
            np.add.outer(past.nodes, latest.nodes),
        )
        self._moved = past.at(after)  # [cell, node of x]
        self._adding = np.array([latest.at(latest.nodes + x) for x in own])  # [type, D, D + σ]
        self._starts = latest.at(own)  # [target, D]

        def escaping(sums: Floats) -> Floats:
            return np.column_stack([course.log_escape(rate * sums) for course in courses])

        first, second = escaping(before), escaping(after.ravel())
        outside = np.maximum((1 - present + present * np.exp(first)) @ members.share, 1e-300)
        joining = present * members.share * np.exp(first) * -np.expm1(second - first)
        joining = joining.clip(0) / outside[:, None]
        self._chance = joining.sum(axis=1).clip(1e-300, 1 - 1e-16)  # [cell]: of joining
        self._joining = joining / self._chance[:, None]  # [cell, type]: given that

    def values(self, outside: Floats, discount: float) -> Floats:
        """[target]: the chance that a set holds someone infected from outside, and its derivatives.

        With nobody infected from outside, those are the mean numbers in the set.
        """
        types, size = self._adding.shape[:2]
        others, cells = len(self._weights) - 1, len(self._chance)
        # [cell, j, D′]: the law of the sum of j who join, none of them infected from outside.
        sums = np.zeros((cells, others + 1, size))
        sums[:, 0, 0], clean = 1, self._joining * (1 - outside)
        for count in range(others):
            sums[:, count + 1] = np.einsum("ct,tcd->cd", clean, sums[:, count] @ self._adding)
        logs, counts = log_factorials(others), np.arange(others + 1)
        odds, log_none = np.log(self._chance)[:, None], np.log1p(-self._chance)[:, None]

        # [cell, n, value]. Each n is complete once all smaller ones have added to it.
        values = np.zeros((cells, others + 1, 1 + types))
        exposed = np.minimum(self._chance * (self._joining @ outside), 1 - 1e-16)
        values[:, :, 0] = -np.expm1(np.outer(np.log1p(-exposed), counts))
        for left in range(others):
            now = values[:, left].reshape(-1, size, 1 + types).clip(-HUGE, HUGE)
            # To differentiate, one of those who join is singled out: the set must escape with them.
            singled = np.einsum("tde,xe->xdt", self._adding, 1 - now[:, :, 0])
            table = np.concatenate([now, singled], axis=2)
            ahead = (self._moved @ table.reshape(len(table), -1)).reshape(cells, size, -1)
            j = counts[1 : others - left + 1]
            means = sums[:, : len(j) + 1] @ ahead
            later, single = means[:, 1:, : 1 + types], means[:, :-1, 1 + types :]
            later[:, :, 1:] += single * (j[:, None] * self._joining[:, None])
            chances = logs[left + j] - logs[j] - logs[left] + j * odds + left * log_none
            values[:, left + 1 :] += later * (discount * np.exp(chances.clip(-300)))[:, :, None]
        return self._starts @ np.einsum("n,dnv->dv", self._weights, values[:size])
