"""A random person's group as an infection finds it: how many are not immune, and their pair rate.

Immunity leaves Binomial(k − 1, 1 − v) of the others susceptible. With ``size_exponent`` each size k
has a rate of its own, and so needs a computation of its own.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.kernels.jit import kernel
from epilayers.model import Layer
from epilayers.model.laws.law import SizeLaw
from epilayers.support.arrays import Floats, Integers

# Where there are more sizes than that would cost, those above _ALL_UP_TO are interpolated.
_ALL_UP_TO, _SPACING, _ORDER = 100, 1.1, 8


class RateClass(NamedTuple):
    """The groups that share a pair rate."""

    rate: float
    weights: Floats  # the chance of being in one, with 0, 1, … others who are not immune


@dataclass(frozen=True)
class Groups:
    law: SizeLaw
    rate: float
    size_exponent: float = 0.0
    immune: float = 0.0

    @property
    def transmits(self) -> bool:
        return self.rate > 0 and self.law.largest > 1

    def pair_rate(self, size: int) -> float:
        return float(self.rate / max(size - 1, 1) ** self.size_exponent)

    @cached_property
    def weights(self) -> dict[int, float]:
        """The sizes to compute, and their weights in a mean over a random person's group."""
        sizes: Integers = np.flatnonzero(self.law.size_biased) + 1
        weights = self.law.size_biased[sizes - 1]
        if self.size_exponent:
            sizes, matrix = interpolation(sizes)
            weights = weights @ matrix
        return {k: w for k, w in zip(sizes.tolist(), weights.tolist(), strict=True) if w}

    @cached_property
    def classes(self) -> list[RateClass]:
        if not self.size_exponent:
            return [RateClass(self.rate, thinned(self.law.size_biased, self.immune))]
        return [
            RateClass(self.pair_rate(size), susceptible_others(size, self.immune, weight))
            for size, weight in self.weights.items()
        ]


def groups_of(layer: Layer, immune: float) -> Groups:
    return _shared(layer.sizes, layer.rate, layer.size_exponent, immune)


_shared = lru_cache(maxsize=16)(Groups)


def fellow_members(law: SizeLaw) -> float:
    """The mean number of others in a random person's group."""
    return float(np.sum(law.size_biased * (law.sizes - 1)))


def susceptible_others(size: int, immune: float, weight: float = 1.0) -> Floats:
    """``weight`` times the chances that 0, 1, … of the others in a group are not immune."""
    certain = np.zeros(size)
    certain[-1] = weight
    return thinned(certain, immune)


def thinned(weights: Floats, immune: float) -> Floats:
    """From the weights of 0, 1, … people, those of the number who are not immune."""
    result = _thin(np.array(weights), immune) if immune else weights
    result.flags.writeable = False  # as a law's are, so that kernels compile once
    return result


def interpolation(sizes: Integers) -> tuple[Integers, Floats]:
    """Some sizes, and the matrix that takes a smooth function from them to the rising ``sizes``.

    They are ``sizes`` itself, unless it has many large ones. Then it is by Lagrange's polynomials.
    """
    small, large = sizes[sizes <= _ALL_UP_TO], sizes[sizes > _ALL_UP_TO]
    count = _ORDER + (math.ceil(math.log(large[-1] / large[0], _SPACING)) if len(large) else 0)
    if len(large) <= 2 * count:
        return sizes, np.eye(len(sizes))
    nodes = np.unique(np.geomspace(large[0], large[-1], count).round().astype(int))
    first = np.clip(nodes.searchsorted(large) - _ORDER // 2, 0, len(nodes) - _ORDER)
    near = first[:, None] + np.arange(_ORDER)
    matrix = np.zeros((len(sizes), len(small) + len(nodes)))
    matrix[: len(small), : len(small)] = np.eye(len(small))
    for column in range(_ORDER):
        node, rest = nodes[near[:, [column]]], nodes[np.delete(near, column, axis=1)]
        factors = (large[:, None] - rest) / (node - rest)
        matrix[np.arange(len(small), len(sizes)), len(small) + near[:, column]] = factors.prod(1)
    return np.append(small, nodes), matrix


@kernel
def _thin(weights: Floats, immune: float) -> Floats:
    """Each binomial law is built outwards from its mode, until its terms are negligible."""
    result, terms = np.zeros(len(weights)), np.empty(len(weights))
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
