"""One implicit Euler step of the limit ODE (Kubasch, arXiv:2305.17064, equations 6a–c).

    τ_X = λ_X Σ S·I^θ·n_X        Λ_X = β·i + Σ_{Y≠X} τ_Y/s        s′ = −β·i·s − Σ τ_X

A group gains a case at rate S·(λ_X·I^θ + Λ_X), and its cases move through their stages. No move
can be undone, so for a given Λ_X the implicit equations are triangular: one sweep solves them, at
the price of one evaluation of the derivative, however stiff they are.

The edge-based model (its supplement S1) has the same groups, kept apart by size k, and

    s = θ_G Π Θ_X     Θ_X = Σ π̂_k·θ_Xk     θ_G′ = −β·i·θ_G     θ_Xk′ = −τ_Xk·Θ_X/(π̂_k·s).

λ_X is that of the group's block. These functions take floats, or SIMD vectors of them.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from epilayers.deterministic.moments import pruning
from epilayers.deterministic.moments import sweep as expanded
from epilayers.deterministic.system import NEGLIGIBLE, Chain, System
from epilayers.kernels.jit import inline
from epilayers.support.arrays import Floats

_INSTANT = 1e-40  # stands for a step of 0


@inline
def sweep_block(
    system: System, state: Floats, block: int, force: float, step: float
) -> tuple[float, float]:
    """Move a block on by ``step`` under the outside ``force``; return its τ and susceptibles."""
    return _sweep_block(system, state, block, force, 1 / max(step, _INSTANT))


@inline
def _sweep_counts(
    system: System, state: Floats, block: int, force: float, pace: float
) -> tuple[float, float]:
    chain, groups = system.chain, state[system.offsets[block] :]
    size, rate = system.sizes[block], system.rates[block]
    if len(chain.rates) == 1:  # the compiler makes a tighter copy of the loop for SIR
        return _sweep(chain, 1, groups, size, rate, force, pace)
    return _sweep(chain, len(chain.rates), groups, size, rate, force, pace)


@inline
def _sweep(
    chain: Chain, stages: int, groups: Floats, size: int, rate: float, force: float, pace: float
) -> tuple[float, float]:
    moving, leaving, pressure = chain.moving, chain.leaving, chain.pressure
    advance, enter = chain.advance, chain.enter
    start, exposure, susceptibles = 0, 0.0, 0.0
    for susceptible in range(size, 0, -1):
        rows = chain.ends[size - susceptible]
        here, fewer = groups[start : start + rows], groups[start + rows :]
        inside, outside = susceptible * rate, susceptible * force
        # A case that leaves the first stage leads to the row just before, so it is carried along.
        carried, exposed, total = 0.0, 0.0, 0.0
        for signed in range(rows - 1, -1, -1):
            row = np.uint64(signed)
            infecting = inside * pressure[row] + outside
            sojourn = 1 / (pace + leaving[row] + infecting)
            spent = (here[row] + NEGLIGIBLE + carried) * sojourn  # the time in this state
            here[row], carried = pace * spent, moving[0, row] * spent
            for stage in range(1, stages):
                here[advance[row, stage]] += moving[stage, row] * spent
            if susceptible > 1:
                fewer[enter[row]] += infecting * spent
            exposed += pressure[row] * spent
            total += spent
        exposure += susceptible * exposed
        susceptibles += susceptible * total
        start += rows
    return rate * pace * exposure, pace * susceptibles


@inline
def _move_cases(system: System, state: Floats, infections: float, step: float) -> None:
    """Add new cases to the first stage, and move all cases on by ``step``."""
    chain, arriving = system.chain, infections
    for stage in range(len(chain.rates)):
        state[stage] = (state[stage] + arriving) / (1 + step * chain.rates[stage])
        arriving = step * chain.rates[stage] * state[stage]
    state[len(chain.rates)] += arriving


@inline
def _never_outgrown(system: System, state: Floats, change: Floats, slack: float) -> bool:
    return False


@inline
def _whole_length(system: System, state: Floats, spare: Floats) -> int:
    return len(state)


def _by_chain(counts: Callable[..., Any], moments: Callable[..., Any]) -> Callable[..., Any]:
    """A function of a system with a ``Chain`` or an ``Expansion``, chosen as a kernel compiles."""

    def either(system: System, *others: Any) -> Any:
        return (counts if isinstance(system.chain, Chain) else moments)(system, *others)

    options: Any = {"forceinline": True, "_nrt": False}

    @overload(either, jit_options=options)
    def _(system, *others):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN002, ANN202
        chosen = counts if system[0].instance_class is Chain else moments
        return lambda system, *others: chosen(system, *others)

    return either


_sweep_block = _by_chain(_sweep_counts, expanded.sweep)
move_cases = _by_chain(_move_cases, expanded.move_cases)
outgrown = _by_chain(_never_outgrown, pruning.outgrown)
repack = _by_chain(_whole_length, pruning.repack)


@inline
def compartments(chain: Chain, state: Floats) -> tuple[float, float, float]:
    """The shares ever infected (1 − s), exposed and infectious."""
    exposed = infectious = 0.0
    for stage in range(len(chain.rates)):
        if stage < chain.latent_stages:
            exposed += state[stage]
        else:
            infectious += state[stage]
    return exposed + infectious + state[len(chain.rates)], exposed, infectious


@inline
def euler_step(system: System, state: Floats, step: float) -> None:
    """Move ``state`` on, in place. A step of 0 brings τ and the layers' summaries up to date."""
    ever, _, infectious = compartments(system.chain, state)
    general = system.general_rate * max(infectious, 0.0)
    if system.edge_based:
        infections = _edge_based_step(system, state, general, step)
    else:
        hazard = step * _limit_step(system, state, general, step)
        infections = (1 - ever) * hazard / (1 + hazard)
    move_cases(system, state, infections, step)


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
    infecting, layer_hit, hit = state[head:], state[head + layers :], state[head + 2 * layers :]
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
