"""Who is still in a period of any law, given when people entered it: the renewal integrals."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv

from epilayers.kernels.jit import inline
from epilayers.model.history import Period
from epilayers.support.arrays import Floats

_TABLE = 2**14
_RARE, _REMOTE = 1e-9, 1e-220  # the chance that a period outlasts its table


class Survival(NamedTuple):
    """P(x), the chance that a period outlasts x, at x = longest·(k/_TABLE)²."""

    period: Period
    longest: float  # but for a negligible chance
    outlasting: Floats  # P(x)
    capped_mean: Floats  # ∫ P up to x, from 0 or from infinity


@lru_cache(maxsize=4)
def survival(period: Period, far: bool = False) -> Survival:
    """``far`` keeps the digits of the longest periods, through which an epidemic may last."""
    period = Period(float(period.shape), float(period.stage_rate))
    if period.shape == 0:
        return Survival(period, 0.0, np.zeros(0), np.zeros(0))
    scaled = gammainccinv(period.shape + 1, _REMOTE if far else _RARE)
    scaled *= np.linspace(0, 1, _TABLE + 1) ** 2
    outlasting, times = gammaincc(period.shape, scaled), scaled / period.stage_rate
    ended = -gammaincc(period.shape + 1, scaled) if far else gammainc(period.shape + 1, scaled)
    capped_mean = times * outlasting + period.mean * ended
    outlasting[-1] = 0
    return Survival(period, float(times[-1]), outlasting, capped_mean)


@inline
def outlasts(law: Survival, age: float) -> float:
    return _look_up(law, law.outlasting, age)


@inline
def length_beyond(law: Survival, age: float, chance: float) -> float:
    """The length that a period of this ``age`` outlasts with this ``chance``."""
    low, high, level = age, max(age, law.longest), chance * outlasts(law, age)
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if outlasts(law, middle) > level else (low, middle)
    return high


@inline
def outlasts_step(law: Survival, length: float) -> float:
    """Of those who enter evenly over a step, the share that is still there at its end."""
    return min((_look_up(law, law.capped_mean, length) - law.capped_mean[0]) / length, 1.0)


@inline
def remaining(law: Survival, times: Floats, entries: Floats, now: float) -> float:
    """Of those who entered at the rates ``entries``, between successive ``times``."""
    total, younger = 0.0, _look_up(law, law.capped_mean, now - times[-1])
    for index in range(len(times) - 2, -1, -1):
        older = _look_up(law, law.capped_mean, now - times[index])
        total, younger = total + entries[index] * (older - younger), older
        if now - times[index] > law.longest:
            break
    return total


@inline
def _look_up(law: Survival, table: Floats, age: float) -> float:
    ratio = min(age / law.longest, 1.0)
    cell = min(int(math.sqrt(ratio) * _TABLE), _TABLE - 1)
    part = (ratio * _TABLE**2 - cell * cell) / (2 * cell + 1)
    return table[cell] + part * (table[cell + 1] - table[cell])
