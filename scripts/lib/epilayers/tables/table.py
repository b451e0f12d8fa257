"""Find the header among titles and notes, and name the columns."""

import difflib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from epilayers.support.errors import InputError
from epilayers.tables.cells import is_year, listing, matches, quote
from epilayers.tables.grid import HEAD_ROWS, Grid, IsFigure, Row, holds_data
from epilayers.tables.options import COLUMN, UnclearError


@dataclass(frozen=True)
class Table:
    """``header`` lists its main row first. A wide table has a column for each class or date."""

    header: list[Row]
    body: list[Row]
    is_wide: bool
    separator: str | None

    @cached_property
    def columns(self) -> range:
        return range(max(len(row.cells) for row in self.header + self.body))

    def title(self, column: int) -> str:
        """The column's cell in the main row of the header, or else in another."""
        return next(iter(self.titles(column)), "")

    def titles(self, column: int) -> list[str]:
        return [row.cell(column) for row in self.header if row.cell(column)]

    def name(self, column: int) -> str:
        """What a user can call the column: a title that is its alone, or else its number."""
        own = (title for title in self.titles(column) if self.called(title) == [column])
        return next(own, str(column + 1))

    def called(self, name: str) -> list[int]:
        """The columns with this title."""
        columns = self.columns
        exact = [column for column in columns if name in self.titles(column)]
        return exact or [c for c in columns if any(matches(t, name) for t in self.titles(c))]

    def find(self, name: str, option: str, role: str | None = None) -> int:
        """The column with this title, or else with this number, counted from 1.

        The user gave the name as ``option``, or as the entry ``role`` of that option.
        """
        found = self.called(name)
        if not found and name.isdecimal() and len(name) < 9 and int(name) - 1 in self.columns:
            found = [int(name) - 1]
        if len(found) == 1:
            return found[0]
        titles = [self.title(column) or str(column + 1) for column in self.columns]
        if found:
            numbers = ", ".join(str(column + 1) for column in found)
            cause, example = f"columns {numbers} are all called {quote(name)}", str(found[0] + 1)
        else:
            cause = f"there is no column {quote(name)}; the columns are {listing(titles, 20)}"
            example = next(iter(difflib.get_close_matches(name, titles, n=1)), COLUMN)
        value = {example: "VALUE"} if option == "where" else {role: example} if role else example
        raise UnclearError(cause, "give a column's name or number, as in {}", option, value)

    def require_aligned(self, row: Row) -> None:
        """Refuse a row whose cells may have slipped into the wrong columns."""
        if self.separator is None or not self.header:
            return
        width = max(len(header.cells) for header in self.header)
        if any(row.cells[width:]) or (self.separator == " " and len(row.cells) < width):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells and the header has {width}; give each "
                "column a name and a value, and put in quotes any cell that holds the separator "
                f"{self.separator!r}"
            )


def split_header(
    grid: Grid, is_figure: IsFigure, least: int = 2
) -> tuple[list[Row], list[Row], list[Row]]:
    """The header, the rows below it that are not yet data, and the rows from the first of data.

    A row of data has at ``least`` so many figures.
    """
    rows = grid.rows
    starts = (
        i for i, row in enumerate(rows[:HEAD_ROWS]) if holds_data(row.cells, is_figure, least)
    )
    if (first := next(starts, None)) is None:
        return [], [], []
    above = rows[:first]
    if grid.separator == " ":
        # Spaces also split titles into words; only a line with a word per column is a header.
        width = Counter(len(row.cells) for row in rows[first:][:HEAD_ROWS]).most_common(1)[0][0]
        above = [row for row in above if len(row.cells) == width or is_figure(row.cells[0])]
    last = next((i for i in reversed(range(len(above))) if _is_header(above[i], is_figure)), None)
    if last is None:
        return [], [row for row in above if not _is_title(row, is_figure)], rows[first:]
    return _header_ending_at(above[: last + 1], is_figure), above[last + 1 :], rows[first:]


def _is_title(row: Row, is_figure: IsFigure) -> bool:
    return not any(row.cells[1:]) and not is_figure(row.cells[0])


def _is_header(row: Row, is_figure: IsFigure) -> bool:
    return not _is_title(row, is_figure) and all(
        is_year(cell) or not is_figure(cell) for cell in row.cells
    )


def _header_ending_at(rows: list[Row], is_figure: IsFigure) -> list[Row]:
    """A header may have rows of group names and of units. The main row has the most names."""
    header = [rows[-1]]
    for row in reversed(rows[:-1]):
        if not _is_header(row, is_figure) or row.line != header[-1].line - 1:
            break
        header.append(row)
    return sorted(header, key=lambda row: -len(set(row.cells) - {""}))
