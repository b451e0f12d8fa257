"""Implicit Euler steps for groups whose cases are expanded in ``terms``.

A *cell* is the groups of a block with S susceptibles and C cases. A block's cells are by falling S
and rising C, and the state holds the terms in use of one after another. No move can be undone, so a
step is one sweep, which solves a small banded system in each cell. Like those of ``euler``, these
functions take floats or SIMD vectors of them.
"""

from typing import NamedTuple

import numpy as np

from epilayers.deterministic.moments.case import Case
from epilayers.deterministic.moments.tables import Sparse, Tables
from epilayers.deterministic.system import NEGLIGIBLE, System
from epilayers.kernels.jit import inline, subroutine
from epilayers.support.arrays import ONE, Floats, Index, Integers


class Expansion(NamedTuple):
    """Takes the place of a system's ``Chain``. Each period counts as one stage."""

    rates: Floats  # [stage]
    latent_stages: int
    case: Case  # the cases of the whole population
    first_modes: Integers  # [stage], and one past the last mode
    case_places: Integers  # [mode]: where the state holds it
    case_reach: Integers  # [mode]: as in ``Tables``
    tables: Tables
    first_rows: Integers  # [block]
    first_cells: Integers  # [block], and one past the last cell
    capacities: Floats  # [layer, order]: see ``pruning``
    scratch: int  # where the state has room for two vectors and a matrix
    # These change as the solution goes on.
    places: Integers  # [cell]: where its terms start, and where the last cell's end
    orders: Integers  # [cell]
    wanted: Integers  # [cell]: the order for the next step


@subroutine
def sweep(
    system: System, state: Floats, block: int, force: float, pace: float
) -> tuple[float, float]:
    """Move a block on by 1/``pace``; return its τ and its susceptibles."""
    chain, size, rate = system.chain, system.sizes[block], system.rates[block]
    tables, first, places = chain.tables, chain.first_rows[block], chain.places
    stride, base = tables.strides[first], np.uint64(chain.first_cells[block])
    first_terms, first_entries = tables.first_terms[first:], tables.first_entries[first:]
    spent = state[chain.scratch :]  # the time spent in the cell, and 0 beyond its terms
    flow, matrix = spent[stride:], spent[stride + stride :]
    spent[: stride + stride] = 0.0
    exposure = susceptibles = 0.0
    for susceptible in range(size, 0, -1):
        inside, outside = susceptible * rate, susceptible * force
        count, exposed, total = np.uint64(size - susceptible + 1), 0.0, 0.0
        for back in range(count):
            cases = count - ONE - back
            cell, entry = base + cases, np.uint64(first_entries[cases])
            at, width = places[cell], places[cell + ONE] - places[cell]
            # The cells that a recovery and an infection lead to; where there is none, this one.
            fewer = cell - ONE if cases else cell
            more = cell + count + ONE if susceptible > 1 else cell
            fewer_width = places[fewer + ONE] - places[fewer]
            more_width = places[more + ONE] - places[more]

            if width | fewer_width | more_width == ONE:  # most cells: what follows, for one term
                pressure, recovering = tables.pressure[entry], -tables.ageing[entry]
                infecting = inside * pressure + outside
                time = (state[at] + NEGLIGIBLE) * (1 / (pace + recovering + infecting))
                state[at] = pace * time
                state[places[fewer]] += recovering * time
                if susceptible > 1:
                    state[places[more]] += infecting * time
                exposed, total = exposed + pressure * time, total + time
                continue

            term, low = np.uint64(first_terms[cases]), np.uint64(0)
            reach = tables.reach[term:]
            for i in range(width):
                while reach[low] <= i:
                    low += ONE
                for j in range(i * stride + low, i * stride + min(reach[i], width)):
                    matrix[j] = inside * tables.pressure[entry + j] - tables.ageing[entry + j]
                matrix[i * stride + i] += pace + outside
                spent[i] = state[at + i] + NEGLIGIBLE
            _solve(matrix, spent, reach, width, stride)
            _add(tables.sparse_pressure, term, spent, flow, np.uint64(0), width)
            exposed, total = exposed + flow[0], total + spent[0]
            for i in range(width):
                state[at + i], flow[i] = pace * spent[i], inside * flow[i] + outside * spent[i]
            if cases:
                _add(tables.recovery, term, spent, state, places[fewer], fewer_width)
            if susceptible > 1:
                _add(tables.infection, term, flow, state, places[more], more_width)
            for i in range(width):
                spent[i] = flow[i] = 0.0
        exposure += susceptible * exposed
        susceptibles += susceptible * total
        base += count
    return rate * pace * exposure, pace * susceptibles


@subroutine
def move_cases(system: System, state: Floats, infections: float, step: float) -> None:
    """Add new cases to those of the whole population, and move all on by ``step``."""
    chain, arriving = system.chain, infections
    for stage in range(len(chain.rates)):
        first = chain.first_modes[stage]
        modes, places = chain.first_modes[stage + 1] - first, chain.case_places[first:]
        ageing = chain.case.ageing[first:, first:]
        entering = (chain.case.at_onset if stage else chain.case.infected)[first:]
        moved, matrix = state[chain.scratch :], state[chain.scratch + modes :]
        for i in range(modes):
            for j in range(modes):
                matrix[i * modes + j] = (1.0 if i == j else 0.0) - step * ageing[i, j]
            moved[i] = state[places[i]] + arriving * entering[i]
        _solve(matrix, moved, chain.case_reach, np.uint64(modes), np.uint64(modes))
        arriving = 0.0
        for i in range(modes):
            state[places[i]] = moved[i]
            arriving = arriving - step * ageing[0, i] * moved[i]
    state[len(chain.rates)] += arriving


@inline
def _solve(matrix: Floats, x: Floats, reach: Integers, width: Index, stride: Index) -> None:
    """Gauss's elimination within the band, in place. The matrices need no pivoting."""
    for k in range(width):
        end, pivot = min(reach[k], width), k * stride
        inverse = matrix[pivot + k] = 1 / matrix[pivot + k]
        for i in range(k + ONE, end):
            factor = matrix[i * stride + k] * (-1.0 * inverse)
            x[i] += factor * x[k]
            for j in range(k + ONE, end):
                matrix[i * stride + j] += factor * matrix[pivot + j]
    for back in range(width):
        k = width - ONE - back
        total = x[k]
        for j in range(k + ONE, min(reach[k], width)):
            total = total - matrix[k * stride + j] * x[j]
        x[k] = total * matrix[k * stride + k]


@inline
def _add(
    matrix: Sparse, term: Index, source: Floats, target: Floats, at: Index, width: Index
) -> None:
    """Add the product with ``source`` to ``width`` terms of ``target``, from ``at`` on."""
    for entry in range(matrix.starts[term], matrix.starts[term + width]):
        target[at + matrix.targets[entry]] += matrix.values[entry] * source[matrix.sources[entry]]
