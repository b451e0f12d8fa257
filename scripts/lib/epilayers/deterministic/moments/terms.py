"""The cases of one group, expanded about independent typical cases.

With z_0 for a typical case and the other z_j for the departures from it (see ``case``), the C cases
of a group are a polynomial

    Σ_a x_a · z_0^(C − |a|) · Π_j z_j^(a_j),

in which x_0 is the number of such groups. An infection multiplies it by a new case, a recovery
differentiates it, and what a matrix B does to each case, Σ B_ij·z_i·∂/∂z_j does to the polynomial.

A group's future depends little, and smoothly, on the state of any one case, so a few terms give it
to many digits. They are taken by rising cost, which is the sum of the costs of their departures.
The *order* of an expansion says how many.
"""

import heapq
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.support.arrays import Floats, Integers

TERMS = np.array([1, 2, 3, 4, 6, 8, 10, 14, 18, 24, 30, 38, 50, 62, 78, 112, 160, 230])  # by order
_PRODUCT_COST = 4.0  # of each departure after the first: cases interact only weakly

Term = tuple[int, ...]  # the modes of its departures, in rising order


class Links(NamedTuple):
    """Each term of some cases, with each term of one case fewer that divides it."""

    high: Integers  # rising
    low: Integers
    mode: Integers  # of their quotient
    power: Integers  # of that mode in the high term


class Shape(NamedTuple):
    """The terms of one number of cases: those with no more departures than that."""

    chosen: Integers  # [term]: its place among all the terms
    links: Links


class Algebra(NamedTuple):
    """The last of ``shapes`` serves every larger number of cases too."""

    shapes: list[Shape]  # by number of cases
    # Each entry of z_i·∂/∂z_j for that last number of cases.
    places: Integers  # in a flattened [to, from]
    modes: tuple[Integers, Integers]  # i and j
    powers: Integers

    @property
    def mode_count(self) -> int:
        return int(self.shapes[-1].links.mode.max()) + 1

    def on_each(self, matrix: Floats) -> list[Floats]:
        """What a matrix does to each case: by cases, [to, from, (value, gain per further case)]."""
        count, most = len(self.shapes[-1].chosen), len(self.shapes) - 1
        values = matrix[self.modes]
        value, gain = (
            np.bincount(self.places, values * factor, count**2).reshape(count, count)
            for factor in (self.powers, self.modes[1] == 0)
        )
        return [
            np.dstack([value + (cases - most) * gain, gain])[shape.chosen][:, shape.chosen]
            for cases, shape in enumerate(self.shapes)
        ]


def cheapest_terms(costs: Floats, count: int, cases: int) -> tuple[Term, ...]:
    """At most ``count`` of the terms of so many cases. No term comes before one that divides it."""
    prices = [0.0, *(costs + _PRODUCT_COST).tolist(), np.inf]
    found: list[Term] = []
    waiting: list[tuple[float, Term]] = [(0.0, ())]
    while waiting and waiting[0][0] < np.inf and len(found) < count:
        price, term = heapq.heappop(waiting)
        found.append(term)
        last = term[-1] if term else 1
        if len(term) < cases:
            heapq.heappush(waiting, (price + prices[last], (*term, last)))
        if term:
            dearer = price - prices[last] + prices[last + 1]
            heapq.heappush(waiting, (dearer, (*term[:-1], last + 1)))
    return tuple(found)


@lru_cache(maxsize=32)
def algebra(terms: tuple[Term, ...]) -> Algebra:
    index = {term: place for place, term in enumerate(terms)}
    departures = np.array([len(term) for term in terms])
    rows = []
    for high, term in enumerate(terms):
        rows.append((high, high, 0, -len(term)))
        for mode in set(term):
            at = term.index(mode)
            rows.append((high, index[term[:at] + term[at + 1 :]], mode, term.count(mode)))
    high, low, mode, power = np.array(rows).T
    shapes = []
    for cases in range(departures.max() + 2):
        own, fewer = departures <= cases, departures < cases
        powers = power + cases * (mode == 0)
        links = Links(own.cumsum()[high] - 1, fewer.cumsum()[low] - 1, mode, powers)
        kept = own[high] & fewer[low]
        shapes.append(Shape(np.flatnonzero(own), Links._make(x[kept] for x in links)))
    raising, lowering = np.nonzero(low[:, None] == low)
    places = high[raising] * len(terms) + high[lowering]
    return Algebra(shapes, places, (mode[raising], mode[lowering]), powers[lowering])
