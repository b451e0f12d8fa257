"""The states of a set of people, and what happens to each of them independently.

A state is a row of ``exact.occupancy`` whose first phase is the susceptibles. The recovered and the
immune are the rest, so the first ``ends[n]`` rows are the states of n people. Unlike the plain ODE,
this follows sets with no susceptible left, whose cases may yet meet those who come back.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.exact.occupancy import occupancies
from epilayers.kernels.jit import bare_kernel
from epilayers.support.arrays import Floats, Integers


class Members(NamedTuple):
    counts: Integers  # [row, phase]
    advance: Integers  # [row, phase]: the row after one person leaves that phase
    ends: Integers  # [people]
    rates: Floats  # [phase]; 0 for the susceptibles
    first_infectious: int  # of the phases
    pressure: Floats  # [row]: I^θ
    log_factorials: Floats  # [people]


@lru_cache(maxsize=2)
def members(rates: tuple[float, ...], latent: int, exponent: float, largest: int) -> Members:
    """For phases that are left at these ``rates``, of which the first ``latent`` infect nobody."""
    table, first = occupancies(len(rates) + 1, largest), 1 + latent
    return Members(
        counts=table.counts,
        advance=table.advance.view(np.uint32),  # an unsigned index needs no test of its sign
        ends=table.ends,
        rates=np.array([0.0, *rates]),
        first_infectious=first,
        pressure=table.counts[:, first:].sum(axis=1, dtype=float) ** exponent,
        log_factorials=np.array([math.lgamma(count + 1) for count in range(largest + 1)]),
    )


def move_on(table: Members, laws: Floats, moves: Floats) -> None:
    """Move everyone from phase a to b with the chance ``moves[a, b]``; the last b is recovery."""
    for source in reversed(range(len(moves))):
        for target in range(len(moves), source, -1):
            if (going := moves[source, target]) > 0:
                staying = moves[source, source:target].sum()
                move(table, laws, source, target, *np.divide((going, staying), going + staying))


@bare_kernel
def move(
    table: Members, laws: Floats, source: int, target: int, chance: float, staying: float
) -> None:
    """Move each person in phase ``source`` on to ``target`` by chance, in ``laws[row, column]``.

    ``staying`` is 1 − ``chance``, whose digits matter when few cases outlast a long spell.
    """
    if chance <= 0:
        return
    log_moving, log_staying = math.log(min(chance, 1.0)), math.log(max(staying, 1e-300))
    factorials = table.log_factorials
    for row in range(len(laws)):  # a move leads to an earlier row, which has had its turn
        count, reached, empty = np.int64(table.counts[row, source]), np.int64(row), True
        for column in range(laws.shape[1]):
            empty = empty and laws[row, column] == 0
        if empty:
            continue
        for moved in range(1, count + 1):
            for phase in range(source, target):
                reached = np.int64(table.advance[reached, phase])
            ways = factorials[count] - factorials[moved] - factorials[count - moved]
            share = math.exp(ways + moved * log_moving + (count - moved) * log_staying)
            for column in range(laws.shape[1]):
                laws[reached, column] += share * laws[row, column]
        share = math.exp(count * log_staying)
        for column in range(laws.shape[1]):
            laws[row, column] *= share
