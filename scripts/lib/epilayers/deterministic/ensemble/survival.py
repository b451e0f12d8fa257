"""Who is still in a gamma stage, given when people entered it: the renewal integrals.

Ages are in units of the stage's mean, so that one table serves every kind.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv

from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.references import by_reference
from epilayers.support.arrays import Floats, Index

_TABLE = 2**14
_RARE, _REMOTE = 1e-9, 1e-220  # the chance that a stay outlasts its table


@by_reference
class Survival(NamedTuple):
    """P(x), the chance that a stay outlasts x, at x = longest·(k/_TABLE)²."""

    longest: Floats  # [stage]: but for a negligible chance
    outlasting: Floats  # [stage, k]: P(x)
    capped_mean: Floats  # [stage, k]: ∫ P up to x, from 0 or from infinity


@lru_cache(maxsize=4)
def survival(shapes: tuple[float, ...], far: bool) -> Survival:
    """``far`` keeps the digits of the longest stays, through which an epidemic may last."""
    shape = np.array(shapes)[:, None]
    scaled = gammainccinv(shape + 1, _REMOTE if far else _RARE) * np.linspace(0, 1, _TABLE + 1) ** 2
    outlasting, ages = gammaincc(shape, scaled), scaled / shape
    ended = -gammaincc(shape + 1, scaled) if far else gammainc(shape + 1, scaled)
    capped_mean = ages * outlasting + ended
    outlasting[:, -1] = 0
    return Survival(ages[:, -1].copy(), outlasting, capped_mean)


@inline
def outlasts(law: Survival, stage: int, age: float) -> float:
    return _look_up(law.outlasting[stage], age / law.longest[stage])


@subroutine
def length_beyond(law: Survival, stage: Index, age: float, chance: float) -> float:
    """The length that a stay of this ``age`` outlasts with this ``chance``."""
    longest = float(law.longest[stage])
    low, high, level = age, max(age, longest), chance * outlasts(law, stage, age)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if outlasts(law, stage, middle) > level else (low, middle)
    return high


@inline
def outlasts_step(law: Survival, stage: int, length: float) -> float:
    """Of those who enter evenly over a step, the share that is still there at its end."""
    table = law.capped_mean[stage]
    return min((_look_up(table, length / law.longest[stage]) - table[0]) / length, 1.0)


@subroutine
def remaining(
    law: Survival, stage: int, exit_rate: float, times: Floats, entries: Floats, now: float
) -> float:
    """Of those who entered at the rates ``entries``, between successive ``times``."""
    table, scale = law.capped_mean[stage], exit_rate / law.longest[stage]
    total, younger = 0.0, _look_up(table, (now - times[-1]) * scale)
    for index in range(len(times) - 2, -1, -1):
        ratio = (now - times[index]) * scale
        older = _look_up(table, ratio)
        total, younger = total + entries[index] * (older - younger), older
        if ratio > 1:
            break
    return total / exit_rate


@inline
def _look_up(table: Floats, ratio: float) -> float:
    """At this ratio of an age to the longest."""
    ratio = min(ratio, 1.0)
    cell = min(int(math.sqrt(ratio) * _TABLE), _TABLE - 1)
    part = (ratio * _TABLE**2 - cell * cell) / (2 * cell + 1)
    return table[cell] + part * (table[cell + 1] - table[cell])
