"""One solution of the limit for any period law (Kubasch, arXiv:2305.17064, Theorem 2.2).

Each layer is a ``crowd``, which turns the cumulative hazard from outside it into the cumulative
hazard L_X within it. The rest involves no sampling. With G′ = β·i, and P the chance that an
infectious period outlasts a given time,

    s = (1 − ε)·exp(−G − Σ L_X)        e′ = −s′ − μ·e        i(t) = ε·P(t) + ∫ P(t − u)·μ·e(u) du,

where −s′ stands for μ·e without latency. The hazards are extrapolated over each time step and
corrected in the next, so the steps' error is of second order.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincc, gammainccinv

from epilayers.deterministic.course import Course
from epilayers.deterministic.particles import CASE, GROUP, Crowd, Step, advance, susceptibles
from epilayers.deterministic.system import active_layers, largest_group
from epilayers.kernels.jit import inline, kernel
from epilayers.model import Model
from epilayers.model.history import Period
from epilayers.support.arrays import Floats
from epilayers.support.bounds import require_memory
from epilayers.support.errors import InputError

_CHANGE = 0.04  # the share by which a time step may change the infectious
_OVER = 1e-6  # the cases at the end, as a share of their largest number
_MAX_STEPS, _TABLE = 50_000, 2**14


class _Disease(NamedTuple):
    general_rate: float
    mean_latency: float
    shape: float
    stage_rate: float
    longest: float  # of an infectious period, but for a negligible chance
    outlasting: Floats  # P(x), at x = longest·(k/_TABLE)²
    capped_mean: Floats  # ∫ P from 0 to x


def sampled_course(model: Model, epsilon: float, resolution: int, seed: int) -> Course:
    """From a uniform ``epsilon``. A particle weighs 1/``resolution`` of those ever infected."""
    period, layers = model.history.infectious, list(active_layers(model).values())
    largest = largest_group(model)
    room = int(resolution * (8 - 2 * math.log(epsilon)))  # pages that stay unused cost nothing
    require_memory(200 * resolution * len(layers), "the ensemble", "cap the sizes, or simulate")
    idle = np.zeros((len(layers), largest + 1))
    for row, layer in zip(idle, layers, strict=True):
        row[1 : layer.sizes.largest + 1] = layer.sizes.probabilities / layer.sizes.mean
    disease = _Disease(
        float(model.general_rate),
        1 / model.latent_rate if model.latent_rate else 0.0,
        float(period.shape),
        float(period.stage_rate),
        *_period_tables(period),
    )
    times, shares = _solve(
        disease,
        np.array([layer.rate for layer in layers], float),
        np.arange(largest + 1.0) ** model.local_exponent,
        idle,
        np.zeros((len(layers), room), GROUP),
        np.zeros((len(layers), room), CASE),
        float(epsilon),
        float(resolution),
        np.array([seed], np.uint64),
    )
    if len(times) == _MAX_STEPS:
        raise InputError(
            f"the epidemic is not over after {_MAX_STEPS:,} time steps of the ensemble: the "
            "model's rates lie too far apart, or it is too near its threshold; simulate it"
        )
    return Course.through(times, shares)


@lru_cache(maxsize=4)
def _period_tables(period: Period) -> tuple[float, Floats, Floats]:
    scaled = gammainccinv(period.shape + 1, 1e-9) * np.linspace(0, 1, _TABLE + 1) ** 2
    outlasting, times = gammaincc(period.shape, scaled), scaled / period.stage_rate
    capped_mean = times * outlasting + period.mean * gammainc(period.shape + 1, scaled)
    outlasting[-1] = 0
    return float(times[-1]), outlasting, capped_mean


@inline
def _look_up(disease: _Disease, table: Floats, age: float) -> float:
    ratio = min(age / disease.longest, 1.0)
    cell = min(int(math.sqrt(ratio) * _TABLE), _TABLE - 1)
    part = (ratio * _TABLE**2 - cell * cell) / (2 * cell + 1)
    return table[cell] + part * (table[cell + 1] - table[cell])


@inline
def _still_infectious(disease: _Disease, times: Floats, onsets: Floats, now: float) -> float:
    """Of those who turned infectious at the rates ``onsets``, between successive ``times``."""
    total, younger = 0.0, _look_up(disease, disease.capped_mean, now - times[-1])
    for index in range(len(times) - 2, -1, -1):
        older = _look_up(disease, disease.capped_mean, now - times[index])
        total, younger = total + onsets[index] * (older - younger), older
        if now - times[index] > disease.longest:
            break
    return total


@kernel
def _solve(
    disease: _Disease,
    rates: Floats,
    pressure: Floats,
    idle: Floats,
    groups: Any,
    cases: Any,
    epsilon: float,
    resolution: float,
    random: Any,
) -> tuple[Floats, Floats]:
    layers, mean_period = len(rates), disease.shape / disease.stage_rate
    used, held = np.zeros((layers, 2), np.int64), np.zeros((layers, 1))
    times, onsets, shares = np.zeros(_MAX_STEPS), np.zeros(_MAX_STEPS), np.zeros((_MAX_STEPS, 3))
    # Cumulative hazards: within each layer, as applied from outside it, and of everything.
    within, within_rate, applied = np.zeros(layers), np.zeros(layers), np.zeros(layers)
    total, total_rate = -math.log1p(-epsilon), 0.0
    ever, exposed, infectious, most, most_cases = epsilon, 0.0, epsilon, epsilon, epsilon
    now, length = 0.0, 0.0  # a first step of no length infects the initial cases
    trend = 1.0  # how the forces will change from the last step to the next: as i just did
    for count in range(_MAX_STEPS):
        local = 0.0
        for layer in range(layers):
            crowd = Crowd(
                rates[layer], pressure, idle[layer], groups[layer], cases[layer], used[layer],
                held[layer],
            )  # fmt: skip
            expected = total - within[layer] + length * trend * (total_rate - within_rate[layer])
            step = Step(
                now, length, applied[layer], max(expected - applied[layer], 0.0), ever / resolution,
                disease.mean_latency if count else 0.0, disease.shape, disease.stage_rate,
            )  # fmt: skip
            before = susceptibles(crowd)
            infections = advance(crowd, step, random)
            applied[layer] += step.hazard_gain
            gain = infections / max((before + susceptibles(crowd)) / 2, infections / 2, 1e-9)
            within[layer] += gain
            within_rate[layer] = gain / length if count else 0.0
            local += gain

        if count == 0:
            shares[0, 0] = shares[0, 2] = epsilon
            fastest = max(1 / mean_period, disease.general_rate, rates.sum() * len(pressure))
            length = _CHANGE / fastest / 10
            continue

        now += length
        earlier = epsilon * _look_up(disease, disease.outlasting, now)
        earlier += _still_infectious(disease, times[:count], onsets, now)
        staying = _look_up(disease, disease.capped_mean, length) / length
        decay = length / disease.mean_latency if disease.mean_latency else np.inf
        gain, new, waiting, starting, latest = 0.0, 0.0, 0.0, 0.0, infectious
        for _ in range(4):  # the trapezium rule for G, solved by iteration
            gain = local + disease.general_rate * length * (infectious + latest) / 2
            new = -math.exp(-total) * math.expm1(-gain)
            waiting = exposed * math.exp(-decay) - new * math.expm1(-decay) / decay
            starting = exposed + new - waiting
            latest = earlier + starting * staying
        turnover = max(new, starting) + abs(infectious + starting - latest)
        change = math.sqrt(turnover * (abs(latest - infectious) + turnover / 10))
        case_change = abs(waiting + latest - exposed - infectious)
        total, total_rate = total + gain, gain / length
        trend = min(max(latest / max(infectious, 1e-300), 1 - 2 * _CHANGE), 1 + 2 * _CHANGE)
        ever, exposed, infectious = ever + new, waiting, latest
        times[count], onsets[count - 1] = now, starting / length
        shares[count, 0], shares[count, 1], shares[count, 2] = ever, exposed, infectious

        most, most_cases = max(most, infectious), max(most_cases, exposed + infectious)
        if exposed + infectious < _OVER * most_cases:
            return times[: count + 1], shares[: count + 1]
        # Once cases are far below their peak, they need no longer be followed in proportion.
        change /= max(infectious, most / 10)
        case_change /= max(exposed + infectious, most_cases / 10)
        length *= min(_CHANGE / max(change, case_change), 1.2)
        length = min(length, _CHANGE * max(now, mean_period))
    return times, shares
