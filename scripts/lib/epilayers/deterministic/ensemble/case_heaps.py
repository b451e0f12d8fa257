"""The cases of the ensemble's groups: a skew heap for each group, by the time of their next move.

All of a layer's heaps share one array of ``CASE``. 0 is the empty heap, and the entries that are
free form a list through "left", from entry 0.
"""

from typing import Any

import numpy as np

from epilayers.kernels.jit import inline

CASE = np.dtype(
    [
        ("due", "f8"),
        ("period", "f4"),  # the length of the one that then ends
        ("left", "i4"),
        ("right", "i4"),  # of entry 0: how many entries have been used
        ("rank", "i2"),
        ("kind", "u1"),
        ("stage", "u1"),
    ],
    align=True,
)


@inline
def push(cases: Any, root: int, case: int) -> int:
    """The root of the heap with this case added."""
    cases[case].left, cases[case].right = 0, 0
    return _merge(cases, root, case)


@inline
def without_root(cases: Any, root: int) -> int:
    return _merge(cases, cases[root].left, cases[root].right)


@inline
def _merge(cases: Any, one: int, other: int) -> int:
    """The root of the union of two skew heaps."""
    if one == 0 or other == 0:
        return one + other
    if cases[other].due < cases[one].due:
        one, other = other, one
    root = one
    while other:
        child, cases[one].right = cases[one].right, cases[one].left
        if child == 0 or cases[other].due < cases[child].due:
            child, other = other, child
        cases[one].left = one = child
    return root


@inline
def acquire(cases: Any) -> int:
    case = int(cases[0].left)
    if case:
        cases[0].left = cases[case].left
        return case
    cases[0].right += 1
    if cases[0].right == len(cases):
        raise MemoryError("the ensemble has no room for another case")
    return int(cases[0].right)


@inline
def release(cases: Any, case: int) -> None:
    cases[case].left, cases[0].left = cases[0].left, case
