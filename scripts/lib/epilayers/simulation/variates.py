"""The random numbers of the event loop, drawn ahead in batches so that the loop stays short."""

from typing import Any

import numpy as np

from epilayers.kernels.intrinsics import rarely
from epilayers.kernels.jit import inline, subroutine
from epilayers.kernels.random import (
    State,
    as_exponential,
    as_uniform,
    is_short_sum,
    reserve,
    word_at,
)
from epilayers.model.history import Period
from epilayers.model.periods import draw_period
from epilayers.support.arrays import Floats

BATCH = 256
_STANDARD = Period(1.0, 1.0)

VariateBuffer = Any  # one record of _BUFFER
_BUFFER = np.dtype(
    [(name, float, BATCH) for name in ("point", "wait", "latency", "period", "first_wait")]
)


def new_buffer() -> VariateBuffer:
    return np.zeros(1, _BUFFER)[0]


@inline
def for_ring(buffer: VariateBuffer, ring: int, state: State) -> np.uint64:
    """The index of a uniform ``point`` and a standard exponential ``wait``, for ring 0, 1, 2 …"""
    index = np.uint64(ring & (BATCH - 1))
    if index == 0:
        rarely()
        _refill_rings(buffer, state)
    return index


@inline
def for_case(
    buffer: VariateBuffer, case: int, latent: Period, infectious: Period, state: State
) -> np.uint64:
    """Likewise, of a ``latency``, a ``period`` and a standard exponential ``first_wait``."""
    index = np.uint64(case & (BATCH - 1))
    if index == 0:
        rarely()
        _refill_cases(buffer, latent, infectious, state)
    return index


@subroutine
def _refill_rings(buffer: VariateBuffer, state: State) -> None:
    points, waits = reserve(state, BATCH), reserve(state, BATCH)
    for index in range(BATCH):
        buffer.point[index] = as_uniform(word_at(points, index))
        buffer.wait[index] = as_exponential(word_at(waits, index), state)


@subroutine
def _refill_cases(buffer: VariateBuffer, latent: Period, infectious: Period, state: State) -> None:
    if latent.shape:  # otherwise it stays 0
        draw_periods(buffer.latency, latent, state)
    draw_periods(buffer.period, infectious, state)
    draw_periods(buffer.first_wait, _STANDARD, state)


@subroutine
def draw_periods(values: Floats, period: Period, state: State) -> None:
    """As ``draw_period`` would, but a term of the sum at a time where the shape allows."""
    if not is_short_sum(period.shape):
        for index in range(len(values)):
            values[index] = draw_period(state, period)
        return
    scale, whole = 1 / period.stage_rate, int(period.shape)
    if period.shape == whole:
        for index in range(len(values)):
            values[index] = 0.0
    else:
        _fill_with_half_stages(values, scale, state)
    for _ in range(whole):
        start = reserve(state, len(values))
        for index in range(len(values)):
            values[index] += scale * as_exponential(word_at(start, index), state)


@inline
def _fill_with_half_stages(values: Floats, scale: float, state: State) -> None:
    """Half the square of ``half_normal``. A rejected value is overwritten, with no branch."""
    count = np.uint64(0)
    while count < np.uint64(len(values)):
        tries = len(values) - int(np.int64(count))
        proposals, tests = reserve(state, tries), reserve(state, tries)
        for index in range(tries):
            x = as_exponential(word_at(proposals, index), state)
            values[count] = scale / 2 * x * x
            count += np.uint64(2 * as_exponential(word_at(tests, index), state) > (x - 1) * (x - 1))
