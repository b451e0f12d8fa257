"""A binary heap of clocks, earliest first. The caller counts its entries."""

from typing import Any

import numpy as np

from epilayers.kernels.jit import inline
from epilayers.support.arrays import Integers


@inline
def push(heap: Integers, count: int, clocks: Any, clock: np.uint32) -> None:
    place, time = count, clocks[clock].time
    while place > 0 and clocks[heap[(place - 1) >> 1]].time > time:
        heap[place] = heap[(place - 1) >> 1]
        place = (place - 1) >> 1
    heap[place] = clock


@inline
def pop(heap: Integers, count: int, clocks: Any) -> np.uint32:
    left = count - 1
    first, last, place, child = heap[0], heap[left], 0, 1
    while child < left:
        if child + 1 < left and clocks[heap[child + 1]].time < clocks[heap[child]].time:
            child += 1
        if clocks[last].time <= clocks[heap[child]].time:
            break
        heap[place] = heap[child]
        place, child = child, 2 * child + 1
    heap[place] = last
    return first
