"""The random numbers of the event loop, drawn ahead in batches so that the loop stays short."""

from typing import Any

import numpy as np

from epilayers.kernels.intrinsics import rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import State, as_exponential, as_uniform, gamma, reserve, word_at
from epilayers.model.history import Period
from epilayers.support.arrays import Floats

_BATCH = 256
_STANDARD = Period(1.0, 1.0)

Stock = Any  # one record of _STOCK
_STOCK = np.dtype(
    [(name, float, _BATCH) for name in ("point", "wait", "latency", "period", "first_wait")]
)


def new_stock() -> Stock:
    return np.zeros(1, _STOCK)[0]


@inline
def for_ring(stock: Stock, ring: int, state: State) -> np.uint64:
    """The index of a uniform ``point`` and a standard exponential ``wait``, for ring 0, 1, 2 …"""
    index = np.uint64(ring & (_BATCH - 1))
    if index == 0:
        rarely()
        _restock_rings(stock, state)
    return index


@inline
def for_case(
    stock: Stock, case: int, latent: Period, infectious: Period, state: State
) -> np.uint64:
    """Likewise, of a ``latency``, a ``period`` and a standard exponential ``first_wait``."""
    index = np.uint64(case & (_BATCH - 1))
    if index == 0:
        rarely()
        _restock_cases(stock, latent, infectious, state)
    return index


@subroutine
def _restock_rings(stock: Stock, state: State) -> None:
    points, waits = reserve(state, _BATCH), reserve(state, _BATCH)
    for index in range(_BATCH):
        stock.point[index] = as_uniform(word_at(points, index))
        stock.wait[index] = as_exponential(word_at(waits, index), state)


@subroutine
def _restock_cases(stock: Stock, latent: Period, infectious: Period, state: State) -> None:
    if latent.shape:  # otherwise it stays 0
        _fill(stock.latency, latent, state)
    _fill(stock.period, infectious, state)
    _fill(stock.first_wait, _STANDARD, state)


@subroutine
def _fill(values: Floats, period: Period, state: State) -> None:
    mean = 1 / period.stage_rate
    if period.shape == 1:
        start = reserve(state, _BATCH)
        for index in range(_BATCH):
            values[index] = mean * as_exponential(word_at(start, index), state)
    else:
        for index in range(_BATCH):
            values[index] = mean * gamma(state, period.shape)
