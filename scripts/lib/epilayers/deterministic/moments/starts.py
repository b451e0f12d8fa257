"""The states from which the expansion starts."""

import numpy as np

from epilayers.deterministic.moments.layers import Pace
from epilayers.deterministic.moments.system import Equations
from epilayers.deterministic.moments.thinning import thin
from epilayers.kernels.simd import WIDTH
from epilayers.support.arrays import Floats

_WEAK = 1e-30  # a force under which no group gains two cases from outside


def uniform_start(equations: Equations, epsilon: float) -> Floats:
    """A share ``epsilon``, which may be 0, are initial cases, at random among the non-immune."""
    arrays, system, state = equations.arrays, equations.system, equations.empty_state()
    (at, population, cells, tables), people = system, arrays.people
    state[at.spared : at.susceptible + people.count].reshape(-1, people.count)[:] = people.share
    cases = np.zeros_like(tables.entry_vectors)
    for index, (layer, algebra, *_) in enumerate(equations.expansions):
        rows = cells.first_rows[index] + layer.groups.rows.whole
        np.add.at(state, cells.places[cells.first_cells[rows]], layer.groups.weights)
        cases[index, :, : algebra.mode_count] = layer.case.initial_vectors[:, : algebra.mode_count]
    if people.immune.any():
        thin(system, state, people.immune)
    chance = epsilon / (1 - people.immune_share)
    state[: people.count] = infected = chance * people.share * (1 - people.immune)
    thin(system, state, np.full(people.count, chance), cases)
    beginning = (infected[:, None] * arrays.disease.initial).ravel()
    state[at.present : equations.channels] = np.tile(beginning, 2)
    first, end = population.first_phases[[0, -1]]
    state[first:end] = (
        population.unit
        * beginning.repeat(np.diff(population.first_phases))
        * population.chances[first:]
    )
    return state


def eigenvector_start(equations: Equations, pace: Pace, infected: float) -> Floats:
    """An outbreak from a single case, when a small share has been ``infected``.

    The eigenvector v solves (r − A)·v = the inflow of new cases, which is one implicit step of
    length 1/r from the state without disease. The growth rate r is that of these very equations.
    """
    from scipy.optimize import brentq

    state, people = uniform_start(equations, 0.0), equations.arrays.people
    susceptible = (people.share * (1 - people.immune)).clip(1e-100)

    def excess(rate: float) -> float:
        return (
            float(np.linalg.eigvals(_offspring(equations, state, susceptible, rate)).real.max()) - 1
        )

    high = pace.fast
    while excess(high) > 0:
        high *= 4
    low = high / 4
    while (found := excess(low)) < 0 and low > 1e-9 * pace.slow:
        low, high = low / 4, low
    rate = low if found < 0 else brentq(excess, low, high, xtol=1e-9 * low)
    roots, vectors = np.linalg.eig(_offspring(equations, state, susceptible, rate))
    by_route = abs(vectors[:, roots.real.argmax()]).reshape(-1, people.count)
    forces = rate * infected * by_route / by_route.sum() / susceptible
    for layer in range(-1, len(equations.expansions)):
        outside = forces.sum(axis=0) - (forces[1 + layer] if layer >= 0 else 0)
        moved = equations.move(state, layer, outside[:, None], np.full(WIDTH, 1 / rate))
        state[: len(moved)] = moved[:, 0]
    return state


def _offspring(equations: Equations, free: Floats, susceptible: Floats, rate: float) -> Floats:
    """The next-generation matrix [to, from] over (route, kind), discounted at this ``rate``."""
    kinds, routes = len(susceptible), 1 + len(equations.expansions)
    at, population = equations.system.layout, equations.system.population
    steps, forces = np.full(WIDTH, 1 / rate), _WEAK / susceptible
    present = equations.move(free, -1, forces[:, None], steps)[at.present : at.entered, 0]
    pressure = (population.infectivity * present).reshape(kinds, -1).sum(axis=1)
    blocks = np.zeros((routes, kinds, routes, kinds))
    blocks[0] = (susceptible[:, None] * population.contact.T * pressure)[:, None]
    each = np.hstack([np.diag(forces), np.zeros((kinds, -kinds % WIDTH))])
    for layer in range(routes - 1):
        moved = (
            equations.move(free, layer, x, steps) for x in np.hsplit(each, each.shape[1] // WIDTH)
        )
        local = np.hstack([equations.infecting(x, layer) for x in moved])[:, :kinds]
        blocks[1 + layer] = local[:, None] * (np.arange(routes) != 1 + layer)[:, None]
    return blocks.reshape(routes * kinds, -1) / _WEAK
