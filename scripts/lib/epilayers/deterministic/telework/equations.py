"""An implicit Euler step of tables of group states.

A state holds several numbers. The first is its groups per person, from which the forces come; the
others are only carried along. These functions take floats, or SIMD vectors of them.
"""

from typing import NamedTuple

import numpy as np

from epilayers.deterministic.integrator.control import Work
from epilayers.deterministic.integrator.steps import advance, register
from epilayers.deterministic.telework.members import Members
from epilayers.kernels.jit import bare_kernel, inline
from epilayers.support.arrays import Floats, Integers

_NEGLIGIBLE = 1e-260  # added to every state, it keeps clear of subnormal numbers, which are slow


class Tables(NamedTuple):
    """The vector holds the population's table, the layers' tables, and the force within each."""

    members: Members
    general_rate: float
    force_bounds: Floats  # [layer]: no force from within it is larger
    first_tables: Integers  # [layer], and one past the last table
    offsets: Integers  # [table], and where the forces are
    widths: Integers  # [table]
    rates: Floats  # [table]: of a pair


@inline
def _euler_step(tables: Tables, state: Floats, length: float) -> None:
    """Sweep each layer under the latest forces of the others, and then the population."""
    members, layers, general = tables.members, len(tables.force_bounds), 0.0
    forces = state[tables.offsets[-1] :]
    for row in range(1, len(members.rates) - members.first_infectious + 1):
        general += tables.general_rate * state[row]
    for layer in range(layers + 1):
        force, infecting, susceptibles = max(general, 0.0), 0.0, 0.0
        for other in range(layers):
            if other != layer:
                force += max(forces[other], 0.0)
        first, last = 0, 1
        if layer < layers:
            first, last = tables.first_tables[layer], tables.first_tables[layer + 1]
        for index in range(first, last):
            laws = state[tables.offsets[index] : tables.offsets[index + 1]]
            width, rate = tables.widths[index], tables.rates[index]
            if width == 1:  # the compiler makes a tighter copy of the loop
                exposure, left = _sweep(members, laws, 1, rate, force, length)
            else:
                exposure, left = _sweep(members, laws, width, rate, force, length)
            infecting += rate * exposure
            susceptibles += left
        if layer < layers:
            force = infecting / max(susceptibles, _NEGLIGIBLE)
            forces[layer] = min(force, tables.force_bounds[layer])


@inline
def _sweep(
    table: Members, laws: Floats, width: int, rate: float, force: float, length: float
) -> tuple[float, float]:
    """No move can be undone, so one sweep solves the implicit equations. Return ΣS·I^θ and ΣS."""
    counts, onward, rates, pressure = table.counts, table.advance, table.rates, table.pressure
    exposure, susceptibles, columns = 0.0, 0.0, np.uint64(width)
    for signed in range(len(laws) // width - 1, -1, -1):
        row = np.uint64(signed)
        here, susceptible = row * columns, counts[row, 0]
        leaving = infecting = length * susceptible * (rate * pressure[row] + force)
        for phase in range(1, len(rates)):
            leaving += length * rates[phase] * counts[row, phase]
        staying = 1 / (1 + leaving)
        for column in range(columns):
            laws[here + column] = (laws[here + column] + _NEGLIGIBLE) * staying
        susceptibles += susceptible * laws[here]
        exposure += susceptible * pressure[row] * laws[here]
        for phase in range(len(rates)):
            if counts[row, phase]:
                moving = length * rates[phase] * counts[row, phase] if phase else infecting
                there = onward[row, phase] * columns
                for column in range(columns):
                    laws[there + column] += moving * laws[here + column]
    return exposure, susceptibles


register(Tables, _euler_step)


@bare_kernel
def take_steps(tables: Tables, work: Work) -> None:
    advance(tables, work)
