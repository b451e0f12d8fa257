"""Kernels read a tuple that is passed by reference as Python does, and keep none of it."""

import sys
from typing import NamedTuple

import numba
import numpy as np

from epilayers.kernels.compilers import KernelCompiler
from epilayers.kernels.jit import subroutine
from epilayers.kernels.references import by_reference


@by_reference
class Inner(NamedTuple):
    table: np.ndarray
    factor: float


@by_reference
class Outer(NamedTuple):
    inner: Inner
    totals: np.ndarray


@subroutine
def add_row(outer, row):
    for value in outer.inner.table[row]:
        outer.totals[row] += outer.inner.factor * value


@numba.njit(pipeline_class=KernelCompiler)
def add_rows(outer):
    for row in range(len(outer.totals)):
        add_row(outer, row)


def test_fields_of_any_type_and_layout_are_read_anew_at_each_call():
    whole = np.arange(12.0).reshape(3, 4)
    for table, factor in [(whole, 2.0), (whole + 1, 0.5), (whole.astype(np.int16)[:, ::2], 3.0)]:
        totals = np.zeros(3)
        references = sys.getrefcount(totals)
        add_rows(Outer(Inner(table, factor), totals))
        assert totals.tolist() == (factor * table.sum(axis=1)).tolist()
        assert sys.getrefcount(totals) == references
