"""One solution of the limit for any period law (Kubasch, arXiv:2305.17064, Theorem 2.2).

Each layer's ``particles`` turn the cumulative hazard from outside it into the cumulative hazard L_X
within it. The rest involves no sampling. With G′ = β·i, and Q and P the chances that a latent and
an infectious period outlast a given time,

    s = (1 − ε)·exp(−G − Σ L_X)        e(t) = −∫ Q(t − u)·s′(u) du
    i(t) = ε·P(t) − ∫ P(t − u)·(s′ + e′)(u) du.

The hazards are extrapolated over each time step and corrected in the next, so the steps' error is
of second order. Vaccination multiplies s by the chance of escaping it.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.particles import Particles, Step, advance, susceptibles
from epilayers.deterministic.resampling import rebalance, recruit
from epilayers.deterministic.survival import Survival, outlasts, outlasts_step, remaining
from epilayers.kernels.jit import bare_kernel, inline
from epilayers.support.arrays import Floats, Integers

CHANGE = 0.04  # the share by which a time step may change the infectious
_SURGE = 0.01  # and that by which its onsets may exceed those at the last step's rate
_SHORTEST = 0.1  # the steps that come up to a level, as a share of the others
_OVER = 1e-6  # the cases at the end, as a share of their largest number since the last switch
_TURNOVER = 4  # under measures, weights follow this many times the cases, if fewer than all so far
FELL, ON_TIME, ROSE, OVER, FULL = -1, 0, 1, 2, 3  # why a run stops

# Hazards and shares are among those who are not immune from the start.
_NUMBERS = "now length total total_rate ever exposed infectious most most_cases trend unvaccinated"
PROGRESS = np.dtype([("count", "i8"), *((name, "f8") for name in _NUMBERS.split())])


class Contacts(NamedTuple):
    """``Particles`` describes most of the arrays; here they hold every layer."""

    general_rate: float
    first_blocks: Integers  # [layer], and one past the last block
    ranks: Integers  # [layer]
    liable: Floats  # [layer]: the chance that one of its susceptibles is not immune from the start
    sizes: Integers
    rates: Floats
    open_ranks: Integers
    pressure: Floats
    idle: Floats
    chances: Floats
    groups: Any
    blocks: Any
    members: Any
    cases: Any
    used: Integers
    susceptibles: Floats


class History(NamedTuple):
    progress: Any  # one of PROGRESS
    times: Floats  # [step]
    shares: Floats  # [step, share]
    incidence: Floats  # [step]: the rate of infections
    onsets: Floats  # [step]: that at which cases turn infectious
    applied: Floats  # [layer]: the hazard from outside it so far; under measures, in the last step
    owed: Floats  # [layer]: that which is yet to be applied
    within_rate: Floats  # [layer]: the force from within it


class Orders(NamedTuple):
    epsilon: float
    resolution: float
    measured: bool  # whether the model has measures
    switched: bool  # whether they have just changed
    may_return: bool
    end: float
    low: float  # levels of the share infectious
    high: float
    extinct: float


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


@inline
def _move_layers(
    contacts: Contacts,
    past: History,
    latent: Survival,
    period: Survival,
    orders: Orders,
    switched: bool,
    random: Any,
) -> float:
    """Take every layer over the step; return the sum of the hazards from within them."""
    at, local = past.progress[0], 0.0
    weight = at.ever
    if orders.measured:
        weight = min(min(weight, _TURNOVER * at.most_cases) / at.unvaccinated, 1.0)
    for layer in range(len(contacts.groups)):
        own = slice(contacts.first_blocks[layer], contacts.first_blocks[layer + 1])
        particles = Particles(
            contacts.ranks[layer], contacts.sizes[own], contacts.rates[own],
            contacts.open_ranks[own], contacts.pressure, contacts.idle[own], contacts.chances,
            contacts.groups[layer], contacts.blocks[layer], contacts.members[layer],
            contacts.cases[layer], contacts.used[layer], contacts.susceptibles[layer],
        )  # fmt: skip
        expected = at.length * at.trend * (at.total_rate - past.within_rate[layer])
        step = Step(
            at.now, at.length, 0.0 if orders.measured else past.applied[layer],
            max(past.owed[layer] + expected, 0.0), weight / orders.resolution,
            contacts.liable[layer] * at.unvaccinated, latent, period,
        )  # fmt: skip
        before = susceptibles(particles)
        if orders.measured:
            rebalance(particles, step, past.applied[layer], switched, random)
        recruit(particles, step, -math.expm1(-at.total) / orders.resolution, random)
        infections = advance(particles, step, random)
        gain = infections / max((before + susceptibles(particles)) / 2, infections / 2, 1e-9)
        past.applied[layer] = step.hazard + step.hazard_gain
        past.owed[layer] -= step.hazard_gain + gain
        past.within_rate[layer] = gain / at.length if at.count else 0.0
        local += gain
    return local


@inline
def _towards_levels(past: History, orders: Orders) -> float:
    """The length of the next step, cut to end at the next switch."""
    at = past.progress[0]
    length, left = at.length, orders.end - at.now
    if at.count > 1:
        rise = at.infectious - past.shares[at.count - 2, 2]
        level = orders.high if rise > 0 else orders.low
        needed = (level - at.infectious) / rise * (at.now - past.times[at.count - 2])
        if needed < 2 * length:
            length = max(needed / 2, _SHORTEST * length)
    return left if left <= length else min(length, left / 2)


@bare_kernel
def run(
    contacts: Contacts,
    past: History,
    latent: Survival,
    period: Survival,
    orders: Orders,
    random: Any,
) -> int:
    """Take steps until the next switch, and say why they stopped."""
    at, times, epsilon = past.progress[0], past.times, orders.epsilon
    mean_period, switched = period.period.shape / period.period.stage_rate, orders.switched
    while at.count < len(times):
        count, exposed, infectious, wanted = at.count, at.exposed, at.infectious, at.length
        # A first step of no length infects the initial cases.
        length = planned = _towards_levels(past, orders) if count else 0.0
        # A latency of low variance ends in a wave of onsets, which a step must not jump into.
        carried, surge = 0.0, _SURGE * max(infectious, at.most / 10)
        while count > 1:  # those who are exposed both before and after the step
            carried = _still_exposed(latent, times[:count], past.incidence, exposed, length)
            if latent.period.shape <= 1 or not (
                exposed - carried > past.onsets[count - 2] * length + surge
            ):
                break
            length /= 2
        at.length = length
        local = _move_layers(contacts, past, latent, period, orders, switched, random)
        switched = False
        at.count += 1
        if count == 0:
            past.shares[0, 0] = past.shares[0, 2] = epsilon
            at.length = wanted
            if orders.end == 0:
                return ON_TIME
            continue

        now = at.now = orders.end if length == orders.end - at.now else at.now + length
        earlier = epsilon * outlasts(period, now)
        earlier += remaining(period, times[:count], past.onsets, now)
        staying = outlasts_step(period, length)
        gain, new, waiting, starting, latest = 0.0, 0.0, 0.0, 0.0, infectious
        for _ in range(4):  # the trapezium rule for G, solved by iteration
            gain = local + contacts.general_rate * length * (infectious + latest) / 2
            new = -at.unvaccinated * math.exp(-at.total) * math.expm1(-gain)
            waiting = carried + _newly_exposed(latent, new, length)
            starting = exposed + new - waiting
            latest = earlier + starting * staying
        turnover = max(new, starting) + abs(infectious + starting - latest)
        change = math.sqrt(turnover) * math.sqrt(abs(latest - infectious) + turnover / 10)
        case_change = abs(waiting + latest - exposed - infectious)
        at.total, at.total_rate = at.total + gain, gain / length
        for layer in range(len(past.owed)):
            past.owed[layer] += gain
        # The forces will change from this step to the next as i just did.
        at.trend = min(max(latest / max(infectious, 1e-300), 1 - 2 * CHANGE), 1 + 2 * CHANGE)
        at.ever, at.exposed, at.infectious, cases = at.ever + new, waiting, latest, waiting + latest
        times[count] = now
        past.incidence[count - 1], past.onsets[count - 1] = new / length, starting / length
        past.shares[count, 0], past.shares[count, 1] = at.ever, waiting
        past.shares[count, 2] = latest

        # Once cases are far below their peak, they need no longer be followed in proportion,
        # unless they may return.
        at.most = max(latest, min(at.most, cases) if orders.may_return else at.most)
        at.most_cases = max(cases, 0.0 if orders.may_return else at.most_cases)
        change /= max(latest, at.most / 10)
        case_change /= max(cases, at.most_cases / 10)
        longest = 1.2 * (wanted if length == planned else length)
        at.length = min(length * CHANGE / max(change, case_change), longest)
        at.length = min(at.length, CHANGE * max(now, mean_period))
        # Stop at the step that ends nearest to a level, or every switch would come a little late.
        reach = _SHORTEST * CHANGE * latest
        ahead = latest + min(max(latest - infectious, -reach), reach) / 2
        if not orders.low < ahead < orders.high:
            return ROSE if ahead >= orders.high else FELL
        if cases < max(_OVER * at.most_cases, orders.extinct):
            return OVER
        if now == orders.end:
            return ON_TIME
    return FULL
