"""Which group has the next contact.

A group infects at the rate λ·S·I^θ. Each layer has a list of tokens, which all act at one rate, and
a group holds enough of them to cover its own. When one acts, the group's true rate decides whether
someone is infected (thinning). A token that is no longer needed is given up only then.
"""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.jit import inline
from epilayers.simulation.markov.ticks import Ticks
from epilayers.support.arrays import Integers

WHOLE = 2**46  # rates are counted in such parts of a token, as whole numbers are the quicker
STRIDE = 4  # tokens that are written at a time
# The groups of a ``Population``, with the tokens that they hold.
GROUP = np.dtype([(name, np.uint16) for name in ("susceptible", "infectious", "listed", "tokens")])


class Tokens(NamedTuple):
    owner: Integers  # [layer, token]: its group
    pressure: Integers  # [layer, I]: λ·I^θ, in parts of a token


@inline
def infects(tokens: Tokens, layer: int, group: Any, fraction: float) -> np.bool_:
    """Whether one of a group's tokens infects, given a uniform ``fraction``."""
    return np.int64(fraction * WHOLE) * np.int64(group.tokens) < _rate(tokens, layer, group)


@inline
def cover(tokens: Tokens, ticks: Ticks, layer: int, group: Any, index: np.uint32) -> bool:
    """Give a group the tokens that it lacks. Return whether the list has outgrown its places."""
    held, start = np.int64(group.tokens), ticks.items[layer]
    group.tokens = enough = max((_rate(tokens, layer, group) + WHOLE - 1) // WHOLE, held)
    ticks.items[layer] = end = start + enough - held
    while True:  # as a rule, no branch on how many: later tokens overwrite what is too much
        for offset in range(STRIDE):
            tokens.owner[layer, np.uint64(start) + np.uint64(offset)] = index
        start += STRIDE
        if start >= end:
            return end > ticks.places[layer]


@inline
def release(tokens: Tokens, ticks: Ticks, layer: int, group: Any, token: np.uint32) -> None:
    """Take a token from its group, if the group can do without."""
    if (np.int64(group.tokens) - 1) * WHOLE >= _rate(tokens, layer, group):
        group.tokens -= 1
        ticks.items[layer] = last = ticks.items[layer] - 1
        tokens.owner[layer, token] = tokens.owner[layer, np.uint64(last)]


@inline
def _rate(tokens: Tokens, layer: int, group: Any) -> int:
    return np.int64(group.susceptible) * tokens.pressure[layer, group.infectious]
