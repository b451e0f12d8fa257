"""Tables of observations, whose columns go by name: their header, their rows and their counts."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import dropwhile

from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, is_missing, listing, quote
from epilayers.tables.grid import HEAD_ROWS, Grid, IsFigure, Row
from epilayers.tables.numerals import Cells, is_number, is_value, readings, unclear_mark
from epilayers.tables.options import UnclearError
from epilayers.tables.selection import Where, filled_down, select
from epilayers.tables.table import Table, split_header
from epilayers.tables.words import NOTE, SUMMARY

MAX_COUNT = 1e12


def named_table(grid: Grid, is_figure: IsFigure, needs: str, least: int = 2) -> Table:
    """The table without its titles and comments. ``needs`` says what a row of data holds."""
    plain = [row for row in grid.rows if not _is_comment(row.cells[0])]
    header, early, rows = split_header(replace(grid, rows=plain), is_figure, least)
    if not grid.rows:
        raise InputError("the table is empty")
    if not rows:
        last = grid.rows[:HEAD_ROWS][-1]
        cause = f"no row holds {needs}: line {last.line} holds {listing(last.cells)}"
        if grid.separator is None or len(last.cells) > 1:
            raise InputError(cause)
        advice = "if a rare mark separates the columns, name it, as in {}"
        raise UnclearError(cause, advice, "separator", ":")
    body = early + rows
    width = Counter(len(row.cells) for row in rows[:HEAD_ROWS]).most_common(1)[0][0]
    header = [row for row in header if len(row.cells) == width] or header
    if not header and (above := [row for row in grid.rows if row.line < body[0].line]):
        line, (first, *rest) = above[-1]  # NumPy writes its header as a comment
        names = [first.lstrip("# "), *rest] if rest or grid.separator != " " else first.split()
        header = (
            [Row(line, names)] if len(names) == width and not any(map(is_figure, names)) else []
        )
    return Table(header, body, False, grid.separator)


def table_of_records(grid: Grid, names: Sequence[str]) -> Table:
    """A table whose rows need hold no figure.

    Its header is the first row with the most of the ``names``, or else the first of full width.
    """
    if not grid.rows:
        raise InputError("the table is empty")
    wanted, head = set(map(fold, names)), grid.rows[:HEAD_ROWS]
    header = max(head, key=lambda row: len(wanted & set(map(fold, row.cells))))
    if not wanted & set(map(fold, header.cells)):
        width = max(sum(map(bool, row.cells)) for row in head)
        least = max(width - 1, min(width, 2))  # the column of row numbers has no name
        header = next(row for row in head if sum(map(bool, row.cells)) >= least)
    if all(map(is_number, filter(None, header.cells))):
        raise InputError(f"line {header.line} holds numbers; the table needs a header of names")
    body = [row for row in grid.rows if row.line > header.line]
    return Table([header], body, False, grid.separator)


def is_note(row: Row, table: Table) -> bool:
    """Whether a row is one cell of prose, in a table of several columns."""
    is_prose = " " in row.cells[0] or not any(map(str.isalnum, row.cells[0]))
    return len(row.cells) == 1 < len(table.header[0].cells) and is_prose


def _is_comment(first: str) -> bool:
    """#N/A is a missing value, and #12 the number of a row."""
    return first.startswith("#") and not (is_missing(first) or first[1:].isdecimal())


def with_names(table: Table, columns: Iterable[int]) -> Table:
    """Fill down a column in which each name stands once, beside the first of its rows.

    In any other column a blank is a value of its own, as the province of a whole country is.
    """
    for column in columns:
        cells = [row.cell(column) for row in table.body]
        names = list(filter(None, cells))
        if cells[0] and len(set(names)) == len(names) < len(cells):
            body = [
                Row(row.line, [*row.cells[:column], cell, *row.cells[column + 1 :]])
                if any(row.cells[1:]) and column < len(row.cells)
                else row
                for row, cell in zip(table.body, filled_down(cells), strict=True)
            ]
            table = replace(table, body=body)
    return table


def chosen_rows(table: Table, where: Where) -> list[Row]:
    if not table.is_wide:
        table = with_names(table, [table.find(name, "where") for name in where])
    return select(table, where, fill=False)


def is_remark(row: Row) -> bool:
    """Whether a row calls itself a total, a mean or a note."""
    first = next(filter(None, row.cells))
    return SUMMARY.are(first) or (NOTE.begin(first) and not first.startswith("#"))


def is_units(row: Row) -> bool:
    """Whether a row has no digit, and no mark of a missing value but a dash."""
    has_digit = any(character.isdecimal() for cell in row.cells for character in cell)
    return not has_digit and not any(is_missing(cell) and cell != "-" for cell in row.cells)


def without_footer(table: Table, rows: list[Row]) -> list[Row]:
    """Records without the totals and notes below them. Elsewhere "Media" may be someone's name."""
    end = len(rows)
    for row in reversed(rows):
        is_alone = sum(map(bool, row.cells)) == 1
        if not (
            is_note(row, table) or (is_remark(row) and (is_alone or SUMMARY.are(row.cells[0])))
        ):
            break
        end -= 1
    return rows[:end]


def rows_with_values(table: Table, where: Where) -> list[Row]:
    """The chosen rows, without totals, notes, units and repeats of the header."""
    header = table.header[0].cells if table.header else None
    rows = [
        row
        for row in dropwhile(is_units, chosen_rows(table, where))
        if row.cells != header and not SUMMARY.are(next(filter(None, row.cells)))
        if any(map(is_value, row.cells))
    ]
    if not rows:
        raise InputError("the table has no row of numbers")
    return rows


def column_values(
    table: Table, rows: list[Row], column: int, decimal: str | None, *, whole: bool = False
) -> list[float]:
    """The numbers of a column, of which none may be missing or negative."""
    cells = [(f"line {row.line}, {table.name(column)}", row.cell(column)) for row in rows]
    for row, (place, text) in zip(rows, cells, strict=True):
        table.require_aligned(row)
        if not text or is_missing(text):
            raise InputError(f"{place}: the value is missing; give it, or take the row out")
    if whole:
        values = parse_counts(cells, decimal, table.separator)
    else:
        values = parse_amounts(cells, decimal, table.separator)
    for (place, text), value in zip(cells, values, strict=True):
        if not 0 <= value < math.inf or (whole and not value.is_integer()):
            kind = "a whole number" if whole else "a number"
            raise InputError(f"{place}: the value is {text}; it must be {kind}, 0 or more")
    return values


def parse_amounts(cells: Cells, decimal: str | None, separator: str | None) -> list[float]:
    """Numbers that need not be whole. Between commas, "1.234" has a decimal point."""
    values, *others = readings(cells, decimal, "numbers")
    is_settled = separator == "," and not any("," in text for _, text in cells)
    if others and others[0] != values and not is_settled:
        raise unclear_mark(cells, values, others[0])
    return values


def parse_counts(cells: Cells, decimal: str | None, separator: str | None) -> list[float]:
    """Between commas, "1,234" is a whole number. Elsewhere the other cells must show the mark."""
    for place, text in cells:
        if "%" in text:
            raise InputError(f"{place}: {quote(text)} is a percentage, and not a count")
    values, *others = readings(cells, decimal, "counts")
    is_settled = separator == "," and all(value.is_integer() for value in values)
    if others and others[0] != values and (not is_settled or any("." in t for _, t in cells)):
        raise unclear_mark(cells, values, others[0])
    for (place, text), value in zip(cells, values, strict=True):
        if abs(value) > MAX_COUNT:
            raise InputError(f"{place}: {quote(text)} is beyond the limit of {MAX_COUNT:g}")
    return values
