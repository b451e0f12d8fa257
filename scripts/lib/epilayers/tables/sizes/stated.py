"""Classes that the user states: ``--class X20TS1=1-5``."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

from epilayers.support.errors import InputError
from epilayers.tables.cells import STATED, listing, matches
from epilayers.tables.grid import Grid, Row
from epilayers.tables.sizes.classes import is_bare


def state(label: str, classes: Mapping[str, str]) -> str:
    """The label with its stated class, which ``parse_class`` then reads: "X20TS1 → 1-5"."""
    if STATED in label:
        return label
    sizes = classes.get(label) or next((classes[n] for n in classes if matches(label, n)), None)
    return f"{label}{STATED}{sizes}" if sizes else label


def state_in(grid: Grid, classes: Mapping[str, str]) -> Grid:
    """Mark the stated labels, which show where the table is. A bare number could be a weight, so
    it is marked only once it is known to be a label.
    """
    if not (worded := {label: sizes for label, sizes in classes.items() if not is_bare(label)}):
        return grid
    mark = cache(lambda cell: state(cell, worded))
    rows = [
        Row(row.line, [mark(cell) if STATED in mark(cell) else cell for cell in row.cells])
        for row in grid.rows
    ]
    return replace(grid, rows=rows)


def require_used(labels: list[str], classes: Mapping[str, str]) -> None:
    if unused := [name for name in classes if not any(matches(label, name) for label in labels)]:
        raise InputError(
            f"a class is stated for {listing(unused)}, but the labels are {listing(labels, 20)}"
        )
