"""Vaccination in the limit ODE: a group of S susceptibles keeps a binomial number of them."""

import numpy as np

from epilayers.deterministic.moments.system import unpack
from epilayers.deterministic.system import Chain, System
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Floats, Integers


def vaccinate(system: System, state: Floats, chance: float) -> float:
    """Move each susceptible to the recovered with this chance; return the share that moves."""
    chain, recovered = system.chain, len(system.chain.rates)
    moved = chance * max(1 - float(state[: recovered + 1].sum()), 0.0)
    state[recovered] += moved
    if system.edge_based:
        general = system.offsets[0] - len(system.sizes) - 1
        state[general] += chance * (1 - state[general])
    if not isinstance(chain, Chain):
        unpack(system, state)
    for block, size in enumerate(system.sizes):
        if isinstance(chain, Chain):
            lengths = chain.ends[:size]
        else:
            order = chain.orders[chain.first_cells[block]]
            lengths = chain.tables.widths[chain.first_rows[block] :][:size, order].cumsum()
        _thin(state[system.offsets[block] :], lengths, chance)
    return moved


@kernel
def _thin(groups: Floats, lengths: Integers, chance: float) -> None:
    """``lengths`` are the numbers of states with each S, from the largest down."""
    size, starts = len(lengths), np.cumsum(lengths) - lengths
    kept = np.zeros(size + 1)
    kept[0] = 1
    for susceptible in range(1, size + 1):
        for left in range(susceptible, 0, -1):  # Pascal's triangle
            kept[left] = chance * kept[left] + (1 - chance) * kept[left - 1]
        kept[0] *= chance
        here = groups[starts[size - susceptible] :]
        for left in range(1, susceptible + 1):
            there, others = groups[starts[size - left] :], 1.0 if left < susceptible else 0.0
            for row in range(lengths[size - susceptible]):
                there[row] = kept[left] * here[row] + others * there[row]
