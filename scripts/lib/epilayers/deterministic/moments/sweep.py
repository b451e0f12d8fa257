"""One implicit Euler step of a layer's groups, under given forces from outside.

No move of a group can be undone, so a step is one sweep over the cells, which solves a small linear
system in each. These functions take SIMD vectors for the floats of the state.
"""

import numpy as np

from epilayers.deterministic.moments.arrays import NEGLIGIBLE, System, Tables
from epilayers.kernels.intrinsics import few_turns
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.simd import multiply_add
from epilayers.support.arrays import ONE, Floats, Index

_INSTANT = 1e-40  # stands for a step of 0
_TWO = np.uint64(2)


@subroutine
def move_layer(system: System, state: Floats, layer: int, step: float) -> None:
    """Under the outside forces in the scratch. It brings the layer's τ and counts up to date.

    Within a class, a susceptible is of each kind in proportion to the members of that kind whom the
    outside has spared. So each class has a mean new case for infections from within the group, and
    another for those from outside, whose mass is the mean force.
    """
    at, cells, entries = system.layout, system.cells, system.tables.entry_vectors[layer]
    kinds, modes = entries.shape
    force, spared = state[at.forces + kinds :], state[at.spared + layer * kinds :]
    pool = state[at.classes :]  # [class], and then as many more of each of the next four
    exposure, left = pool[kinds:], pool[2 * kinds :]
    inside, outside = pool[3 * kinds :], pool[(3 + modes) * kinds :]
    for index in range((3 + 2 * modes) * kinds):
        pool[index] = 0.0
    for kind in range(kinds):
        spared[kind] = (spared[kind] + NEGLIGIBLE) / (1.0 + step * force[kind])
        own = cells.class_of[layer, kind]
        if own >= 0:
            pool[own] += cells.members[layer, kind] * spared[kind]
    for kind in range(kinds):
        own = cells.class_of[layer, kind]
        if own >= 0:
            chance = cells.members[layer, kind] * spared[kind] / pool[own]
            for mode in range(modes):
                inside[own * modes + mode] += chance * entries[kind, mode]
                outside[own * modes + mode] += chance * force[kind] * entries[kind, mode]

    pace = 1.0 / max(step, _INSTANT)
    for row in range(cells.first_rows[layer], cells.first_rows[layer + 1]):
        within, without = 0.0, 0.0 * pace
        for own in range(cells.classes[layer]):
            within += cells.susceptibles[row, own] * cells.catching[layer, own]
            without += cells.susceptibles[row, own] * outside[own * modes]
        exposed, total = _solve_row(system, state, layer, row, within, pace + without, pace)
        for own in range(cells.classes[layer]):
            count = cells.susceptibles[row, own]
            rate = count * cells.rates[row] * cells.catching[layer, own]
            exposure[own] += rate * exposed
            left[own] += count * total
            if cells.after[row, own] >= 0:
                new = inside[own * modes :], outside[own * modes :]
                _infect(system, state, layer, row, cells.after[row, own], rate, count, new)

    for kind in range(kinds):
        infecting, counted = 0.0 * pace, (1 - cells.members[layer, kind]) * spared[kind]
        own = cells.class_of[layer, kind]
        if own >= 0:
            chance = pace * cells.members[layer, kind] * spared[kind] / pool[own]
            infecting, counted = chance * exposure[own], counted + chance * left[own]
        state[at.infecting + layer * kinds + kind] = infecting
        state[at.counted + layer * kinds + kind] = counted


@inline
def table_of(tables: Tables, layer: int, cases: Index) -> tuple[Index, float]:
    """The table for so many cases, and how many they are beyond its own number."""
    first, last = tables.first_tables[layer], tables.first_tables[layer + 1] - ONE
    table = min(first + cases, last)
    return table, float(first + cases - table)


@inline
def _solve_row(
    system: System, state: Floats, layer: int, row: int, within: float, leaving: float, pace: float
) -> tuple[float, float]:
    """Return the time spent in the row's cells, weighted by their infectivity and as it is.

    That of each term is left in the scratch, in those two forms side by side.
    """
    cells, tables, places = system.cells, system.tables, system.cells.places
    first, end = cells.first_cells[row], cells.first_cells[row + 1]
    start, generator, gained = places[first], tables.generator[0], tables.generator[1]
    pressure, pressed = tables.pressure[0], tables.pressure[1]
    kept = state[system.layout.work :]
    matrix = kept[_TWO * (places[end] - start) :]
    exposed = total = 0.0 * pace
    for back in range(end - first):
        cases = end - first - ONE - back
        at, (table, further) = places[first + cases], table_of(tables, layer, cases)
        width, entry = places[first + cases + ONE] - at, tables.first_entries[table]
        damping, out = tables.damping[cases], _TWO * (at - start)
        rate = within * cells.rates[row] * damping
        fewer = places[first + cases - ONE] if cases else at

        if width == ONE and at - fewer <= ONE:  # most cells: what follows, for one term
            weight = pressure[entry] + further * pressed[entry]
            recovering = -generator[entry] - further * gained[entry]
            time = (state[at] + NEGLIGIBLE) / (leaving + (recovering + rate * weight))
            state[at] = pace * time
            state[fewer] += recovering * time
            kept[out], kept[out + ONE] = (damping * weight) * time, time
            exposed, total = exposed + kept[out], total + time
            continue

        stride, spent = tables.widths[table, -1], state[at:]
        # As vectors, so that each entry takes four instructions.
        zero = 0.0 * pace
        of_value, of_gain, of_time = zero + rate, zero + rate * further, zero - further
        for i in range(width):
            for j in range(width):
                few_turns()
                k = entry + i * stride + j
                moving = multiply_add(of_time, gained[k], zero - generator[k])
                moving = multiply_add(of_value, pressure[k], moving)
                matrix[i * width + j] = multiply_add(of_gain, pressed[k], moving)
            matrix[i * width + i] += leaving
            spent[i] += NEGLIGIBLE
        solve(matrix, spent, width)
        for i in range(width):
            weighted = more = zero
            for j in range(width):
                few_turns()
                k = entry + i * stride + j
                weighted += pressure[k] * spent[j]
                more += pressed[k] * spent[j]
            weighted += further * more
            kept[out + _TWO * i], kept[out + _TWO * i + ONE] = damping * weighted, spent[i]
        term = tables.first_terms[table]
        for link in range(tables.first_links[term], tables.first_links[term + width]):
            few_turns()
            low = tables.links[link, 1]
            if low < at - fewer:
                recovering = tables.recovery[link, 0] + further * tables.recovery[link, 1]
                state[fewer + low] += recovering * spent[tables.links[link, 0]]
        exposed, total = exposed + kept[out], total + spent[0]
        for i in range(width):
            few_turns()
            spent[i] = pace * spent[i]
    return exposed, total


@inline
def _infect(
    system: System,
    state: Floats,
    layer: int,
    row: int,
    after: int,
    rate: float,
    count: float,
    new: tuple[Floats, Floats],
) -> None:
    """Pass on the groups of a row in which one of ``count`` susceptibles has been infected."""
    cells, tables, places = system.cells, system.tables, system.cells.places
    first, onward = cells.first_cells[row], cells.first_cells[after] + ONE
    kept, start, (inside, outside) = state[system.layout.work :], places[first], new
    force = count * outside[0]
    for cases in range(cells.first_cells[row + 1] - first):
        at, to = places[first + cases], places[onward + cases]
        width, out = places[onward + cases + ONE] - to, _TWO * (at - start)
        if width == ONE:
            state[to] += rate * kept[out] + force * kept[out + ONE]
            continue
        term = tables.first_terms[table_of(tables, layer, cases + ONE)[0]]
        had = places[first + cases + ONE] - at
        for link in range(tables.first_links[term], tables.first_links[term + width]):
            few_turns()
            low = tables.links[link, 1]
            if low < had:
                mode, source = tables.links[link, 2], out + _TWO * low
                flow = rate * inside[mode] * kept[source]
                flow += count * outside[mode] * kept[source + ONE]
                state[to + tables.links[link, 0]] += flow


@inline
def solve(matrix: Floats, x: Floats, width: Index) -> None:
    """Gauss's elimination, in place, two columns at a time. The matrices need no pivoting."""
    for k in range(np.uint64(0), width - ONE, _TWO):
        top, second, rest = k * width, (k + ONE) * width, k + _TWO
        matrix[top + k] = 1.0 / matrix[top + k]
        factor = -1.0 * matrix[second + k] * matrix[top + k]
        x[k + ONE] += factor * x[k]
        for j in range(k + ONE, width):
            few_turns()
            matrix[second + j] += factor * matrix[top + j]
        matrix[second + k + ONE] = 1.0 / matrix[second + k + ONE]
        for i in range(rest, width):
            here = i * width
            factor = -1.0 * matrix[here + k] * matrix[top + k]
            other = matrix[here + k + ONE] + factor * matrix[top + k + ONE]
            other = -1.0 * other * matrix[second + k + ONE]
            x[i] += factor * x[k] + other * x[k + ONE]
            for j in range(rest, width):
                few_turns()
                value = matrix[here + j] + factor * matrix[top + j]
                matrix[here + j] = value + other * matrix[second + j]
    if width & ONE:
        matrix[width * width - ONE] = 1.0 / matrix[width * width - ONE]
    for back in range(width):
        k = width - ONE - back
        total = 0.0 * x[k]
        for later in range(back):  # the unknown that was found last is needed last
            few_turns()
            j = width - ONE - later
            total += matrix[k * width + j] * x[j]
        x[k] = (x[k] - total) * matrix[k * width + k]
