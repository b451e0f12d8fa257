"""Take susceptibles from the groups at random: the immune, the vaccinated and the initial cases."""

from functools import lru_cache

import numpy as np

from epilayers.deterministic.moments.arrays import NEGLIGIBLE, System
from epilayers.deterministic.moments.sweep import table_of
from epilayers.kernels.jit import bare_kernel
from epilayers.support.arrays import Floats

_RARE = 1e-18  # times the chance: an outcome that is left out


def thin(system: System, state: Floats, chances: Floats, cases: Floats | None = None) -> None:
    """Each susceptible leaves with its kind's chance. Every cell must have its layer's order.

    With ``cases`` [layer, kind, mode], it becomes such a case; otherwise it becomes immune.
    """
    at, cells = system.layout, system.cells
    layers, kinds = cells.members.shape
    spared = state[at.spared : at.spared + layers * kinds].reshape(layers, kinds)
    for layer in range(layers):
        counts = cells.susceptibles[cells.first_rows[layer] : cells.first_rows[layer + 1]]
        for own in range(cells.classes[layer]):
            pool = (cells.class_of[layer] == own) * cells.members[layer] * spared[layer]
            if (leaving := pool @ chances) > 0:
                case = np.zeros(0) if cases is None else pool * chances @ cases[layer] / leaving
                law = _binomial(int(counts[:, own].max()), leaving / pool.sum())
                room = np.empty((2, system.tables.widths.max()))
                _thin(system, state, layer, own, law, case, room)
    spared *= 1 - chances
    state[at.susceptible : at.susceptible + kinds] *= 1 - chances


@lru_cache(maxsize=4)
def _binomial(most: int, chance: float) -> Floats:
    """[trials, successes]."""
    law = np.zeros((most + 1, most + 1))
    law[0, 0] = 1
    for trials in range(most):
        law[trials + 1] = (1 - chance) * law[trials]
        law[trials + 1, 1:] += chance * law[trials, :-1]
    law[law < _RARE * chance] = 0
    return law


@bare_kernel
def _thin(
    system: System, state: Floats, layer: int, own: int, law: Floats, case: Floats, room: Floats
) -> None:
    """One class, from the last row up, so that no group is thinned twice."""
    cells, tables, places = system.cells, system.tables, system.cells.places
    terms, product = room[0], room[1]
    for row in range(cells.first_rows[layer + 1] - 1, cells.first_rows[layer] - 1, -1):
        count = last = int(cells.susceptibles[row, own])
        while last > 0 and law[count, last] == 0:
            last -= 1
        for cases in range(np.int64(cells.first_cells[row + 1] - cells.first_cells[row])):
            cell = np.int64(cells.first_cells[row]) + cases
            at, width = np.int64(places[cell]), np.int64(places[cell + 1] - places[cell])
            if abs(state[at]) < 1e10 * NEGLIGIBLE:
                continue
            for term in range(width):
                terms[term] = state[at + term]
                state[at + term] *= law[count, 0]
            onward, held = row, cases
            for gone in range(1, last + 1):
                onward = cells.after[onward, own]
                if onward < 0:
                    break
                held += len(case) > 0
                cell = np.int64(cells.first_cells[onward]) + held
                at, width = np.int64(places[cell]), np.int64(places[cell + 1] - places[cell])
                if len(case):
                    first = np.int64(
                        tables.first_terms[table_of(tables, layer, np.uint64(held))[0]]
                    )
                    for term in range(width):
                        product[term] = 0.0
                    for link in range(tables.first_links[first], tables.first_links[first + width]):
                        low, mode = tables.links[link, 1], tables.links[link, 2]
                        product[tables.links[link, 0]] += case[mode] * terms[low]
                    for term in range(width):
                        terms[term] = product[term]
                for term in range(width):
                    state[at + term] += law[count, gone] * terms[term]
