"""Vaccination in the limit ODE: a group of S susceptibles keeps a binomial number of them."""

import numpy as np

from epilayers.deterministic.counts.equations import EdgeBasedSystem, System
from epilayers.kernels.jit import bare_kernel
from epilayers.support.arrays import Floats, Integers


def vaccinate(system: System, state: Floats, chance: float) -> float:
    """Move each susceptible to the recovered with this chance; return the share that moves."""
    recovered = len(system.chain.rates)
    moved = chance * max(1 - float(state[: recovered + 1].sum()), 0.0)
    state[recovered] += moved
    if isinstance(system, EdgeBasedSystem):
        general = system.offsets[0] - len(system.sizes) - 1
        state[general] += chance * (1 - state[general])
    for offset, size in zip(system.offsets, system.sizes, strict=False):
        lengths = system.chain.ends[:size]
        _thin(state[offset:], np.append(0, lengths.cumsum()), np.zeros(size + 1), float(chance))
    return moved


@bare_kernel
def _thin(groups: Floats, starts: Integers, kept: Floats, chance: float) -> None:
    """The states with each S begin at ``starts``, from the largest down. ``kept`` is zeros."""
    size, kept[0] = len(starts) - 1, 1
    for susceptible in range(1, size + 1):
        for left in range(susceptible, 0, -1):  # Pascal's triangle
            kept[left] = chance * kept[left] + (1 - chance) * kept[left - 1]
        kept[0] *= chance
        here = groups[starts[size - susceptible] :]
        for left in range(1, susceptible + 1):
            there, others = groups[starts[size - left] :], 1.0 if left < susceptible else 0.0
            for row in range(starts[size - susceptible + 1] - starts[size - susceptible]):
                there[row] = kept[left] * here[row] + others * there[row]
