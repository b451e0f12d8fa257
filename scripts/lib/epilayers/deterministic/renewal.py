"""One solution of the limit for any period law (Kubasch, arXiv:2305.17064, Theorem 2.2).

Each layer's ``particles`` turn the cumulative hazard from outside it into the cumulative hazard L_X
within it. The rest involves no sampling. With G′ = β·i, and Q and P the chances that a latent and
an infectious period outlast a given time,

    s = (1 − ε)·exp(−G − Σ L_X)        e(t) = −∫ Q(t − u)·s′(u) du
    i(t) = ε·P(t) − ∫ P(t − u)·(s′ + e′)(u) du.

The hazards are extrapolated over each time step and corrected in the next, so the steps' error is
of second order.
"""

import math
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.blocks import (
    active_layers,
    blocks,
    group_weights,
    largest_group,
    non_immune_share,
)
from epilayers.deterministic.course import Course
from epilayers.deterministic.particles import CASE, GROUP, Particles, Step, advance, susceptibles
from epilayers.deterministic.survival import Survival, outlasts, outlasts_step, remaining, survival
from epilayers.kernels.jit import inline, kernel
from epilayers.model import Model
from epilayers.model.history import Period
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError
from epilayers.support.memory import require_memory

_CHANGE = 0.04  # the share by which a time step may change the infectious
_SURGE = 0.01  # and that by which its onsets may exceed those at the last step's rate
_OVER = 1e-6  # the cases at the end, as a share of their largest number
_MAX_STEPS = 50_000


class _Contacts(NamedTuple):
    """Among those who are not immune. ``Particles`` describes the arrays."""

    general_rate: float
    fastest: float  # no force from the layers is larger
    first_blocks: Integers  # [layer], and one past the last block
    sizes: Integers
    rates: Floats
    pressure: Floats
    idle: Floats


def sampled_course(model: Model, epsilon: float, resolution: int, seed: int) -> Course:
    """From a uniform ``epsilon``. A particle weighs 1/``resolution`` of those ever infected."""
    epsilon, contacts = non_immune_share(epsilon, model.immune), _contacts(model, resolution)
    room = int(resolution * (8 - 2 * math.log(epsilon)))  # pages that stay unused cost nothing
    shape = len(contacts.first_blocks) - 1, room
    times, shares = _solve(
        contacts,
        survival(model.history.latency),
        survival(model.history.infectious),
        np.zeros(shape, GROUP),
        np.zeros(shape, np.uint16),
        np.zeros(shape, CASE),
        float(epsilon),
        float(resolution),
        np.array([seed], np.uint64),
    )
    if len(times) == _MAX_STEPS:
        raise InputError(
            f"the epidemic is not over after {_MAX_STEPS:,} time steps of the ensemble: the "
            "model's rates lie too far apart, or it is too near its threshold; simulate it"
        )
    return Course.through(times, shares).with_immune(model.immune)


def _contacts(model: Model, resolution: int) -> _Contacts:
    layers, width = active_layers(model).values(), largest_group(model) + 1
    by_layer = [blocks(layer) for layer in layers]
    every = [(layer, block) for layer, own in zip(layers, by_layer, strict=True) for block in own]
    size = 200 * resolution * len(layers) + 8 * len(every) * width
    require_memory(size, "the ensemble", "cap the sizes, or simulate")
    idle = np.zeros((len(every), width))
    for row, (layer, block) in zip(idle, every, strict=True):
        row[1 : block.largest + 1] = group_weights(layer, block, model.immune)
    return _Contacts(
        general_rate=float(model.general_rate * (1 - model.immune)),
        fastest=float(sum(layer.rate for layer in layers) * width),
        first_blocks=np.array([*accumulate(map(len, by_layer), initial=0)]),
        sizes=np.array([block.largest for _, block in every], np.int64),
        rates=np.array([block.rate for _, block in every], float),
        pressure=np.arange(float(width)) ** model.local_exponent,
        idle=idle,
    )


@inline
def _still_exposed(
    latent: Survival, times: Floats, incidence: Floats, exposed: float, length: float
) -> float:
    """Of the ``exposed`` at the last of ``times``, those who still are ``length`` later."""
    if latent.period.shape == 0:
        return 0.0
    if latent.period.shape == 1:  # memoryless, so the sum over the past is not needed
        return exposed * math.exp(-length / (1 / latent.period.stage_rate))
    return min(remaining(latent, times, incidence, times[-1] + length), exposed)


@inline
def _newly_exposed(latent: Survival, new: float, length: float) -> float:
    """Of the ``new`` infections of a step, those who are still exposed at its end."""
    if latent.period.shape == 0:
        return 0.0
    if latent.period.shape == 1:
        decay = length / (1 / latent.period.stage_rate)
        return -new * math.expm1(-decay) / decay
    return new * outlasts_step(latent, length)


@kernel
def _solve(
    contacts: _Contacts,
    latent: Survival,
    period: Survival,
    groups: Any,
    group_blocks: Any,
    cases: Any,
    epsilon: float,
    resolution: float,
    random: Any,
) -> tuple[Floats, Floats]:
    layers, mean_period = len(groups), period.period.shape / period.period.stage_rate
    used, held = np.zeros((layers, 2), np.int64), np.zeros((layers, 1))
    chances, incidence = np.zeros(len(contacts.pressure)), np.zeros(_MAX_STEPS)
    times, onsets, shares = np.zeros(_MAX_STEPS), np.zeros(_MAX_STEPS), np.zeros((_MAX_STEPS, 3))
    # Cumulative hazards: within each layer, as applied from outside it, and of everything.
    within, within_rate, applied = np.zeros(layers), np.zeros(layers), np.zeros(layers)
    total, total_rate = -math.log1p(-epsilon), 0.0
    ever, exposed, infectious, most, most_cases = epsilon, 0.0, epsilon, epsilon, epsilon
    now, length = 0.0, 0.0  # a first step of no length infects the initial cases
    trend = 1.0  # how the forces will change from the last step to the next: as i just did
    carried = 0.0  # those who are exposed both before and after the step
    for count in range(_MAX_STEPS):
        local = 0.0
        for layer in range(layers):
            own = slice(contacts.first_blocks[layer], contacts.first_blocks[layer + 1])
            particles = Particles(
                contacts.sizes[own], contacts.rates[own], contacts.pressure, contacts.idle[own],
                chances, groups[layer], group_blocks[layer], cases[layer], used[layer], held[layer],
            )  # fmt: skip
            expected = total - within[layer] + length * trend * (total_rate - within_rate[layer])
            step = Step(
                now, length, applied[layer], max(expected - applied[layer], 0.0), ever / resolution,
                latent.period if count else Period(0.0, 1.0), period.period,
            )  # fmt: skip
            before = susceptibles(particles)
            infections = advance(particles, step, random)
            applied[layer] += step.hazard_gain
            gain = infections / max((before + susceptibles(particles)) / 2, infections / 2, 1e-9)
            within[layer] += gain
            within_rate[layer] = gain / length if count else 0.0
            local += gain

        if count == 0:
            shares[0, 0] = shares[0, 2] = epsilon
            fastest = max(1 / mean_period, contacts.general_rate, contacts.fastest)
            length = _CHANGE / fastest / 10
            continue

        now += length
        earlier = epsilon * outlasts(period, now) + remaining(period, times[:count], onsets, now)
        staying = outlasts_step(period, length)
        gain, new, waiting, starting, latest = 0.0, 0.0, 0.0, 0.0, infectious
        for _ in range(4):  # the trapezium rule for G, solved by iteration
            gain = local + contacts.general_rate * length * (infectious + latest) / 2
            new = -math.exp(-total) * math.expm1(-gain)
            waiting = carried + _newly_exposed(latent, new, length)
            starting = exposed + new - waiting
            latest = earlier + starting * staying
        turnover = max(new, starting) + abs(infectious + starting - latest)
        change = math.sqrt(turnover * (abs(latest - infectious) + turnover / 10))
        case_change = abs(waiting + latest - exposed - infectious)
        total, total_rate = total + gain, gain / length
        trend = min(max(latest / max(infectious, 1e-300), 1 - 2 * _CHANGE), 1 + 2 * _CHANGE)
        ever, exposed, infectious = ever + new, waiting, latest
        times[count], incidence[count - 1], onsets[count - 1] = now, new / length, starting / length
        shares[count, 0], shares[count, 1], shares[count, 2] = ever, exposed, infectious

        most, most_cases = max(most, infectious), max(most_cases, exposed + infectious)
        if exposed + infectious < _OVER * most_cases:
            return times[: count + 1], shares[: count + 1]
        # Once cases are far below their peak, they need no longer be followed in proportion.
        change /= max(infectious, most / 10)
        case_change /= max(exposed + infectious, most_cases / 10)
        length *= min(_CHANGE / max(change, case_change), 1.2)
        length = min(length, _CHANGE * max(now, mean_period))
        # A latency of low variance ends in a wave of onsets, which a step must not jump into.
        carried = _still_exposed(latent, times[: count + 1], incidence, exposed, length)
        surge = _SURGE * max(infectious, most / 10)
        while latent.period.shape > 1 and exposed - carried > onsets[count - 1] * length + surge:
            length /= 2
            carried = _still_exposed(latent, times[: count + 1], incidence, exposed, length)
    return times, shares
