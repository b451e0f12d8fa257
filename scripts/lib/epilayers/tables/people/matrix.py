"""A square table of numbers with its labels: as it is printed, or with a row for each pair."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError
from epilayers.tables.cells import listing, quote
from epilayers.tables.grid import Grid, Row
from epilayers.tables.named import column_values, named_table, parse_amounts, rows_with_values
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import COLUMN, TableOptions, UnclearError
from epilayers.tables.people.ages import parse_band
from epilayers.tables.table import Table
from epilayers.tables.words import SUMMARY


class Matrix(NamedTuple):
    """The labels of a side are empty if it has none. ``axes`` names the rows, then the columns."""

    values: Floats
    row_labels: list[str]
    column_labels: list[str]
    axes: tuple[str, str]


def read_matrix(grid: Grid, options: TableOptions) -> Matrix:
    if (pairs := _from_pairs(grid, options)) is not None:
        return pairs
    table = named_table(grid, is_value, "two numbers")
    rows = rows_with_values(table, options.where)
    header = table.header[0].cells if table.header else ()
    if _numbers_the_columns(rows):
        header, rows = rows[0].cells, rows[1:]
    width = max(len(row.cells) for row in rows)
    if any(len(row.cells) == len(header) + 1 and row.cells[-1] for row in rows):
        header = ("", *header)  # R's write.table leaves out the corner
    titles = Row(0, header)
    skipped = {table.find(name, "where") for name in options.where}
    used = [c for c in range(width) if c not in skipped and any(row.cell(c) for row in rows)]
    columns = [c for c in used if any(is_number(row.cell(c)) for row in rows)]
    columns = [c for c in columns if not SUMMARY.are(titles.cell(c))]
    if len(columns) == len(rows) + 1 and _rise([row.cell(columns[0]) for row in rows], "+"):
        del columns[0]
    if len(columns) != len(rows):
        cause = f"the matrix has {len(rows):,} rows and {len(columns):,} columns, and is not square"
        raise UnclearError(cause, "if it holds several, choose one with {}", "where", _ANY)
    cells = [(f"line {row.line}, column {c + 1}", row.cell(c)) for row in rows for c in columns]
    values = np.array(parse_amounts(cells, options.decimal, table.separator))
    for (place, text), value in zip(cells, values, strict=True):
        if not 0 <= value < np.inf:
            raise InputError(f"{place}: the value is {text}; it must be a number, 0 or more")
    side = max((column for column in used if column < columns[0]), default=None)
    if side is None:
        side = next((c for c in used if _band_columns(rows[0]) == [c]), None)
    row_axis, _, column_axis = titles.cell(side or 0).replace("/", "\\").partition("\\")
    return Matrix(
        values.reshape(len(rows), -1),
        [] if side is None else [row.cell(side) for row in rows],
        [titles.cell(column) for column in columns] if header else [],
        ("", "") if side is None else (row_axis, column_axis),
    )


_ANY = {COLUMN: "VALUE"}


def _rise(cells: list[str], suffix: str) -> bool:
    """Whether cells are row numbers or first ages: whole numbers that rise from 0 or 1."""
    cells = [cell.removesuffix(suffix) for cell in cells]
    numbers = [int(cell) for cell in cells if cell.isdecimal()]
    return (
        len(numbers) == len(cells) > 1
        and numbers[0] < 2
        and all(a < b for a, b in pairwise(numbers))
    )


def _numbers_the_columns(rows: list[Row]) -> bool:
    """Whether the first row is a header of numbers, above a square matrix."""
    labels = [cell for cell in rows[0].cells if is_number(cell.removesuffix("+"))]
    return len(labels) == len(rows) - 1 and _rise(labels, "+")


def _is_figure(cell: str) -> bool:
    return is_value(cell) or parse_band(cell) is not None


def _from_pairs(grid: Grid, options: TableOptions) -> Matrix | None:
    """None, unless each row has two labels of age bands. The first labels are the rows."""
    sides = _band_columns(grid.rows[len(grid.rows) // 2]) if grid.rows else []
    if len(sides) != 2 or sum(_band_columns(row) == sides for row in grid.rows[:50]) < 2:
        return None
    table = named_table(grid, _is_figure, "two age bands and a number")
    rows = rows_with_values(table, options.where)
    column = _value_column(table, rows, options, sides)
    cells: dict[tuple[str, ...], tuple[Row, float]] = {}
    for row, value in zip(rows, column_values(table, rows, column, options.decimal), strict=True):
        first, _ = cells.setdefault(tuple(map(row.cell, sides)), (row, value))
        if first is not row:
            others = (c for c in table.columns if c != column and first.cell(c) != row.cell(c))
            names = [table.name(c) for c in others if table.title(c)] or [COLUMN]
            cause = f"lines {first.line} and {row.line} are about the same pair of ages"
            raise UnclearError(cause, "choose one matrix with {}", "where", {names[0]: "VALUE"})
    down, across = (list(dict.fromkeys(labels)) for labels in zip(*cells, strict=True))
    for pair in ((one, other) for one in down for other in across):
        if pair not in cells:
            raise InputError(f"no row has the pair {quote(pair[0])} and {quote(pair[1])}")
    if len(down) != len(across):
        raise InputError(f"the pairs have {len(down)} and {len(across)} bands; both must be alike")
    values = np.array([[cells[one, other][1] for other in across] for one in down])
    return Matrix(values, down, across, (table.title(sides[0]), table.title(sides[1])))


def _band_columns(row: Row) -> list[int]:
    return [c for c, cell in enumerate(row.cells) if not is_number(cell) and parse_band(cell)]


def _value_column(table: Table, rows: list[Row], options: TableOptions, sides: list[int]) -> int:
    taken = {*sides, *(table.find(name, "where") for name in options.where)}
    found = [c for c in table.columns if c not in taken and is_number(rows[0].cell(c))]
    found = [column for column in found if table.title(column)] or found
    if len(found) != 1:
        raise InputError(
            f"it is not clear which of {listing(map(table.name, found or table.columns))} holds "
            "the mean number of contacts; keep only that column of numbers"
        )
    return found[0]
