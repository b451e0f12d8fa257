"""``Terms`` in the flat arrays that kernels read. A *row* is one number of cases in one layer."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.moments.terms import terms
from epilayers.model.history import NaturalHistory
from epilayers.support.arrays import Floats, Integers


class Sparse(NamedTuple):
    """A matrix for each row, as entries by rising target."""

    starts: Integers  # [term]: the first entry with that target
    targets: Integers
    sources: Integers
    values: Floats


class Tables(NamedTuple):
    widths: Integers  # [row, order]: the number of terms up to that order
    first_terms: Integers  # [row]
    first_entries: Integers  # [row]: of its square matrices
    strides: Integers  # [row]: their size
    reach: Integers  # [term]: one past the last that it, or an earlier one, is coupled with
    at_onset: Floats  # [term]
    ageing: Floats
    pressure: Floats
    sparse_pressure: Sparse
    infection: Sparse
    recovery: Sparse


@lru_cache(maxsize=6)
def layer_tables(history: NaturalHistory, exponent: float, order: int, largest: int) -> Tables:
    found = terms(history, exponent, order, largest)
    size = found.at_onset.shape[1]
    coupled = (found.ageing != 0) | (found.pressure != 0)
    coupled |= coupled.transpose(0, 2, 1) | np.eye(size, dtype=bool)
    reach = np.maximum.accumulate(size - coupled[:, :, ::-1].argmax(axis=2), axis=1)
    return Tables(
        widths=found.widths,
        first_terms=size * np.arange(largest),
        first_entries=size**2 * np.arange(largest),
        strides=np.full(largest, size, np.uint64),  # an unsigned index needs no test of its sign
        reach=reach.ravel().astype(np.uint64),
        at_onset=found.at_onset.ravel(),
        ageing=found.ageing.ravel(),
        pressure=found.pressure.ravel(),
        sparse_pressure=_sparse(found.pressure),
        infection=_sparse(found.infection),
        recovery=_sparse(found.recovery),
    )


def joined(first: Tables, second: Tables) -> Tables:
    """The rows of one, then those of the other."""
    second = second._replace(
        first_terms=second.first_terms + len(first.reach),
        first_entries=second.first_entries + len(first.ageing),
    )
    return Tables._make(map(_joined, first, second))


def _joined(first: Any, second: Any) -> Any:
    if not isinstance(first, Sparse):
        return np.concatenate([first, second])
    second = second._replace(starts=second.starts[1:] + first.starts[-1])
    return Sparse._make(map(_joined, first, second))


def _sparse(matrices: Floats) -> Sparse:
    filled = matrices != 0
    _, targets, sources = filled.nonzero()
    starts = np.append(0, filled.sum(axis=2).cumsum()).astype(np.uint64)
    return Sparse(starts, targets.astype(np.uint16), sources.astype(np.uint16), matrices[filled])
