"""Move tables of group states on in time, by extrapolated implicit Euler steps.

The scheme is that of ``deterministic.extrapolation``, but a state holds several numbers. The first
is its groups per person, from which the forces come; the others are only carried along.
"""

from typing import NamedTuple

import numpy as np

from epilayers.deterministic.course import leaves
from epilayers.deterministic.telework.members import Members
from epilayers.kernels.jit import bare_kernel, inline
from epilayers.support.arrays import Floats, Integers

ORDER = 6
_NEGLIGIBLE = 1e-260  # added to every state, it keeps clear of subnormal numbers, which are slow


class Layout(NamedTuple):
    """The vector holds the force from within each layer, then the tables, the population's last."""

    general_rate: float
    force_bounds: Floats  # [layer]: no force from within it is larger
    first_tables: Integers  # [layer], and then the table of the population
    offsets: Integers  # [table], and the length of the vector
    widths: Integers  # [table]
    rates: Floats  # [table]: of a pair


class Step(NamedTuple):
    state: Floats
    piece: Floats  # of a ``Course``
    errors: Floats  # of its three shares


def _weights(first: int) -> Floats:
    """[power − 1, Euler step]: from the gains of the passes from ``first`` on, the terms in t."""
    passes, steps = np.array(np.tril_indices(ORDER)) + 1
    degree, used = ORDER + 1 - first, steps >= first
    terms = [(a, b) for b in range(degree) for a in range(1, degree - b + 1)]
    basis = np.array([(steps / passes) ** a / passes**b for a, b in terms])[:, used]
    weights = np.zeros((ORDER, len(steps)))
    weights[:degree, used] = np.linalg.solve(basis, np.eye(len(terms), degree)).T
    return weights


_POWERS = _weights(1)
_LASTS = np.cumsum(np.arange(1, ORDER + 1)) - 1  # the last Euler step of each pass
_ENDS = _POWERS.sum(axis=0)[_LASTS]
_ERRORS = np.array([[1.0], [0.5]]) ** np.arange(1, ORDER + 1) @ (_POWERS - _weights(2))


def step(table: Members, layout: Layout, state: Floats, length: float) -> Step:
    people = slice(layout.offsets[-2], None)
    after, trace = np.empty_like(state), np.empty((_LASTS[-1] + 1, len(table.rates) + 1))
    _passes(table, layout, state, length, _ENDS, after, np.empty_like(state), trace)
    gains = shares(table, trace - state[people])
    piece = np.vstack([shares(table, state[people]), _POWERS @ gains]).T
    return Step(after, piece, abs(_ERRORS @ gains).max(axis=0))


def refresh(table: Members, layout: Layout, state: Floats) -> None:
    """Bring the forces up to date, by an Euler step of no length."""
    trace = np.empty((1, len(table.rates) + 1))
    _passes(table, layout, state.copy(), 0.0, np.ones(1), state, np.empty_like(state), trace)


def shares(table: Members, people: Floats) -> Floats:
    """Ever infected, exposed and infectious, from the population's rows, which run backwards."""
    last = len(table.rates) - table.first_infectious + 1
    parts = people[..., :-1], people[..., last:-1], people[..., 1:last]
    return np.stack([part.sum(axis=-1) for part in parts], axis=-1)


@bare_kernel
def crossing(piece: Floats, low: float, high: float) -> tuple[float, int]:
    return leaves(piece, low, high)


@bare_kernel
def _passes(
    table: Members,
    layout: Layout,
    state: Floats,
    length: float,
    weights: Floats,
    after: Floats,
    trial: Floats,
    trace: Floats,
) -> None:
    """Take the step as 1, 2, … Euler steps, and ``trace`` the population after each."""
    done = 0
    for index in range(len(state)):
        after[index] = trial[index] = state[index]
    for count in range(1, len(weights) + 1):
        for _ in range(count):
            _euler_step(table, layout, trial, length / count)
            for row in range(trace.shape[1]):
                trace[done, row] = trial[layout.offsets[-2] + row]
            done += 1
        weight = weights[count - 1]
        for index in range(len(state)):
            after[index] += weight * (trial[index] - state[index])
            trial[index] = state[index]


@inline
def _euler_step(table: Members, layout: Layout, state: Floats, length: float) -> None:
    """Sweep each layer under the latest forces of the others, and then the population."""
    layers, general = len(layout.force_bounds), 0.0
    for row in range(1, len(table.rates) - table.first_infectious + 1):
        general += layout.general_rate * state[layout.offsets[-2] + row]
    for layer in range(layers + 1):
        force, infecting, susceptibles = max(general, 0.0), 0.0, 0.0
        for other in range(layers):
            if other != layer:
                force += max(state[other], 0.0)
        last = layout.first_tables[layer + 1] if layer < layers else len(layout.widths)
        for index in range(layout.first_tables[layer], last):
            laws = state[layout.offsets[index] : layout.offsets[index + 1]]
            width, rate = layout.widths[index], layout.rates[index]
            if width == 1:  # the compiler makes a tighter copy of the loop
                exposure, left = _sweep(table, laws, 1, rate, force, length)
            else:
                exposure, left = _sweep(table, laws, width, rate, force, length)
            infecting += rate * exposure
            susceptibles += left
        if layer < layers:
            force = infecting / max(susceptibles, _NEGLIGIBLE)
            state[layer] = min(force, layout.force_bounds[layer])


@inline
def _sweep(
    table: Members, laws: Floats, width: int, rate: float, force: float, length: float
) -> tuple[float, float]:
    """No move can be undone, so one sweep solves the implicit equations. Return ΣS·I^θ and ΣS."""
    counts, advance, rates, pressure = table.counts, table.advance, table.rates, table.pressure
    exposure, susceptibles, columns = 0.0, 0.0, np.uint64(width)
    for signed in range(len(laws) // width - 1, -1, -1):
        row = np.uint64(signed)
        here, susceptible = row * columns, counts[row, 0]
        leaving = infecting = length * susceptible * (rate * pressure[row] + force)
        for stage in range(1, len(rates)):
            leaving += length * rates[stage] * counts[row, stage]
        staying = 1 / (1 + leaving)
        for column in range(columns):
            laws[here + column] = (laws[here + column] + _NEGLIGIBLE) * staying
        susceptibles += susceptible * laws[here]
        exposure += susceptible * pressure[row] * laws[here]
        for stage in range(len(rates)):
            if counts[row, stage]:
                moving = length * rates[stage] * counts[row, stage] if stage else infecting
                there = advance[row, stage] * columns
                for column in range(columns):
                    laws[there + column] += moving * laws[here + column]
    return exposure, susceptibles
