"""Simulated groups for an epidemic in decline, where the latest infections weigh the most.

At a growth rate r < 0 an infection at time t counts exp(|r|·t). The mean then rests on outbreaks so
long that a plain sample has none of them, and its spread does not show what is missing. So each
time that exp(tilt·t) doubles, every outbreak still going is split in two, of half the weight, and
each draws anew what is left of its periods. All infections then count about alike.
"""

import heapq
import math

import numpy as np

from epilayers.exact.time_grid import BATCHES, NODES, record
from epilayers.kernels.jit import inline, kernel
from epilayers.kernels.random import State, exponential, uniform
from epilayers.model.history import Period
from epilayers.model.periods import draw_period
from epilayers.support.arrays import Floats


@inline
def _period_beyond(state: State, period: Period, age: float) -> float:
    """A period, given that it is over ``age``. In the tail, by rejection from an exponential."""
    shape, least = period.shape, age * period.stage_rate
    while least < shape + math.sqrt(shape):
        length = draw_period(state, period)
        if length >= age:
            return length
    slack = max(shape - 1, 0) / least
    while True:
        more = exponential(state) / (1 - slack)
        if exponential(state) >= slack * more - (shape - 1) * math.log1p(more / least):
            return age + more / period.stage_rate


@kernel
def simulate_split(
    pressure: Floats,
    others: Floats,
    latent: Period,
    infectious: Period,
    per_batch: int,
    state: State,
    tilt: float,
) -> Floats:
    """As the plain simulation, but the infections at time t are multiplied by exp(tilt·t)."""
    counts, span = np.zeros((BATCHES, len(NODES) + 1)), math.log(2) / tilt
    at_once = latent.shape == 0
    cases = [(0.0, 0.0, False)]  # a heap: when a period ends, when it began, whether infectious
    # The copies that wait their turn: (splits so far, susceptibles, cases), and all their cases.
    copies, stored = [(0, 0, 0)], [(0.0, False)]
    copies.clear()
    for group in range(BATCHES * per_batch):
        start = np.searchsorted(others, uniform(state)) if len(others) else len(pressure) - 2
        copies.append((0, int(start), 1))
        stored.append((0.0, at_once))
        while copies:
            splits, susceptible, active = copies.pop()
            now, end, spreading = splits * span, (splits + 1) * span, 0
            cases.clear()
            for _ in range(active):
                began, spreads = stored.pop()
                length = _period_beyond(state, infectious if spreads else latent, now - began)
                heapq.heappush(cases, (max(began + length, now), began, spreads))
                spreading += spreads
            while len(cases) > 0 and susceptible > 0:
                rate, until = susceptible * pressure[spreading], min(cases[0][0], end)
                needed = exponential(state)
                if needed < rate * (until - now):
                    now += needed / rate
                    if susceptible < start:
                        record(counts, group // per_batch, now, 2 ** (now / span - splits))
                    susceptible -= 1
                    spreads = at_once
                elif until == end:
                    for _ in range(2):
                        copies.append((splits + 1, susceptible, len(cases)))
                        for case in cases:
                            stored.append((case[1], case[2]))
                    break
                else:
                    now = until
                    if heapq.heappop(cases)[2]:
                        spreading -= 1
                        continue
                    spreads = True
                length = draw_period(state, infectious if spreads else latent)
                heapq.heappush(cases, (now + length, now, spreads))
                spreading += spreads
    return counts[:, :-1]
