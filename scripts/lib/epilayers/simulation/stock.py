"""The random numbers of the event loop, drawn ahead in batches so that the loop stays short."""

from typing import Any

import numpy as np

from epilayers.arrays import ONE, Floats
from epilayers.history import Period
from epilayers.jit import inline, subroutine
from epilayers.simulation.intrinsics import rarely
from epilayers.simulation.random import State, exponential, gamma, uniform

_BATCH = 128
_STANDARD = Period(1.0, 1.0)

Stock = Any  # one record of _STOCK
_STOCK = np.dtype(
    [(name, np.uint64) for name in ("rings", "cases")]  # how many are left
    + [(name, float, _BATCH) for name in ("point", "wait", "latency", "period", "first_wait")],
    align=True,
)


def new_stock() -> Stock:
    return np.zeros(1, _STOCK)[0]


@inline
def discard(stock: Stock) -> None:
    stock.rings = stock.cases = 0


@inline
def for_ring(stock: Stock, state: State) -> np.uint64:
    """The index of a fresh uniform ``point`` and standard exponential ``wait``."""
    if stock.rings == 0:
        rarely()
        _restock_rings(stock, state)
    stock.rings -= ONE
    return stock.rings


@inline
def for_case(stock: Stock, latent: Period, infectious: Period, state: State) -> np.uint64:
    """The index of a fresh ``latency``, ``period`` and standard exponential ``first_wait``."""
    if stock.cases == 0:
        rarely()
        _restock_cases(stock, latent, infectious, state)
    stock.cases -= ONE
    return stock.cases


@subroutine
def _restock_rings(stock: Stock, state: State) -> None:
    for index in range(_BATCH):
        stock.point[index] = uniform(state)
    _fill(stock.wait, _STANDARD, state)
    stock.rings = _BATCH


@subroutine
def _restock_cases(stock: Stock, latent: Period, infectious: Period, state: State) -> None:
    if latent.shape:  # otherwise it stays 0
        _fill(stock.latency, latent, state)
    _fill(stock.period, infectious, state)
    _fill(stock.first_wait, _STANDARD, state)
    stock.cases = _BATCH


@subroutine
def _fill(values: Floats, period: Period, state: State) -> None:
    mean = 1 / period.stage_rate
    if period.shape == 1:
        for index in range(_BATCH):
            values[index] = mean * exponential(state)
    else:
        for index in range(_BATCH):
            values[index] = mean * gamma(state, period.shape)
