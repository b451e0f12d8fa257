"""Infections in an isolated group, exactly, when the natural history is a chain of stages.

V(S, c) is the expected number of later infections, discounted at rate u, in a group with S
susceptibles and c_k cases in stage k. With h = λ·S·I^θ and stage rates ρ_k,

    V(S, c) = [h·(1 + V(S − 1, c + new case)) + Σ_k ρ_k·c_k·V(S, c after a move from k)]
              / (u + h + Σ_k ρ_k·c_k).

One sweep over S serves every group size, and subtracts nothing.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from epilayers.exact.occupancy import occupancies, occupancy_count
from epilayers.kernels.jit import kernel
from epilayers.model import Disease
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats, Integers

_MAX_TABLE = 25_000_000  # entries of the table of moves: 150 MB
_MAX_MOVES = 300_000_000  # in one sweep: about half a second


@lru_cache(maxsize=16)
def can_sweep(history: NaturalHistory, largest: int) -> bool:
    """Whether the history is a chain, with few enough states in a group of size ``largest``."""
    stages = history.stage_count
    return (
        stages is not None
        and stages * occupancy_count(stages, largest - 1) <= _MAX_TABLE
        and stages * occupancy_count(stages + 1, largest - 1) <= _MAX_MOVES
    )


def local_infections(disease: Disease, rate: float, largest: int, discount: float = 0.0) -> Floats:
    """V in groups of size 1 … ``largest``, from the moment when the first member is infected."""
    chain = _chain(disease.history, disease.local_exponent, largest)
    return _sweep(*occupancies(len(chain[0]), largest - 1), *chain, float(rate), float(discount))


def sweeper(
    history: NaturalHistory, exponent: float, rate: float, weights: Floats
) -> Callable[[float], float]:
    """The mean of V under ``weights`` of sizes 1, 2, …, as a function of the discount."""
    chain, largest = _chain(history, exponent, len(weights)), len(weights)
    # The tables can be large, so they stay in their own cache, and not with the function.
    return lambda discount: _mean(
        weights, _sweep(*occupancies(len(chain[0]), largest - 1), *chain, float(rate), discount)
    )


@lru_cache(maxsize=16)
def _chain(history: NaturalHistory, exponent: float, largest: int) -> tuple[Floats, int, Floats]:
    """The stages' rates, the number of latent ones, and I^θ for each I."""
    return (
        np.array([stage.rate for stage in history.stages]),
        sum(not stage.infectious for stage in history.stages),
        np.arange(float(largest)) ** exponent,
    )


@kernel
def _mean(weights: Floats, values: Floats) -> float:
    """Only the sizes that occur count: an overflow at another would turn the sum into NaN."""
    total = 0.0
    for size in range(len(weights)):
        if weights[size] > 0:
            total += weights[size] * values[size]
    return total


@kernel
def _sweep(
    counts: Integers,
    advance: Integers,
    enter: Integers,
    ends: Integers,
    rates: Floats,
    latent_stages: int,
    pressure: Floats,
    rate: float,
    discount: float,
) -> Floats:
    largest = len(ends)
    by_size = np.zeros(largest)
    current, fewer = np.zeros(len(enter)), np.zeros(len(enter))
    for susceptible in range(1, largest):
        for row in range(np.uint64(1), np.uint64(ends[largest - susceptible])):
            value, leaving, infectious = 0.0, discount, 0
            for stage in range(len(rates)):
                moving = rates[stage] * counts[row, stage]
                value += moving * current[np.uint32(advance[row, stage])]
                leaving += moving
                infectious += counts[row, stage] * (stage >= latent_stages)
            infecting = susceptible * rate * pressure[np.uint64(infectious)]
            sojourn = 1 / (leaving + infecting)  # apart, as it need not wait for the last row
            current[row] = (value + infecting * (1 + fewer[np.uint32(enter[row])])) * sojourn
        by_size[susceptible] = current[enter[0]]
        current, fewer = fewer, current
    return by_size
