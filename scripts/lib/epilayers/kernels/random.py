"""Random variates that inline into kernels. ``state`` is an array of one uint64: the seed.

NumPy's generators are reached from numba through a function pointer and take tens of microseconds
to seed; that is a good part of a run that dies out (see ``benchmarks/``).
"""

import math

import numpy as np
from numpy.typing import NDArray

from epilayers.kernels.intrinsics import high_product, rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.support.arrays import Floats

State = NDArray[np.uint64]

_STEP, _MASK = np.uint64(0xA0761D6478BD642F), np.uint64(0xE7037ED1A0B428DB)
_STRIPS, _TAIL = 1024, 9.256164544265543  # the tail starts where the top strip closes at 1


@inline
def bits(state: State) -> np.uint64:
    """Wang Yi's wyrand."""
    state[0] += _STEP
    return word_at(state[0], 0)


@inline
def reserve(state: State, count: int) -> np.uint64:
    """Set words aside for ``word_at``, which lets a loop keep the generator in a register."""
    start = state[0] + _STEP
    state[0] += np.uint64(count) * _STEP
    return start


@inline
def word_at(start: np.uint64, index: int) -> np.uint64:
    z = start + np.uint64(index) * _STEP
    return high_product(z, z ^ _MASK) ^ (z * (z ^ _MASK))


@inline
def uniform(state: State) -> float:
    """Uniform on [0, 1)."""
    return as_uniform(bits(state))


@inline
def as_uniform(word: np.uint64) -> float:
    return np.int64(word >> np.uint64(11)) * 2.0**-53


@inline
def below(state: State, count: int) -> int:
    """Uniform on 0 … count − 1."""
    return int(np.int64(high_product(bits(state), np.uint64(count))))


def _ziggurat_edges() -> Floats:
    """The widths of stacked strips of equal area that cover exp(−x), from the bottom up."""
    area = (_TAIL + 1) * math.exp(-_TAIL)
    edges = [_TAIL + 1, _TAIL]
    while len(edges) < _STRIPS:
        edges.append(-math.log(math.exp(-edges[-1]) + area / edges[-1]))
    return np.array([*edges, 0.0])


_EDGES = _ziggurat_edges()
_HEIGHTS, _STEPS = np.exp(-_EDGES), _EDGES * 2.0**-53


@inline
def exponential(state: State) -> float:
    """Exponential of mean 1, by the ziggurat method (Marsaglia and Tsang, 2000)."""
    return as_exponential(bits(state), state)


@inline
def as_exponential(word: np.uint64, state: State) -> float:
    """One word is nearly always enough."""
    strip, x = _point_in_strip(word)
    if x < _EDGES[strip + 1]:
        return x
    rarely()
    return _beyond_core(state, strip, x)


@inline
def _point_in_strip(word: np.uint64) -> tuple[np.uint16, float]:
    strip = np.uint16(word & np.uint64(_STRIPS - 1))
    return strip, np.int64(word >> np.uint64(11)) * _STEPS[strip]


@subroutine
def _beyond_core(state: State, strip: np.uint16, x: float) -> float:
    shift = 0.0
    while x >= _EDGES[strip + 1]:
        low, high = _HEIGHTS[strip], _HEIGHTS[strip + 1]
        if strip == 0:
            shift += _TAIL  # the tail is the same law again
        elif low + uniform(state) * (high - low) < math.exp(-x):
            break
        strip, x = _point_in_strip(bits(state))
    return shift + x


@inline
def half_normal(state: State) -> float:
    """The size of a standard normal, by rejection from the exponential."""
    while True:
        x = exponential(state)
        if 2 * exponential(state) > (x - 1) * (x - 1):
            return x


@inline
def is_short_sum(shape: float) -> bool:
    """Whether a gamma is best drawn as a few exponentials, and perhaps half a squared normal."""
    return shape <= 6 and 2 * shape == int(2 * shape)


@inline
def gamma(state: State, shape: float) -> float:
    """Gamma of rate 1: a short sum, or else by Marsaglia and Tsang's squeeze."""
    if is_short_sum(shape):
        total = 0.0 if shape == int(shape) else half_normal(state) ** 2 / 2
        for _ in range(int(shape)):
            total += exponential(state)
        return total
    scale = 1.0
    if shape < 1:
        scale = math.exp(-exponential(state) / shape)
        shape += 1
    d = shape - 1 / 3
    c = 1 / math.sqrt(9 * d)
    while True:
        x, u = math.copysign(half_normal(state), uniform(state) - 0.5), uniform(state)
        v = (1 + c * x) ** 3
        if v > 0 and (u < 1 - 0.0331 * x**4 or math.log(u) < x * x / 2 + d * (1 - v + math.log(v))):
            return scale * d * v


@inline
def binomial(state: State, trials: int, chance: float) -> int:
    """Binomial, in O(log trials): split the trials at an order statistic until few succeed."""
    count = 0
    while trials * chance > 12 and chance < 1:
        rank = min(trials, int(trials * chance) + 1)
        left = gamma(state, float(rank))
        split = left / (left + gamma(state, float(trials + 1 - rank)))
        if split <= chance:
            count += rank
            trials, chance = trials - rank, (chance - split) / (1 - split)
        else:
            trials, chance = rank - 1, chance / split
    if chance >= 1:
        return count + trials
    if chance > 0:
        spacing = -1 / math.log1p(-chance)
        used = np.floor(exponential(state) * spacing) + 1
        while used <= trials:
            count += 1
            used += np.floor(exponential(state) * spacing) + 1
    return count
