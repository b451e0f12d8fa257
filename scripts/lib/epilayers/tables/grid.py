"""A file as rows of cleaned text, within limits."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from epilayers.support.errors import InputError
from epilayers.tables.cells import is_year

MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 20_000_000

# The table must begin within this many rows that are not empty.
HEAD_ROWS = 200

# Whether a cell could be data, in the kind of table that is being read.
IsFigure = Callable[[str], bool]


class Row(NamedTuple):
    line: int
    cells: Sequence[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty. ``separator`` is None for a workbook.

    ``serial_offset`` is the days by which a workbook's numbers of dates lag Excel's usual ones.
    """

    rows: list[Row]
    separator: str | None
    sheet: str | None = None
    serial_offset: int = 0


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"the table has more than the limit of {limit:,} {what}")


def collect(rows: Iterable[Row]) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        cells += len(row.cells)
        require_within(row.line, MAX_ROWS, "rows")
        require_within(len(row.cells), MAX_COLUMNS, "columns")
        require_within(cells, MAX_CELLS, "cells")
        if any(row.cells):
            kept.append(row)
    return kept


def holds_data(cells: Sequence[str], is_figure: IsFigure, least: int = 2) -> bool:
    """Whether a row has two figures, which a title has not. Years alone make a header."""
    figures = [cell for cell in cells if cell and is_figure(cell)]
    return len(figures) >= least and not all(map(is_year, figures))
