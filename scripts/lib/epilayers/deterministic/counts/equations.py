"""One implicit Euler step of the limit ODE (Kubasch, arXiv:2305.17064, equations 6a–c).

    τ_X = λ_X Σ S·I^θ·n_X        Λ_X = β·i + Σ_{Y≠X} τ_Y/s        s′ = −β·i·s − Σ τ_X

A group gains a case at rate S·(λ_X·I^θ + Λ_X), and its cases move through their phases. No move
can be undone, so for a given Λ_X the implicit equations are triangular: one sweep solves them, at
the price of one evaluation of the derivative, however stiff they are.

The edge-based model (its supplement S1) has the same groups, kept apart by size k, and

    s = θ_G Π Θ_X     Θ_X = Σ π̂_k·θ_Xk     θ_G′ = −β·i·θ_G     θ_Xk′ = −τ_Xk·Θ_X/(π̂_k·s).

λ_X is that of the group's block. These functions take floats, or SIMD vectors of them.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.integrator.control import Work
from epilayers.deterministic.integrator.steps import advance, register
from epilayers.kernels.intrinsics import few_turns
from epilayers.kernels.jit import bare_kernel, inline
from epilayers.kernels.references import by_reference
from epilayers.kernels.simd import multiply_add
from epilayers.support.arrays import ONE, Floats, Integers

NEGLIGIBLE = 1e-250  # added to every state, it keeps clear of subnormal numbers, which are slow
_INSTANT = 1e-40  # stands for a step of 0
_ONE: Any = np.int64(1)  # a literal would be a type of its own to numba


@by_reference
class Chain(NamedTuple):
    """The exponential phases of an infection, and what they do to each row of cases."""

    rates: Floats  # [phase]
    latent_phases: int
    moving: Floats  # [phase, row]: the rate at which a case leaves that phase
    leaving: Floats  # [row]: their sum
    pressure: Floats  # [row]: I^θ
    advance: Integers
    enter: Integers
    ends: Integers


@by_reference
class System(NamedTuple):
    chain: Chain
    general_rate: float  # among those who are not immune
    force_bounds: Floats  # [layer]: no force from within it is larger
    first_blocks: Integers  # [layer], and one past the last block
    sizes: Integers  # [block]: of its largest group
    rates: Floats  # [block]: of a pair
    shares: Floats  # [block]: of people who are in it
    offsets: Integers  # [block]: where its groups start, and where the last ends


class EdgeBasedSystem(System):
    """A class of its own, so that it is compiled only for those who ask for it."""


@inline
def sweep_block(
    system: System, state: Floats, block: int, force: float, step: float
) -> tuple[float, float]:
    """Move a block on by ``step`` under the outside ``force``; return its τ and susceptibles."""
    chain, groups, pace = system.chain, state[system.offsets[block] :], 1 / max(step, _INSTANT)
    size, rate = system.sizes[block], system.rates[block]
    start, exposure, susceptibles = 0, 0.0 * pace, 0.0 * pace
    for susceptible in range(size, 0, -1):
        rows = chain.ends[size - susceptible]
        here, fewer = groups[start:], groups[start + rows :]
        inside, outside = susceptible * rate, susceptible * force
        exposed, total = sweep_level(
            chain, here, fewer, rows, inside, outside, pace, susceptible > 1
        )
        exposure += susceptible * exposed
        susceptibles += susceptible * total
        start += rows
    return rate * pace * exposure, pace * susceptibles


@inline
def sweep_level(
    chain: Chain,
    here: Floats,
    fewer: Floats,
    rows: int,
    inside: float,
    outside: float,
    pace: float,
    passed_on: bool,
) -> tuple[float, float]:
    """The groups with one number of susceptibles, for a step of 1/``pace``.

    They gain a case at the rate ``inside``·I^θ + ``outside``, and are then ``passed_on`` to those
    with one ``fewer``. Return the time that they spend here, weighted by I^θ and as it is.
    """
    phases = len(chain.rates)
    if phases == 1:  # the compiler makes a tighter copy of the loop for SIR
        return _sweep(chain, _ONE, here, fewer, rows, inside, outside, pace, passed_on)
    return _sweep(chain, phases, here, fewer, rows, inside, outside, pace, passed_on)


@inline
def _sweep(
    chain: Chain,
    phases: int,
    here: Floats,
    fewer: Floats,
    rows: int,
    inside: float,
    outside: float,
    pace: float,
    passed_on: bool,
) -> tuple[float, float]:
    moving, leaving, pressure = chain.moving, chain.leaving, chain.pressure
    onward, enter = chain.advance, chain.enter
    spent = exposed = total = 0.0 * pace  # ``spent`` is the time in the latest state
    arriving = 0.0  # its rate of leaving the first phase, which leads to the row just before
    for signed in range(rows - 1, -1, -1):
        row = np.uint64(signed)
        infecting = inside * pressure[row] + outside
        sojourn = 1 / (pace + leaving[row] + infecting)
        # In this form, a row waits for the one before it for a single instruction.
        spent = multiply_add(arriving * sojourn, spent, (here[row] + NEGLIGIBLE) * sojourn)
        here[row], arriving = pace * spent, moving[0, row]
        if phases > 1:
            here[onward[row, 1]] += moving[1, row] * spent
        for phase in range(2, phases):
            few_turns()
            here[onward[row, phase]] += moving[phase, row] * spent
        if passed_on:
            fewer[row + ONE if phases == 1 else np.uint64(enter[row])] += infecting * spent
        exposed += pressure[row] * spent
        total += spent
    return exposed, total


@inline
def move_cases(system: System, state: Floats, infections: float, step: float) -> None:
    """Add new cases to the first phase, and move all cases on by ``step``."""
    chain, arriving = system.chain, infections
    for phase in range(len(chain.rates)):
        state[phase] = (state[phase] + arriving) / (1 + step * chain.rates[phase])
        arriving = step * chain.rates[phase] * state[phase]
    state[len(chain.rates)] += arriving


@inline
def _infectious(chain: Chain, state: Floats) -> float:
    total = 0.0
    for phase in range(chain.latent_phases, len(chain.rates)):
        total += state[phase]
    return max(total, 0.0)


@inline
def euler_step(system: System, state: Floats, step: float) -> None:
    """Move ``state`` on, in place. A step of 0 brings τ and the layers' summaries up to date."""
    ever, general = 0.0, system.general_rate * _infectious(system.chain, state)
    for phase in range(len(system.chain.rates) + 1):
        ever += state[phase]
    hazard = step * _limit_step(system, state, general, step)
    move_cases(system, state, (1 - ever) * hazard / (1 + hazard), step)


@inline
def _edge_based_euler_step(system: System, state: Floats, step: float) -> None:
    general = system.general_rate * _infectious(system.chain, state)
    move_cases(system, state, _edge_based_step(system, state, general, step), step)


@inline
def _layer_force(system: System, layer: int, infecting: float, susceptibles: float) -> float:
    """τ/s, kept within its true bounds where s is down to rounding errors."""
    return min(max(infecting, 0.0) / max(susceptibles, NEGLIGIBLE), system.force_bounds[layer])


@inline
def _limit_step(system: System, state: Floats, general: float, step: float) -> float:
    """Sweep each layer under the latest forces of the others; return the force on a person."""
    layers, head = len(system.force_bounds), len(system.chain.rates) + 1
    infecting, susceptibles = state[head:], state[head + layers :]
    force = general
    for layer in range(layers):
        force = general
        for other in range(layers):
            if other != layer:
                force += _layer_force(system, other, infecting[other], susceptibles[other])
        infecting[layer] = susceptibles[layer] = 0.0
        state[head + 2 * layers + layer] = force
        for block in range(system.first_blocks[layer], system.first_blocks[layer + 1]):
            flow, left = sweep_block(system, state, block, force, step)
            infecting[layer] += flow
            susceptibles[layer] += left
        force += _layer_force(system, layer, infecting[layer], susceptibles[layer])
    return force


@inline
def _edge_based_step(system: System, state: Floats, general: float, step: float) -> float:
    """Sweep each size of each layer and update its θ; return the fall in s."""
    layers, head = len(system.force_bounds), len(system.chain.rates) + 1
    infecting, layer_hit, hit = state[head:], state[head + layers :], state[head + 3 * layers :]
    # The fall is summed from those of each θ: a difference would lose a few cases in rounding.
    before = 1 - hit[0]
    fall = before * step * general / (1 + step * general)
    hit[0] += fall
    for layer in range(layers):
        escaping = 1 - hit[0]
        for other in range(layers):
            if other != layer:
                escaping *= 1 - layer_hit[other]
        force = general
        for other in range(layers):
            if other != layer:
                susceptibles = escaping * (1 - layer_hit[layer])
                force += _layer_force(system, other, infecting[other], susceptibles)
        infecting[layer] = layer_hit[layer] = gain = 0.0
        for block in range(system.first_blocks[layer], system.first_blocks[layer + 1]):
            flow, _ = sweep_block(system, state, block, force, step)
            gain += step * flow / max(escaping, 1e-12)
            hit[1 + block] += step * flow / (system.shares[block] * max(escaping, 1e-12))
            infecting[layer] += flow
            layer_hit[layer] += system.shares[block] * hit[1 + block]
        fall = fall * (1 - layer_hit[layer]) + before * gain
        before *= 1 - layer_hit[layer] + gain
    return fall


register(System, euler_step)
register(EdgeBasedSystem, _edge_based_euler_step)


@bare_kernel
def take_steps(system: System, work: Work) -> None:
    advance(system, work)
