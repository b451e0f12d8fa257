"""The states of one group: how many of its members are in each stage of the infection."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.kernels.allocation import zeros
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Integers


class Occupancies(NamedTuple):
    """Every way to put at most n cases in a chain of stages, and the moves between them.

    Rows are sorted by their number of cases, so those with at most m cases are the first
    ``ends[m]``: a group with S susceptibles uses the first ``ends[n − S]``. A case that moves on
    always leads to an earlier row. Row 0 is empty. A move that does not exist leads to row 0.
    """

    counts: Integers  # [row, stage]
    advance: Integers  # [row, stage]: the row after one case leaves that stage
    enter: Integers  # [row]: the row after a new case joins the first stage
    ends: Integers  # [cases]


def occupancy_count(stages: int, largest: int) -> int:
    """The number of rows. With ``stages + 1``, the number of states, susceptibles included."""
    return math.comb(largest + stages, stages)


@lru_cache(maxsize=4)
def occupancies(stages: int, largest: int) -> Occupancies:
    ways = np.array(
        [[math.comb(n + k, k + 1) for n in range(largest + 2)] for k in range(stages)], np.int64
    )
    return Occupancies(*_enumerate(ways), ends=ways[-1, 1:])


@kernel
def _enumerate(ways: Integers) -> tuple[Integers, Integers, Integers]:
    """With c_k the cases in stages 0…k, the row is Σ_k C(c_k + k, k + 1) = Σ_k ways[k, c_k]."""
    stages, largest = ways.shape[0], ways.shape[1] - 2
    rows = ways[stages - 1, largest + 1]
    counts = zeros((rows, stages), np.int16)
    advance = zeros((rows, stages), np.int32)
    enter = zeros(rows, np.int32)
    c = zeros(stages, np.int64)
    for row in range(rows):
        for k in range(stages):
            counts[row, k] = c[k] - (c[k - 1] if k else 0)
            if counts[row, k]:
                advance[row, k] = row - ways[k, c[k]] + ways[k, c[k] - 1]
            if c[stages - 1] < largest:
                enter[row] += ways[k, c[k] + 1]
        k = 0
        while k < stages - 1 and c[k] == c[k + 1]:
            c[k] = 0
            k += 1
        c[k] += 1
    return counts, advance, enter
