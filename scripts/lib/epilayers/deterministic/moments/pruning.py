"""The order of each cell, chosen anew for every step: most hold so little that one term will do.

A cell's *load* is its pairs of a susceptible and a case, times their rate, as a share of that of
the fullest cell of its layer. The *capacity* of an order is the load up to which its error is
within the tolerance.
"""

import numpy as np

from epilayers.deterministic.moments.arrays import NEGLIGIBLE, System
from epilayers.deterministic.moments.sweep import table_of
from epilayers.kernels.jit import bare_kernel, subroutine
from epilayers.support.arrays import Floats

_FASTEST_GROWTH = 30.0  # of a load, that is foreseen from one step to the next
_MOST_SLACK = 100.0  # with much more, a fading epidemic could live on its errors
_OVERLOAD = 10.0  # a step that ends with this many times a cell's capacity is taken again


@subroutine
def outgrown(system: System, state: Floats, change: Floats, slack: float) -> bool:
    """Whether a ``change`` of state needed more terms. It sets the orders that are wanted next.

    Errors may be ``slack`` times as large as at the height of the epidemic.
    """
    cells, short = system.cells, False
    for layer in range(len(cells.classes)):
        capacities, most = cells.capacities[layer], NEGLIGIBLE
        for turn in range(2):  # the first finds the fullest cell
            scale = 1 / (most * min(slack, _MOST_SLACK))
            for row in range(cells.first_rows[layer], cells.first_rows[layer + 1]):
                first, per_case = cells.first_cells[row], 0.0
                for own in range(cells.classes[layer]):
                    per_case += cells.susceptibles[row, own] * cells.rates[row]
                for cell in range(first, cells.first_cells[row + 1]):
                    at, pairs = cells.places[cell], per_case * (cell - first)
                    before, after = pairs * abs(state[at]), pairs * abs(state[at] + change[at])
                    most = max(most, before, after)
                    if turn:
                        growth = min(max(after / (before + NEGLIGIBLE), 1.0), _FASTEST_GROWTH)
                        order = 0
                        while scale * after * growth > capacities[order]:
                            order += 1
                        cells.wanted[cell] = order
                        short |= scale * after > _OVERLOAD * capacities[cells.orders[cell]]
    if short:  # the same step comes next, and no cell may lose by it
        for cell in range(len(cells.orders)):
            cells.wanted[cell] = max(cells.wanted[cell], cells.orders[cell])
    return short


@subroutine
def repack(system: System, state: Floats, spare: Floats) -> int:
    """Give each cell the terms that are wanted; return the length of the state in use."""
    cells, places = system.cells, system.cells.places
    end = old = head = np.int64(places[0])
    for layer in range(len(cells.classes)):
        for row in range(cells.first_rows[layer], cells.first_rows[layer + 1]):
            first = cells.first_cells[row]
            for cell in range(first, cells.first_cells[row + 1]):
                order = cells.orders[cell] = cells.wanted[cell]
                table = table_of(system.tables, layer, cell - first)[0]
                width = np.int64(system.tables.widths[table, order])
                had = np.int64(places[np.int64(cell) + 1]) - old
                for term in range(width):
                    spare[end + term] = state[old + term] if term < had else 0.0
                old, end = old + had, end + width
                places[np.int64(cell) + 1] = end
    for index in range(head, end):
        state[index] = spare[index]
    return int(end)


def unpack(system: System, state: Floats) -> None:
    """Give every cell all the terms of its layer's order."""
    cells = system.cells
    counts = np.diff(cells.first_cells[cells.first_rows].astype(np.int64))
    cells.wanted[:] = np.isfinite(cells.capacities).sum(axis=1).repeat(counts)
    _repack(system, state, np.empty_like(state))


@bare_kernel
def _repack(system: System, state: Floats, spare: Floats) -> None:
    repack(system, state, spare)
