"""The sets of people within a group, told apart by how many they hold of each type."""

import math
from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.kernels.allocation import empty, zeros
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Floats, Integers

MAX_STATES = 6000  # with several types


class Supersets(NamedTuple):
    """``states[first[s] : last[s]]`` are the states that contain s, in order, s included."""

    first: Integers
    last: Integers
    states: Integers


class Lattice:
    """Count vectors by rising total. With each, it holds every smaller one; the first is empty."""

    def __init__(self, counts: Integers) -> None:
        order = np.argsort(counts.sum(axis=1), kind="stable")
        self.counts = np.ascontiguousarray(counts[order], np.int64)  # [state, type]
        self.totals = self.counts.sum(axis=1)

    @cached_property
    def index(self) -> dict[tuple[int, ...], int]:
        return {tuple(row): state for state, row in enumerate(self.counts.tolist())}

    @cached_property
    def fewer(self) -> Integers:
        """[state, type]: the state with one fewer of that type; 0 where there is none."""
        if self.counts.shape[1] == 1:
            return np.maximum(self.counts - 1, 0)
        less = self.counts[:, None] - np.eye(self.counts.shape[1], dtype=int)
        return np.array([[self.index.get(tuple(x), 0) for x in row] for row in less.tolist()])

    @cached_property
    def supersets(self) -> Supersets:
        count = len(self.counts)
        if self.counts.shape[1] == 1:
            return Supersets(np.arange(count), np.full(count, count), np.arange(count))
        within = np.ones((count, count), bool)
        for column in self.counts.T.astype(np.int16):
            within &= column[:, None] <= column
        sizes = within.sum(axis=1)
        return Supersets(sizes.cumsum() - sizes, sizes.cumsum(), within.nonzero()[1].copy())

    @cached_property
    def triples(self) -> float:
        """The number of nested triples of states, which is the work of following generations."""
        return float(np.prod((self.counts + 1.0) * (self.counts + 2) / 2, axis=1).sum())

    def binomial_mixture(self, weights: Floats, chances: Floats) -> Floats:
        """[j]: Σ_n weights[n] · Π_type Binomial(j; n, chances[j, type])."""
        return _binomial_mixture(self.counts, *self.supersets, weights, chances)


@lru_cache(maxsize=256)
def simplex(caps: tuple[int, ...], total: int) -> Lattice | None:
    """At most ``caps`` of each type, and ``total`` in all; None if those are too many states."""
    counts = np.zeros((1, 0), int)
    for cap in caps:
        rows, added = np.nonzero(counts.sum(axis=1)[:, None] + np.arange(cap + 1) <= total)
        counts = np.column_stack([counts[rows], added])
        if len(caps) > 1 and len(counts) > MAX_STATES:
            return None
    return Lattice(counts)


def closure(tops: Iterable[tuple[int, ...]]) -> Lattice | None:
    """All that lie within one of ``tops``; None if those are too many states."""
    return _closure(frozenset(tops))


@lru_cache(maxsize=64)
def _closure(tops: frozenset[tuple[int, ...]]) -> Lattice | None:
    found, latest = set(tops), set(tops)
    while latest:
        latest = {(*x[:i], n - 1, *x[i + 1 :]) for x in latest for i, n in enumerate(x) if n}
        latest -= found
        found |= latest
        if len(found) > MAX_STATES and len(next(iter(tops))) > 1:
            return None
    return Lattice(np.array(sorted(found)))


@kernel
def log_factorials(largest: int) -> Floats:
    result = empty(largest + 1)
    for n in range(largest + 1):
        result[n] = math.lgamma(n + 1.0)
    return result


@kernel
def _binomial_mixture(
    counts: Integers,
    first: Integers,
    last: Integers,
    above: Integers,
    weights: Floats,
    chances: Floats,
) -> Floats:
    states, types = counts.shape
    log_factorial, result = log_factorials(len(counts)), zeros(states)
    log_missed = empty(types)
    for j in range(states):
        base = 0.0
        for t in range(types):
            log_missed[t] = math.log1p(-chances[j, t]) if chances[j, t] < 1 else -700.0
            base += counts[j, t] * math.log(max(chances[j, t], 1e-300))
        for place in range(first[j], last[j]):
            n = above[place]
            if weights[n] != 0:
                log = base
                for t in range(types):
                    rest = counts[n, t] - counts[j, t]
                    ways = log_factorial[counts[n, t]] - log_factorial[counts[j, t]]
                    log += ways - log_factorial[rest] + rest * log_missed[t]
                if log > -690:
                    result[j] += weights[n] * math.exp(log)
    return result
