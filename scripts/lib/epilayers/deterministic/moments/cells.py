"""The cells of a layer: its groups, by their susceptibles of each class and their number of cases.

A *class* is the kinds whose susceptibles a layer need not tell apart. Where members are placed at
random, those that catch alike there are one class, and the kind is drawn at infection. A *row* is
the cells with the same susceptibles and the same pair rate, by rising number of cases. Groups with
no susceptible left infect nobody, and are not followed.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.model.arrays import LayerArrays
from epilayers.support.arrays import Floats, Integers

MAX_CELLS = 600_000  # of a layer
_DROPPED = 1e-9  # the share of a class that may be left out, in the rarest compositions


class TooManyCellsError(Exception):
    """A layer has more than ``MAX_CELLS``."""


class Rows(NamedTuple):
    """By falling number of susceptibles, so that every move leads to a later row."""

    susceptibles: Integers  # [row, class]
    sizes: Integers  # [row]: of its groups where the pair rate depends on that, and otherwise 1
    lengths: Integers  # [row]: its number of cells
    after: Integers  # [row, class]: the row with one such susceptible fewer, or −1
    whole: Integers  # [composition]: the row of such groups while all are susceptible


class Groups(NamedTuple):
    """Of one layer."""

    class_of: Integers  # [kind]; −1 for those who never belong to it
    rows: Rows
    weights: Floats  # [composition]: groups per person of the whole population
    dropped: float  # the largest share of a class whose groups are left out


def layer_groups(layer: LayerArrays, shares: Floats, catching: Floats) -> Groups:
    """``catching`` [kind, regime] is the chance that a contact in this layer infects."""
    if layer.compositions is not None:
        assert layer.weights is not None
        present = layer.weights @ layer.compositions > 0
        class_of = np.where(present, present.cumsum() - 1, -1)
        counts = layer.compositions[layer.weights > 0][:, present]
        weights, dropped = layer.weights[layer.weights > 0], 0.0
        weights = weights / (weights @ counts.sum(axis=1))
    else:
        members, class_of = shares * layer.members, np.full(len(shares), -1)
        labels: dict[bytes, int] = {}
        for kind in np.flatnonzero(members):
            class_of[kind] = labels.setdefault(catching[kind].tobytes(), len(labels))
        by_class = np.bincount(class_of[members > 0], members[members > 0])
        counts, weights, dropped = _at_random(layer, by_class / by_class.sum())
        weights = weights * by_class.sum()
    counts = np.ascontiguousarray(counts, np.int64)
    rows = _rows(counts.tobytes(), counts.shape[1], bool(layer.size_exponent))
    return Groups(class_of, rows, weights, dropped)


def _at_random(layer: LayerArrays, chances: Floats) -> tuple[Integers, Floats, float]:
    """The multinomial compositions that matter, their groups per member, and the share dropped."""
    law = layer.sizes
    counts = 1 + np.argwhere(law.probabilities)  # the last column is yet to be shared out
    weights = law.probabilities[law.probabilities > 0] / law.mean
    if len(chances) == 1:
        return counts, weights, 0.0
    log_factorials = np.log(np.arange(law.largest + 1).clip(1)).cumsum()
    for index, chance in enumerate(chances[:-1]):
        left, choices = counts[:, -1], counts[:, -1] + 1
        if choices.sum() > 10 * MAX_CELLS:
            raise TooManyCellsError
        which = np.repeat(np.arange(len(left)), choices)
        own = np.arange(len(which)) - (choices.cumsum() - choices)[which]
        rest, here = left[which] - own, chances[index:].sum()
        logs = log_factorials[own + rest] - log_factorials[own] - log_factorials[rest]
        logs += own * math.log(chance / here) + rest * math.log(chances[index + 1 :].sum() / here)
        counts = np.column_stack([counts[which, :-1], own, rest])
        weights = weights[which] * np.exp(logs)
        # The most of any class that a composition holds, as a share of that class.
        classes = np.append(chances[: index + 1], chances[index + 1 :].sum())
        held = weights * (counts / classes).max(axis=1)
        rising = held.argsort()
        kept = np.sort(rising[held[rising].cumsum() > _DROPPED / len(chances)])
        counts, weights = counts[kept], weights[kept]
    return counts, weights, max(float(np.max(1 - weights @ counts / chances)), 0.0)


@lru_cache(maxsize=16)
def _rows(compositions: bytes, classes: int, by_size: bool) -> Rows:
    """Every row that these compositions can reach. A row's key has its counts for digits."""
    counts = np.frombuffer(compositions, np.int64).reshape(-1, classes)
    totals = counts.sum(axis=1)
    digits = np.column_stack([counts, totals if by_size else np.ones_like(totals)])
    bases = digits.max(axis=0) + 1
    if math.prod(bases.tolist()) >= 2**63:
        raise TooManyCellsError
    units = np.cumprod(np.append(1, bases[:-1]))
    whole = digits @ units
    levels, cells = [], 0
    keys = lengths = np.zeros(0, np.int64)
    for total in range(totals.max(), 0, -1):
        row, which = np.nonzero(keys[:, None] // units[:-1] % bases[:-1])
        fresh = whole[totals == total]
        keys = np.concatenate([keys[row] - units[which], fresh])
        lengths = np.concatenate([lengths[row] + 1, np.ones_like(fresh)])
        longest = np.argsort(-lengths, kind="stable")
        keys, first = np.unique(keys[longest], return_index=True)
        lengths = lengths[longest[first]]
        levels.append((keys, lengths))
        if (cells := cells + int(lengths.sum())) > MAX_CELLS:
            raise TooManyCellsError
    keys, lengths = map(np.concatenate, zip(*levels, strict=True))
    digits, rising = keys[:, None] // units % bases, keys.argsort()

    def row_of(wanted: Integers) -> Integers:
        return rising[keys.searchsorted(wanted, sorter=rising)]

    susceptibles = np.ascontiguousarray(digits[:, :-1])
    leads_on = (susceptibles > 0) & (susceptibles.sum(axis=1, keepdims=True) > 1)
    after = np.where(leads_on, row_of(keys[:, None] - units[:-1]), -1)
    return Rows(susceptibles, digits[:, -1], lengths, after, row_of(whole))
