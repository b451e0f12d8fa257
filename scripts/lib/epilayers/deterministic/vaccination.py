"""Vaccination in the limit ODE: a group of S susceptibles keeps a binomial number of them."""

import numpy as np

from epilayers.deterministic.system import System
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Floats


@kernel
def vaccinate(system: System, state: Floats, chance: float) -> float:
    """Move each susceptible to the recovered with this chance; return the share that moves."""
    ends, recovered = system.chain.ends, len(system.chain.rates)
    moved = chance * max(1 - state[: recovered + 1].sum(), 0.0)
    state[recovered] += moved
    if system.edge_based:
        general = system.offsets[0] - len(system.sizes) - 1
        state[general] += chance * (1 - state[general])
    before = np.cumsum(ends) - ends  # [size − S]: the states with more susceptibles
    for block, size in enumerate(system.sizes):
        groups, kept = state[system.offsets[block] :], np.zeros(size + 1)
        kept[0] = 1
        for susceptible in range(1, size + 1):
            for left in range(susceptible, 0, -1):  # Pascal's triangle
                kept[left] = chance * kept[left] + (1 - chance) * kept[left - 1]
            kept[0] *= chance
            here = groups[before[size - susceptible] :]
            for left in range(1, susceptible + 1):
                there = groups[before[size - left] :]
                for row in range(ends[size - susceptible]):
                    there[row] = kept[left] * here[row] + (left < susceptible) * there[row]
    return moved
