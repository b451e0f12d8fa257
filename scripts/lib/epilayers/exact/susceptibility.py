"""How many members of a group would infect a given one, directly or not (Ball and Neal, 2002).

For linear rates and any infectious period T, let q_l = E exp(−l·λ·T). In a group of size k, that
number is j with probability C(k − 1, j)·α_j·q_{j+1}^(k−1−j), where α_j is the chance that j given
members all reach the target by themselves.

The usual triangular system for α cancels badly. Here α_j = P(U_(l) ≤ b_l for l = 1 … j), for j
ordered uniform points and b_l = 1 − q_l. If w_l(n) is the chance that n points, uniform below b_l,
meet the first l conditions, then α_j = w_j(j)·b_j^j, and

    w_l(n) = Σ_d Binomial(d; n, 1 − b_{l−1}/b_l)·w_{l−1}(n − d)

is a sum of positive terms, accurate in doubles for groups of any size.
"""

import math
from functools import lru_cache

import numpy as np

from epilayers.exact.groups import Groups
from epilayers.kernels.jit import kernel
from epilayers.model.history import Period
from epilayers.support.arrays import Floats

_CERTAIN = 45  # with n > 45·l points, 1 − w_l(n) is below exp(−45)


def susceptibility_law(groups: Groups, period: Period) -> Floats:
    """The chances of 0, 1, … for a random person. The mean is that of a local outbreak."""
    if not groups.transmits:
        return np.ones(1)
    law = np.zeros(groups.law.largest)
    for rate, weights in groups.classes:
        if logs := _logs(rate, period, len(weights)):
            law[: len(weights)] += _mix(weights, *logs)
        else:
            law[0] += weights.sum()
    return law


@lru_cache(maxsize=512)  # neither immunity nor the weights of the sizes change them
def _logs(rate: float, period: Period, largest: int) -> tuple[Floats, Floats] | None:
    """log α and log q; None where nobody infects anybody."""
    log_escape = -period.shape * np.log1p(np.arange(largest + 1) * rate / period.stage_rate)
    return None if log_escape[1] > -1e-300 else (_log_reach(log_escape), log_escape)


@kernel
def _log_reach(log_escape: Floats) -> Floats:
    """log α_j, for j up to the largest size less one."""
    others = len(log_escape) - 2
    result = np.zeros(others + 1)
    w = np.ones(others + 1)
    for level in range(1, others + 1):
        below = -math.expm1(log_escape[level])
        step = math.expm1(log_escape[level] - log_escape[level - 1])
        chance = -step * math.exp(log_escape[level - 1]) / below
        if level > 1:
            odds, log_stay = chance / (1 - chance), math.log1p(-chance)
            for n in range(min(others, _CERTAIN * level), level - 1, -1):
                term = math.exp(n * log_stay)
                total = term * w[n]
                for d in range(1, n - level + 2):
                    term *= odds * (n - d + 1) / d
                    total += term * w[n - d]
                    if term < 1e-18 * total:
                        break
                w[n] = total
        result[level] = math.log(w[level]) + level * math.log(below)
    return result


@kernel
def _mix(size_biased: Floats, log_reach: Floats, log_escape: Floats) -> Floats:
    largest = len(size_biased)
    log_factorial, result = np.empty(largest), np.zeros(largest)
    for n in range(largest):
        log_factorial[n] = math.lgamma(n + 1.0)
    for n in range(largest):
        for j in range(n + 1 if size_biased[n] != 0 else 0):
            ways = log_factorial[n] - log_factorial[j] - log_factorial[n - j]
            result[j] += size_biased[n] * math.exp(
                ways + log_reach[j] + (n - j) * log_escape[j + 1]
            )
    return result
