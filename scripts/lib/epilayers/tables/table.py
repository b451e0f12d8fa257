"""Find the header among titles and notes, and name the columns."""

import difflib
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from epilayers.support.errors import InputError
from epilayers.tables.cells import is_year, listing, matches, quote
from epilayers.tables.classes import FORMS, is_bare, is_date, parse_class
from epilayers.tables.grid import HEAD_ROWS, Grid, Row, holds_data, is_figure
from epilayers.tables.options import COLUMN, LABEL, SIZES, Hint, UnclearError

DATE_ADVICE = (
    "looks like a date, which a spreadsheet makes of a class such as 1-4 or 10-19; format the "
    "cells as text and type the classes again"
)
# The ways in which a user says how a table is laid out.
LAYOUTS = (
    "if labels or columns stand for classes, state each with {}; if one column holds the sizes, "
    "give {}; if each row is a group, {}; if each row is a person, {}",
    "",
    Hint(classes={LABEL: SIZES}),
    Hint(size_column=COLUMN),
    Hint(rows="groups", size_column=COLUMN),
    Hint(group_column=COLUMN),
)


@dataclass(frozen=True)
class Table:
    """``header`` lists its main row first. A wide table has a column for each class."""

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
        own = (title for title in self.titles(column) if self._called(title) == [column])
        return next(own, str(column + 1))

    def _called(self, name: str) -> list[int]:
        columns = self.columns
        exact = [column for column in columns if name in self.titles(column)]
        return exact or [c for c in columns if any(matches(t, name) for t in self.titles(c))]

    def find(self, name: str, option: str) -> int:
        """The column with this title, or else with this number, counted from 1."""
        found = self._called(name)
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
        value = {example: "VALUE"} if option == "where" else example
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


def find_table(grid: Grid, *, is_long: bool) -> Table:
    """With ``is_long`` the user has named a column, so the classes run down the table."""
    rows = grid.rows
    first = next((i for i, row in enumerate(rows[:HEAD_ROWS]) if holds_data(row.cells)), None)
    if first is None:
        raise _no_table(grid)
    above = rows[:first]
    if grid.separator == " ":
        # Spaces also split titles into words; only a line with a word per column is a header.
        width = Counter(len(row.cells) for row in rows[first:][:HEAD_ROWS]).most_common(1)[0][0]
        above = [row for row in above if len(row.cells) == width or is_figure(row.cells[0])]
    last = next((i for i in reversed(range(len(above))) if _is_header(above[i])), None)
    if last is None:
        header, early = [], [row for row in above if not _is_title(row)]
    else:
        header, early = _header_ending_at(above[: last + 1]), above[last + 1 :]
    if not is_long and _names_classes(rows[first], header):
        header = [row for row in header if row.line == rows[first].line - 1]
        return Table([rows[first], *header], rows[first + 1 :], True, grid.separator)
    return Table(header, early + rows[first:], False, grid.separator)


def _no_table(grid: Grid) -> InputError:
    if not grid.rows:
        return InputError("the table is empty")
    cause = f"no row has both a size (such as {FORMS}) and a weight"
    if grid.separator is None or any(len(row.cells) > 1 for row in grid.rows[:HEAD_ROWS]):
        for row in grid.rows[:HEAD_ROWS]:
            if is_date(row.cells[0]) and is_figure(row.cell(1)):
                return InputError(f"line {row.line}: {quote(row.cells[0])} {DATE_ADVICE}")
        last = grid.rows[:HEAD_ROWS][-1]
        return UnclearError(f"{cause}: line {last.line} holds {listing(last.cells)}", *LAYOUTS)
    advice = (
        "a table of classes needs two columns: if a rare mark separates them, name it, as in {}; "
        "if each row is a group, give {}; if each row names a person's group, {}"
    )
    by_rows = Hint(rows="groups", size_column=COLUMN), Hint(group_column=COLUMN)
    return UnclearError(cause, advice, "separator", ":", *by_rows)


def _is_title(row: Row) -> bool:
    return not any(row.cells[1:]) and not is_figure(row.cells[0])


def _is_header(row: Row) -> bool:
    return not _is_title(row) and all(is_year(cell) or not is_figure(cell) for cell in row.cells)


def _header_ending_at(rows: list[Row]) -> list[Row]:
    """A header may have rows of group names and of units. The main row has the most names."""
    header = [rows[-1]]
    for row in reversed(rows[:-1]):
        if not _is_header(row) or row.line != header[-1].line - 1:
            break
        header.append(row)
    return sorted(header, key=lambda row: -len(set(row.cells) - {""}))


def _names_classes(row: Row, header: list[Row]) -> bool:
    """Whether the first row of figures is the header of a wide table, and not a row of data."""
    found = {
        column: size_class
        for column, cell in enumerate(row.cells)
        if not is_year(cell) and (size_class := parse_class(cell))
    }
    worded = {size_class for column, size_class in found.items() if not is_bare(row.cells[column])}
    titles = [header[0].cell(column) for column in found] if header else [""]
    if all(titles) and len(set(titles)) == len(titles) and len(worded) < 3:
        return False  # each of these columns has a name of its own
    ordered = sorted(set(found.values()), key=lambda size_class: size_class.low)
    steps = sum(after.low == before.top + 1 for before, after in pairwise(ordered))
    return len(worded) >= 2 or steps >= 2 or (bool(worded) and any(map(is_date, row.cells)))
