"""The cases of one group, expanded about independent cases at typical ages.

Change a case's modes so that z_0 is a typical case, at a uniform time of its infection, and every
other z_j is a departure from it, of no mass. The C cases of a group are then a polynomial

    Σ_a x_a · z_0^(C − |a|) · Π_j z_j^(a_j),

in which x_0 is the number of such groups. What a matrix B does to each case, Σ B_ij·z_i·∂/∂z_j does
to the polynomial; an infection multiplies it by a new case, and a recovery differentiates it.

The *order* of a term is the sum of the degrees of its departures. A group's future depends little,
and smoothly, on the age of any one case, so a few orders give it to many digits.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.moments.case import case
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats, Integers

MAX_ORDER = 20


class Terms(NamedTuple):
    """For 0, 1, … cases, by rising order. A matrix is [cases, to, from], padded with zeros."""

    widths: Integers  # [cases, order]: the number of terms up to that order
    ageing: Floats
    pressure: Floats  # multiplies by I^θ
    infection: Floats  # to the terms of one more case
    recovery: Floats  # to those of one fewer
    at_onset: Floats  # [cases, term]: x of cases that have all just turned infectious


def terms(history: NaturalHistory, exponent: float, order: int, largest: int) -> Terms:
    """Up to ``order``, for 0 … ``largest`` − 1 cases. With latency, ``exponent`` must be 1."""
    one = case(history, order + 1)
    basis, degrees = np.eye(len(one.degrees)), one.degrees.copy()
    if history.latent:  # being infectious rather than latent is a departure of degree 1
        onset, means = int(one.infectious.argmax()), [x.mean for x in history.periods]
        basis[[0, onset], 0] = np.divide(means, sum(means))
        basis[0, onset], degrees[onset] = -1, 1
    inverse = np.linalg.inv(basis)
    powers, raised = _monomials(tuple(degrees[1:].tolist()), order, min(order, largest - 1))
    lowered = raised.transpose(0, 2, 1) * powers.T[:, None, :]
    departures, orders = powers.sum(axis=1), powers @ degrees[1:]
    same, cases = np.eye(len(powers)), np.arange(largest)

    def derivative(weights: Floats) -> Floats:
        """Σ weights_j·∂/∂z_j, as a constant and a multiple of C."""
        constant = np.tensordot(weights[1:], lowered, 1) - weights[0] * np.diag(departures)
        return np.array([constant, weights[0] * same])

    def on_each(matrix: Floats) -> Floats:
        first, *rows = map(derivative, inverse @ matrix @ basis)
        return sum((up @ row for up, row in zip(raised, rows, strict=True)), first)

    def joined(modes: Floats) -> Floats:
        return same + np.tensordot((inverse @ modes)[1:], raised, 1)

    def for_all(matrix: Floats, gained: int = 0) -> Floats:
        """Few cases cannot have many departures, so their matrices lose those terms."""
        every = matrix[0] + cases[:, None, None] * matrix[1]
        for few in cases[: departures.max() + 1]:
            kept = every[few][departures <= few + gained][:, departures <= few]
            every[few] = 0
            every[few, : kept.shape[0], : kept.shape[1]] = kept
        return every

    turning, at_onset, x = joined(one.at_onset), np.zeros((largest, len(powers))), same[0]
    for count in cases:
        kept = x[departures <= count]
        at_onset[count, : len(kept)], x = kept, turning @ x
    possible = (departures <= cases[:, None]).astype(np.int64)
    sublinear = cases.clip(1)[:, None, None] ** (exponent - 1.0)
    return Terms(
        widths=possible @ (orders[:, None] <= np.arange(MAX_ORDER + 1)),
        ageing=for_all(on_each(one.ageing)),
        pressure=for_all(on_each(np.diag(one.infectious))) * sublinear,
        infection=for_all(np.array([joined(one.infected), 0 * same]), 1),
        recovery=for_all(derivative(one.recovering @ basis), -1),
        at_onset=at_onset,
    )


@lru_cache(maxsize=16)
def term_counts(history: NaturalHistory, cases: int) -> Integers:
    """[order]: the terms up to it that this many cases have."""
    counts = np.zeros((min(cases, MAX_ORDER) + 1, MAX_ORDER + 1), np.int64)  # by departures, order
    counts[0, 0] = 1
    for degree in case(history, MAX_ORDER + 1).degrees[1:].clip(1):
        for total in range(degree, MAX_ORDER + 1):
            counts[1:, total] += counts[:-1, total - degree]
    return counts.sum(axis=0).cumsum()


@lru_cache(maxsize=8)
def _monomials(degrees: tuple[int, ...], order: int, most: int) -> tuple[Integers, Floats]:
    """Every a up to ``order`` with |a| ≤ ``most``, and [j, to, from]: multiplication by z_j."""
    found: list[tuple[int, tuple[int, ...]]] = [(0, ())]
    for degree in degrees:
        found = [
            (used + power * degree, (*powers, power))
            for used, powers in found
            for power in range(min((order - used) // degree, most - sum(powers)) + 1)
        ]
    index = {powers: place for place, (_, powers) in enumerate(sorted(found))}
    raised = np.zeros((len(degrees), len(index), len(index)))
    for powers, place in index.items():
        for j in range(len(degrees)):
            if (higher := (*powers[:j], powers[j] + 1, *powers[j + 1 :])) in index:
                raised[j, index[higher], place] = 1
    return np.array(list(index), int).reshape(len(index), -1), raised
