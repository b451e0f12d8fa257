"""A random member's group as an infection finds it: who else is in it, and their pair rate.

With ``size_exponent`` each size has a rate of its own, and so needs a computation of its own.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from epilayers.exact.lattice import Lattice, closure, log_factorials, simplex
from epilayers.exact.members import Members
from epilayers.exact.quadrature import ORDER, lagrange
from epilayers.kernels.allocation import empty, zeros
from epilayers.kernels.jit import kernel
from epilayers.model.laws.law import SizeLaw
from epilayers.support.arrays import Floats, Integers

_MAX_LISTED = 4e7  # of ``work``
_RARE = 1e-13  # a count of one type that random seating gives less often is left out


class Block(NamedTuple):
    """The groups that share a pair rate."""

    rate: float
    lattice: Lattice
    others: Floats  # [a member's type, state]: the chance of being in one, with those others


@dataclass(frozen=True)
class Groups:
    members: Members
    law: SizeLaw
    rate: float
    size_exponent: float = 0.0
    local_exponent: float = 1.0

    @cached_property
    def transmits(self) -> bool:
        spreading = any(each.course.steps for each in self.members.types)
        return self.rate > 0 and self.law.largest > 1 and spreading

    @property
    def fellow_members(self) -> float:
        """The mean number of others in a random member's group."""
        return float(self.law.size_biased @ (self.law.sizes - 1))

    def pair_rate(self, size: int) -> float:
        return float(self.rate / max(size - 1, 1) ** self.size_exponent)

    def size_weights(self, index: int = 0) -> dict[int, float]:
        """The sizes to compute, and their weights in a mean for a member of type ``index``."""
        law = self.law.size_biased
        if self.members.compositions:
            counts, chances = self.members.others(index)
            law = np.bincount(counts.sum(axis=1), chances).astype(float)
        sizes: Integers = np.flatnonzero(law) + 1
        weights = law[sizes - 1]
        if self.size_exponent and not self.members.compositions:
            sizes, matrix = interpolation(sizes)
            weights = weights @ matrix
        return {k: w for k, w in zip(sizes.tolist(), weights.tolist(), strict=True) if w}

    @cached_property
    def blocks(self) -> list[Block]:
        """None at all, if one of them would have too many states."""
        if self.members.compositions:
            found = self._composed()
        elif self.size_exponent:
            found = [
                self._seated(self.pair_rate(size), weight * (np.arange(size) == size - 1))
                for size, weight in self.size_weights().items()
            ]
        else:
            found = [self._seated(self.rate, self.law.size_biased)]
        return [block for block in found if block] if all(found) else []

    @cached_property
    def work(self) -> float:
        """Of following the generations in every block."""
        return sum(block.lattice.triples for block in self.blocks) or math.inf

    @property
    def is_listed(self) -> bool:
        """Whether susceptibility sets are followed through every count by type."""
        members = self.members
        return len(members.types) == 1 or bool(members.compositions) or self.work <= _MAX_LISTED

    def susceptible(self, block: Block) -> Floats:
        """``block.others``, counting only those who are not immune."""
        if not any(seat.immune for seat in self.members.seats):
            return block.others
        if len(self.members.types) == 1:
            return np.array([thinned(block.others[0], 1 - self.members.open.item())])
        chances = np.tile(self.members.open, (len(block.lattice.counts), 1))
        return np.array([block.lattice.binomial_mixture(row, chances) for row in block.others])

    def _seated(self, rate: float, by_size: Floats) -> Block | None:
        """Members are placed at random, so the others are multinomial."""
        most, types = len(by_size) - 1, len(self.members.types)
        if types == 1:
            return Block(rate, line(most), np.array([by_size], float))
        share, largest = self.members.share, 1.0 * (np.arange(most + 1) == most)
        caps = [int(np.flatnonzero(thinned(largest, 1 - x) > _RARE)[-1]) for x in share]
        if not (lattice := simplex(tuple(caps), most)):
            return None
        logs = log_factorials(most)
        ways = logs[lattice.totals] - logs[lattice.counts].sum(axis=1)
        others = by_size[lattice.totals] * np.exp(ways + lattice.counts @ np.log(share))
        return Block(rate, lattice, np.tile(others, (types, 1)))

    def _composed(self) -> list[Block | None]:
        by_rate: dict[float, list[tuple[int, tuple[int, ...], float]]] = {}
        for index in range(len(self.members.types)):
            counts, chances = self.members.others(index)
            for row, chance in zip(counts.tolist(), chances.tolist(), strict=True):
                entry = index, tuple(row), chance
                by_rate.setdefault(self.pair_rate(sum(row) + 1), []).append(entry)
        blocks: list[Block | None] = []
        for rate, entries in by_rate.items():
            if not (lattice := closure(row for _, row, _ in entries)):
                return [None]
            others = np.zeros((len(self.members.types), len(lattice.counts)))
            for index, state, chance in entries:
                others[index, lattice.index[state]] += chance
            blocks.append(Block(rate, lattice, others))
        return blocks


def line(most: int) -> Lattice:
    """0 to ``most`` people of one type."""
    lattice = simplex((most,), most)
    assert lattice
    return lattice


def thinned(weights: Floats, immune: float) -> Floats:
    """From the weights of 0, 1, … people, those of the number who are not immune."""
    result = _thin(np.array(weights), immune) if immune else weights
    result.flags.writeable = False  # as a law's are, so that kernels compile once
    return result


def interpolation(
    sizes: Integers, all_up_to: int = 100, spacing: float = 1.1
) -> tuple[Integers, Floats]:
    """Some sizes, and the matrix that takes a smooth function from them to the rising ``sizes``.

    They are ``sizes`` itself, unless it has many above ``all_up_to``.
    """
    small, large = sizes[sizes <= all_up_to], sizes[sizes > all_up_to]
    count = ORDER + (math.ceil(math.log(large[-1] / large[0], spacing)) if len(large) else 0)
    if len(large) <= 2 * count:
        return sizes, np.eye(len(sizes))
    nodes = np.unique(np.geomspace(large[0], large[-1], count).round().astype(int))
    matrix = np.eye(len(sizes), len(small) + len(nodes))
    matrix[len(small) :, len(small) :] = lagrange(nodes.astype(float), large.astype(float))
    return np.append(small, nodes), matrix


@kernel
def _thin(weights: Floats, immune: float) -> Floats:
    """Each binomial law is built outwards from its mode, until its terms are negligible."""
    result, terms = zeros(len(weights)), empty(len(weights))
    odds = (1 - immune) / immune
    for n in range(len(weights)):
        if weights[n] == 0:
            continue
        low = high = min(int((n + 1) * (1 - immune)), n)
        terms[low] = total = 1.0
        while high < n and terms[high] > 1e-30:
            terms[high + 1] = terms[high] * odds * (n - high) / (high + 1)
            high += 1
            total += terms[high]
        while low > 0 and terms[low] > 1e-30:
            terms[low - 1] = terms[low] / odds * low / (n - low + 1)
            low -= 1
            total += terms[low]
        for j in range(low, high + 1):
            result[j] += weights[n] / total * terms[j]
    return result
