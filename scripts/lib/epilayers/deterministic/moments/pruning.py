"""The order of each cell, chosen anew for every step: most hold so little that one term will do.

A cell's *load* is its pairs of a susceptible and a case, as a share of those in the fullest cell of
its layer. The *capacity* of an order is the load up to which its error is within the tolerance.
"""

import numpy as np

from epilayers.deterministic.system import NEGLIGIBLE, System
from epilayers.kernels.jit import subroutine
from epilayers.support.arrays import Floats

_FASTEST_GROWTH = 30.0  # of a load, that is foreseen from one step to the next
_MOST_SLACK = 100.0  # with much more, a fading epidemic could live on its errors
_OVERLOAD = 10.0  # a step that ends with this many times a cell's capacity is taken again


@subroutine
def outgrown(system: System, state: Floats, change: Floats, slack: float) -> bool:
    """Whether a ``change`` of state needed more terms. It sets the orders that are wanted next.

    Errors may be ``slack`` times as large as at the height of the epidemic.
    """
    chain, short = system.chain, False
    for layer in range(len(system.force_bounds)):
        capacities, most = chain.capacities[layer], NEGLIGIBLE
        for choosing in (False, True):  # the first turn finds the fullest cell
            scale = 1 / (most * min(slack, _MOST_SLACK))
            for block in range(system.first_blocks[layer], system.first_blocks[layer + 1]):
                size, cell = system.sizes[block], chain.first_cells[block]
                for room in range(size):
                    for cases in range(room + 1):
                        at, pairs = chain.places[cell], (size - room) * cases
                        before, after = pairs * abs(state[at]), pairs * abs(state[at] + change[at])
                        most = max(most, before, after)
                        if choosing:
                            growth = min(max(after / (before + NEGLIGIBLE), 1.0), _FASTEST_GROWTH)
                            order = 0
                            while scale * after * growth > capacities[order]:
                                order += 1
                            chain.wanted[cell] = order
                            short |= scale * after > _OVERLOAD * capacities[chain.orders[cell]]
                        cell += 1
    if short:  # the same step comes next, and no cell may lose by it
        for cell in range(len(chain.orders)):
            chain.wanted[cell] = max(chain.wanted[cell], chain.orders[cell])
    return short


@subroutine
def repack(system: System, state: Floats, spare: Floats) -> int:
    """Give each cell the terms that are wanted; return the length of the state in use."""
    chain, places = system.chain, system.chain.places
    end = old = head = np.int64(places[0])
    for block in range(len(system.sizes)):
        cell, widths = chain.first_cells[block], chain.tables.widths[chain.first_rows[block] :]
        for room in range(system.sizes[block]):
            for cases in range(room + 1):
                order = chain.orders[cell] = chain.wanted[cell]
                had = np.int64(places[cell + 1]) - old
                for term in range(widths[cases, order]):
                    spare[end + term] = state[old + term] if term < had else 0.0
                old, end, cell = old + had, end + widths[cases, order], cell + 1
                places[cell] = end
    for index in range(head, end):
        state[index] = spare[index]
    return int(end)
