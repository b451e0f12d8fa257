"""Means over a gamma period, and binomial laws mixed over one.

The rule is the trapezoid's in log T. It converges geometrically, and treats all scales alike: a
household rate of 12 beside a workplace rate of 0.01, a shape of 0.001 or of a million.
"""

import math

import numpy as np

from epilayers.kernels.jit import inline, kernel
from epilayers.support.arrays import Floats

_STEP, _TAIL = 0.2, 45.0  # in log T; densities below exp(−45) of the top are dropped
_LINEAR = 1e-4  # up to this exposure, the integrands are as good as linear in T


@kernel
def gamma_rule(shape: float, stage_rate: float, fastest: float) -> tuple[Floats, Floats]:
    """Times and weights, for functions that change at rates of up to ``fastest``."""
    step, mean = min(_STEP, 0.5 / math.sqrt(shape)), shape / stage_rate
    reach = _TAIL / shape + math.sqrt(2 * _TAIL / shape)
    first = -int(min(reach, 60.0) / step) - 1
    count = int(math.log1p(reach) / step) + 2 - first
    times, weights = np.zeros(count + 1), np.zeros(count + 1)
    # The short periods share node 0, at their mean. Those before the grid are a geometric series.
    if reach > 60:
        weights[0] = math.exp(shape * (first * step + 1)) / math.expm1(shape * step)
    used, total = 1, weights[0]
    for node in range(first, first + count):
        time = mean * math.exp(node * step)
        weight = math.exp(shape * (node * step - math.expm1(node * step)))
        total += weight
        if time * fastest < _LINEAR and time < _LINEAR * mean:
            times[0] += weight * time
            weights[0] += weight
        else:
            times[used], weights[used] = time, weight
            used += 1
    times[0] /= max(weights[0], 1e-300)
    for node in range(used):
        weights[node] /= total
    return times[:used], weights[:used]


@kernel
def binomial_rows(others: int, rate: float, times: Floats) -> Floats:
    """[node, j]: the chance of infecting j of ``others`` people, each at ``rate``, in that time."""
    rows, log_ways = np.zeros((len(times), others + 1)), np.zeros(others + 1)
    for j in range(others):
        log_ways[j + 1] = log_ways[j] + math.log((others - j) / (j + 1))
    for node in range(len(times)):
        exposure = max(rate * times[node], 1e-300)
        log_hit = math.log(-math.expm1(-exposure))
        for j in range(others + 1):
            log_chance = log_ways[j] + j * log_hit - (others - j) * exposure
            if log_chance > -230:  # smaller ones would lead to slow, subnormal numbers
                rows[node, j] = math.exp(log_chance)
    return rows


@inline
def drop_one(law: Floats, others: int) -> None:
    """Turn the law of the number infected among ``others`` into that among one fewer."""
    share = 1 / others
    for j in range(others):
        law[j] = ((others - j) * law[j] + (j + 1) * law[j + 1]) * share
