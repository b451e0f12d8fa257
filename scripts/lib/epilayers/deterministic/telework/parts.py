"""Split the groups of one size into those on site and those at home, and join them again.

Until they first part, the members of a group are exchangeable, so the joint law of the two parts is
hypergeometric. While they are apart they evolve independently. So if that law is written
Σ_r u_r(on site)·v_r(at home), each factor can be moved on alone. A few terms are enough: the first
is the product of the marginal laws, and Gaussian elimination adds others until what is left is
small in total variation. Whatever their number, both marginal laws are exact.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.telework.members import Members
from epilayers.exact.occupancy import occupancies
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Floats, Integers

_RARE = 0.01  # a state under this share of the tolerance is not correlated, or not joined


class Sums(NamedTuple):
    """With c_k the people in phases 0…k, a state's row is Σ_k ways[k, c_k]."""

    ways: Integers
    totals: Integers  # [row, k]: c_k


def split(table: Members, law: Floats, size: int, kept: int, error: float) -> tuple[Floats, Floats]:
    """The factors u[row, r] of the first ``kept`` members and v[row, r] of the others.

    The groups with a case, however few they are, keep a relative ``error`` of their own.
    """
    sums, has_case = _sums(table), table.counts[: len(law), 1:].any(axis=1)
    orders = [_orders(table, sums, count) for count in (kept, size - kept)]
    chances = law / _orders(table, sums, size)
    on_site, at_home = [], []
    for own in (np.where(has_case, 0.0, chances), np.where(has_case, chances, 0.0)):
        first = orders[0] * _without(sums, table.ends, own, size, kept)
        second = orders[1] * _without(sums, table.ends, own, size, size - kept)
        if (mass := first.sum()) <= 0:
            continue
        rows, columns = (np.flatnonzero(x > _RARE * error * mass) for x in (first, second))
        joint = own[_added(sums, rows, columns)] * orders[0][rows, None] * orders[1][columns]
        joint /= mass
        joint -= np.outer(joint.sum(axis=1), joint.sum(axis=0) / max(joint.sum(), 0.5))
        left, right = _eliminate(joint, error)
        u, v = np.zeros((len(first), 1 + len(left))), np.zeros((len(second), 1 + len(left)))
        u[:, 0], u[rows, 1:] = first, mass * left.T
        v[:, 0], v[columns, 1:] = second / mass, right.T
        on_site.append(u)
        at_home.append(v)
    return np.hstack(on_site), np.hstack(at_home)


def join(table: Members, on_site: Floats, at_home: Floats, size: int, error: float) -> Floats:
    """The law of whole groups, from the factors of their two parts."""
    first, second = abs(on_site), abs(at_home)
    weights = first @ second.sum(axis=0), second @ first.sum(axis=0)
    cases = sum(x[table.counts[: len(x), 1:].any(axis=1)].sum() for x in weights)
    rows, columns = (np.flatnonzero(x > _RARE * error * cases) for x in weights)
    joint = on_site[rows] @ at_home[columns].T
    whole = _added(_sums(table), rows, columns).ravel()
    return np.asarray(np.bincount(whole, joint.ravel(), table.ends[size]), float)


def _sums(table: Members) -> Sums:
    return _sums_of(len(table.rates), len(table.ends) - 1)


@lru_cache(maxsize=2)
def _sums_of(phases: int, largest: int) -> Sums:
    ways = [[math.comb(n + k, k + 1) for n in range(largest + 1)] for k in range(phases)]
    return Sums(np.array(ways), occupancies(phases, largest).counts.cumsum(axis=1, dtype=np.int64))


def _orders(table: Members, sums: Sums, size: int) -> Floats:
    """In how many ways ``size`` people can be in each state."""
    rows, factorials = table.ends[size], table.log_factorials
    within = factorials[table.counts[:rows]].sum(axis=1) + factorials[size - sums.totals[:rows, -1]]
    return np.exp(factorials[size] - within)


@kernel
def _without(sums: Sums, ends: Integers, chances: Floats, size: int, left: int) -> Floats:
    """From the chance that ``size`` given people are in given phases, that for ``left`` of them."""
    chances = chances.copy()
    for count in range(size - 1, left - 1, -1):
        for row in range(ends[count]):  # one more person makes a later row
            more = row
            for phase in range(len(sums.ways) - 1, -1, -1):
                total = sums.totals[row, phase]
                more += sums.ways[phase, total + 1] - sums.ways[phase, total]
                chances[row] += chances[more]
    return chances[: ends[left]]


@kernel
def _added(sums: Sums, rows: Integers, columns: Integers) -> Integers:
    """The row of the union of two sets of people, for every pair of their rows."""
    added = np.zeros((len(rows), len(columns)), np.int64)
    for one in range(len(rows)):
        for phase in range(len(sums.ways)):
            ways = sums.ways[phase, sums.totals[rows[one], phase] :]
            for other in range(len(columns)):
                added[one, other] += ways[sums.totals[columns[other], phase]]
    return added


@kernel
def _eliminate(rest: Floats, error: float) -> tuple[Floats, Floats]:
    """Take terms left[r] ⊗ right[r] from ``rest`` until its entries' sizes sum to ``error``."""
    height, width = rest.shape
    left, right = np.empty((min(height, width), height)), np.empty((min(height, width), width))
    for rank in range(len(left)):
        total, largest, top, side = 0.0, 0.0, 0, 0
        for row in range(height):
            for column in range(width):
                total += abs(rest[row, column])
                if abs(rest[row, column]) > largest:
                    largest, top, side = abs(rest[row, column]), row, column
        if total <= error:
            return left[:rank], right[:rank]
        for column in range(width):
            right[rank, column] = rest[top, column] / rest[top, side]
        for row in range(height):
            left[rank, row] = factor = rest[row, side]
            for column in range(width):
                rest[row, column] -= factor * right[rank, column]
    return left, right
