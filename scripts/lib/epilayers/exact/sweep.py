"""Infections in an isolated group, exactly, when the natural history is a chain of stages.

V(S, c) is the expected number of later infections, discounted at rate u, in a group with S
susceptibles and c_k cases in stage k. With h = λ·S·I^θ and stage rates ρ_k,

    V(S, c) = [h·(1 + V(S − 1, c + new case)) + Σ_k ρ_k·c_k·V(S, c after a move from k)]
              / (u + h + Σ_k ρ_k·c_k).

One sweep over S serves every group size, and subtracts nothing.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from epilayers.arrays import Floats, Integers
from epilayers.exact.occupancy import occupancies, occupancy_count
from epilayers.jit import kernel
from epilayers.model import Disease

_MAX_TABLE = 25_000_000  # entries of the table of moves: 150 MB
_MAX_MOVES = 300_000_000  # in one sweep: about half a second


def can_sweep(disease: Disease, largest: int) -> bool:
    """Whether the history is a chain, with few enough states in a group of size ``largest``."""
    stages = disease.history.stage_count
    return (
        stages is not None
        and stages * occupancy_count(stages, largest - 1) <= _MAX_TABLE
        and stages * occupancy_count(stages + 1, largest - 1) <= _MAX_MOVES
    )


def local_infections(disease: Disease, rate: float, largest: int, discount: float = 0.0) -> Floats:
    """V in groups of size 1 … ``largest``, from the moment when the first member is infected."""
    return sweeper(disease, rate, largest)(float(discount))


def sweeper(disease: Disease, rate: float, largest: int) -> Callable[[float], Floats]:
    """``local_infections`` as a function of the discount, with its arrays made once."""
    stages = disease.history.stages
    return partial(
        _sweep,
        *occupancies(len(stages), largest - 1),
        np.array([stage.rate for stage in stages]),
        sum(not stage.infectious for stage in stages),
        rate * np.arange(float(largest)) ** disease.local_exponent,
    )


@kernel
def _sweep(
    counts: Integers,
    advance: Integers,
    enter: Integers,
    ends: Integers,
    rates: Floats,
    latent_stages: int,
    pressure: Floats,
    discount: float,
) -> Floats:
    largest = len(ends)
    by_size = np.zeros(largest)
    current, fewer = np.zeros(len(enter)), np.zeros(len(enter))
    for susceptible in range(1, largest):
        for row in range(1, ends[largest - susceptible]):
            value, leaving, infectious = 0.0, discount, 0
            for stage in range(len(rates)):
                moving = rates[stage] * counts[row, stage]
                value += moving * current[advance[row, stage]]
                leaving += moving
                infectious += counts[row, stage] * (stage >= latent_stages)
            infecting = susceptible * pressure[infectious]
            current[row] = (value + infecting * (1 + fewer[enter[row]])) / (leaving + infecting)
        by_size[susceptible] = current[enter[0]]
        current, fewer = fewer, current
    return by_size
