"""Infections in an isolated group, exactly, when the natural history is a chain of stages.

V(S, c) is the expected number of later infections, discounted at rate u, in a group with S
susceptibles and c_k cases in stage k. With h = λ·S·I^θ and stage rates ρ_k,

    V(S, c) = [h·(1 + V(S − 1, c + new case)) + Σ_k ρ_k·c_k·V(S, c after a move from k)]
              / (u + h + Σ_k ρ_k·c_k).

One sweep over S serves every group size that has the same rate, and subtracts nothing.
"""

from functools import lru_cache

import numpy as np

from epilayers.exact.groups import Groups
from epilayers.exact.occupancy import occupancies, occupancy_count
from epilayers.kernels.jit import kernel
from epilayers.model import Disease
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats, Integers

_MAX_TABLE = 25_000_000  # entries of the table of moves: 150 MB
_MAX_MOVES = 300_000_000  # in one sweep: about half a second


def can_sweep(history: NaturalHistory, groups: Groups) -> bool:
    """Whether the history is a chain, with few enough states in these groups."""
    stages = history.stage_count
    if stages is None or stages > _MAX_TABLE // groups.law.largest:
        return False
    states = sum(occupancy_count(stages + 1, len(each.weights) - 1) for each in groups.classes)
    return (
        stages * occupancy_count(stages, groups.law.largest - 1) <= _MAX_TABLE
        and stages * states <= _MAX_MOVES
    )


def local_infections(disease: Disease, rate: float, largest: int, discount: float = 0.0) -> Floats:
    """V in groups of size 1 … ``largest``, from the moment when the first member is infected."""
    history, exponent = disease.history, disease.local_exponent
    return _by_size(history, exponent, largest, float(rate), largest, float(discount))


def swept_mean(history: NaturalHistory, exponent: float, groups: Groups, discount: float) -> float:
    """The mean of V over a random person's group."""
    by_size = _by_size if discount else _undiscounted
    return sum(
        _mean(weights, by_size(history, exponent, groups.law.largest, rate, len(weights), discount))
        for rate, weights in groups.classes
    )


def _by_size(
    history: NaturalHistory, exponent: float, largest: int, rate: float, size: int, discount: float
) -> Floats:
    """V up to ``size``. The tables of a layer's ``largest`` size serve the smaller ones."""
    chain = _chain(history, exponent, largest)
    counts, advance, enter, ends = occupancies(len(chain[0]), largest - 1)
    return _sweep(counts, advance, enter, ends[:size], *chain, float(rate), discount)


_undiscounted = lru_cache(maxsize=512)(_by_size)  # every level of immunity asks for the same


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
        if weights[size] != 0:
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
