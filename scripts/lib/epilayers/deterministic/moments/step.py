"""One implicit Euler step of the whole limit (after Kubasch, arXiv:2305.17064, equations 6a–c).

A person of kind b is under the general force, and under τ_Xb/s_b from each layer X. Each layer is a
crowd of isolated groups, under all of that force but its own part. The cases of the whole
population go through their stages as a linear system.
"""

import numpy as np

from epilayers.deterministic.integrator.control import Work
from epilayers.deterministic.integrator.steps import advance, register
from epilayers.deterministic.moments.arrays import NEGLIGIBLE, System
from epilayers.deterministic.moments.pruning import outgrown, repack
from epilayers.deterministic.moments.sweep import move_layer, solve
from epilayers.kernels.jit import bare_kernel, inline, subroutine
from epilayers.kernels.simd import as_vectors
from epilayers.support.arrays import Floats


@subroutine
def euler_step(system: System, state: Floats, step: float) -> None:
    """Sweep each layer under the latest forces of the others, and then move the population."""
    at, people = system.layout, system.population
    kinds, stages, _ = people.next.shape
    general = state[at.forces :]
    force, layers = general[kinds:], len(system.cells.classes)
    for kind in range(kinds):
        general[kind] = people.imports[kind]
    # Where a true force is nearly 0, the modes leave ripples about it, whose troughs must not be
    # cut off. But a force that is below 0 beyond those would feed on itself.
    lowest = 0.0 * step
    for source in range(kinds):
        pressure = 0.0 * step
        for block in range(source * stages, (source + 1) * stages):
            pressure += people.infectivity[block] * state[at.present + block]
            lowest = lowest - people.undershoot[block] * state[at.present + block]
        for kind in range(kinds):
            general[kind] += people.contact[source, kind] * pressure
    lowest = min(lowest, 0.0)
    for layer in range(layers + 1):  # the last turn finds the whole force
        for kind in range(kinds):
            force[kind] = max(general[kind], lowest)
            for other in range(layers):
                if other != layer:  # τ/s keeps to its bounds where s is down to rounding errors
                    infecting = state[at.infecting + other * kinds + kind]
                    counted = max(state[at.counted + other * kinds + kind], NEGLIGIBLE)
                    highest = system.cells.force_bounds[other]
                    force[kind] += min(max(infecting / counted, lowest), highest)
        if layer < layers:
            move_layer(system, state, layer, step)
    _move_population(system, state, step)


@subroutine
def _move_population(system: System, state: Floats, step: float) -> None:
    """Under the forces in the scratch."""
    at, people = system.layout, system.population
    kinds, stages, _ = people.next.shape
    arriving = state[at.work :]
    for kind in range(kinds):
        hazard = step * state[at.forces + kinds + kind]
        left = state[at.susceptible + kind] = state[at.susceptible + kind] / (1.0 + hazard)
        state[kind] += hazard * left
        for stage in range(stages):
            arriving[stage] = 0.0
        arriving[0] = hazard * left
        for stage in range(stages):
            block = kind * stages + stage
            state[at.entered + block] += arriving[stage]
            joining = people.unit * arriving[stage]
            if people.alternatives[block] < 0:
                present, leaving = _move_modes(system, state, block, joining, step)
            else:
                present, leaving = _move_phases(system, state, block, joining, step)
            state[at.present + block], leaving = present / people.unit, leaving / people.unit
            for later in range(stage + 1, stages):
                arriving[later] += people.next[kind, stage, later] * leaving


@inline
def _move_phases(
    system: System, state: Floats, block: int, arriving: float, step: float
) -> tuple[float, float]:
    """Return those who are in the stage after the step, and those who have left it."""
    people = system.population
    first, end = people.first_phases[block], people.first_phases[block + 1]
    chain = first + people.alternatives[block]
    present, passing = 0.0 * step, 0.0 * step if chain > first else arriving
    for place in range(first, end):
        hazard = step * people.rates[place]
        joining = people.chances[place] * arriving if place < chain else passing
        state[place] = (state[place] + NEGLIGIBLE + joining) * (1.0 / (1.0 + hazard))
        passing = passing + hazard * state[place] if place < chain else hazard * state[place]
        present += state[place]
    return present, passing


@inline
def _move_modes(
    system: System, state: Floats, block: int, arriving: float, step: float
) -> tuple[float, float]:
    """Likewise, for a nearly fixed period."""
    people = system.population
    first, stages = people.first_phases[block], len(people.generators)
    generator, modes = people.generators[block % stages], state[first:]
    count, length = len(generator), step * people.rates[first]
    matrix = state[system.layout.work + stages :]
    for i in range(count):
        for j in range(count):
            matrix[i * count + j] = (1.0 if i == j else 0.0) - length * generator[i, j]
        modes[i] += NEGLIGIBLE + arriving * people.chances[first + i]
    solve(matrix, modes, np.uint64(count))
    leaving = 0.0 * step
    for i in range(count):
        leaving = leaving - length * generator[0, i] * modes[i]
    return modes[0], leaving


register(System, euler_step, outgrown, repack)


@bare_kernel
def take_steps(system: System, work: Work) -> None:
    advance(system, work)


@bare_kernel
def move_part(system: System, trial: Floats, layer: int) -> None:
    """Move one layer of each column of ``trial``, or the population for −1, under given forces.

    The last row holds the lengths of the steps.
    """
    vectors = as_vectors(trial)
    if layer < 0:
        _move_population(system, vectors, vectors[-1])
    else:
        move_layer(system, vectors, layer, vectors[-1])
