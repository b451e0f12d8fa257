"""The times of infections in simulated isolated groups, for histories with no usable chain.

Groups of one size are simulated once for a disease, a rate and a seed, whatever the size law.
Their infections are kept as a histogram in time, so that every discount rate sees the same random
numbers. A group's first infection is left out, as its law has a formula.
"""

import heapq
import math
from functools import lru_cache

import numpy as np

from epilayers.exact.groups import Groups, susceptible_others
from epilayers.exact.splitting import simulate_split
from epilayers.exact.time_grid import BATCHES, NODES, record
from epilayers.kernels.jit import kernel
from epilayers.kernels.random import State, exponential, uniform
from epilayers.model.history import NaturalHistory, Period
from epilayers.model.periods import draw_period
from epilayers.support.arrays import Floats
from epilayers.support.seeds import derive_seed


def infection_times(
    history: NaturalHistory, exponent: float, groups: Groups, count: float, seed: int, tilt: float
) -> tuple[Floats, Floats]:
    """Times, and for each independent batch the infections per group at those times.

    Each size gets at least its share of ``count`` groups. Infections are multiplied by
    exp(``tilt``·t), and outbreaks are split to suit that.
    """
    total = np.zeros((BATCHES, len(NODES)))
    for size, weight in groups.weights.items():
        if size > 2:
            per_batch = 2 ** max(math.ceil(math.log2(count * abs(weight) / BATCHES)), 0)
            first, block = _histogram(
                history,
                exponent,
                groups.pair_rate(size),
                size,
                groups.immune,
                per_batch,
                seed,
                tilt,
            )
            total[:, first : first + block.shape[1]] += weight / per_batch * block
    used = total.any(axis=0)
    return NODES[used] * _time_unit(history), total[:, used]


def _time_unit(history: NaturalHistory) -> float:
    return sum(period.mean for period in history.periods)


@lru_cache(maxsize=512)
def _histogram(
    history: NaturalHistory,
    exponent: float,
    rate: float,
    size: int,
    immune: float,
    per_batch: int,
    seed: int,
    tilt: float,
) -> tuple[int, Floats]:
    """The first node in use, and the infections of each batch from there on."""
    unit = _time_unit(history)
    latent, infectious = history.latency, history.infectious
    arguments = (
        rate * unit * np.arange(size + 1.0) ** exponent,
        np.cumsum(susceptible_others(size, immune))[:-1] if immune else np.empty(0),
        Period(latent.shape, latent.stage_rate * unit),
        Period(infectious.shape, infectious.stage_rate * unit),
        per_batch,
        np.array([derive_seed(seed, "isolated", size, per_batch)], np.uint64),
    )
    counts = simulate_split(*arguments, tilt * unit) if tilt else _simulate(*arguments)
    used = np.flatnonzero(counts.any(axis=0))
    first, last = (used[0], used[-1]) if len(used) else (0, 0)
    return first, counts[:, first : last + 1].copy()


@kernel
def _simulate(
    pressure: Floats,
    others: Floats,
    latent: Period,
    infectious: Period,
    per_batch: int,
    state: State,
) -> Floats:
    """Each infection comes when the group's integrated rate has grown by an exponential.

    ``others`` is the cumulative law of the number of susceptibles, or empty if all are.
    """
    counts = np.zeros((BATCHES, len(NODES) + 1))
    changes = [(0.0, 0)]  # a heap of onsets (+1) and recoveries (−1)
    for group in range(BATCHES * per_batch):
        changes.clear()
        now, cases = 0.0, 0
        start = np.searchsorted(others, uniform(state)) if len(others) else len(pressure) - 2
        for susceptible in range(start, 0, -1):
            onset = now
            if latent.shape:
                onset += draw_period(state, latent)
                heapq.heappush(changes, (onset, 1))
            else:
                cases += 1
            recovery = onset + draw_period(state, infectious)
            heapq.heappush(changes, (max(recovery, np.nextafter(onset, np.inf)), -1))
            needed = exponential(state)
            while changes and susceptible * pressure[cases] * (changes[0][0] - now) <= needed:
                time, change = heapq.heappop(changes)
                needed -= susceptible * pressure[cases] * (time - now)
                now = time
                cases += change
            if not changes:
                break
            now += needed / (susceptible * pressure[cases])
            if susceptible < start:
                record(counts, group // per_batch, now, 1.0)
    return counts[:, :-1]
