"""Whether the classes run down a table or across it, and whether it holds one series of them."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cache
from itertools import pairwise

from epilayers.support.errors import InputError
from epilayers.tables.cells import is_year, listing, quote
from epilayers.tables.grid import HEAD_ROWS, Grid, Row
from epilayers.tables.numerals import is_value
from epilayers.tables.options import COLUMN, LABEL, SIZES, Hint, UnclearError
from epilayers.tables.selection import filled_down
from epilayers.tables.sizes.classes import FORMS, is_bare, is_date, parse_class
from epilayers.tables.sizes.words import KEY
from epilayers.tables.table import Table, split_header
from epilayers.tables.words import FLAG, STATISTIC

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


def is_figure(cell: str) -> bool:
    """Whether a cell could be a size or a weight."""
    return is_value(cell) or parse_class(cell) is not None


def find_table(grid: Grid, *, is_long: bool) -> Table:
    """With ``is_long`` the user has named a column, so the classes run down the table."""
    header, early, rows = split_header(grid, is_figure)
    if not rows:
        raise _no_table(grid)
    if not is_long and _names_classes(rows[0], header):
        header = [row for row in header if row.line == rows[0].line - 1]
        return Table([rows[0], *header], rows[1:], True, grid.separator)
    return Table(header, early + rows, False, grid.separator)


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


def require_one_series(
    table: Table, rows: list[Row], classes: Sequence[Hashable], columns: Iterable[int]
) -> None:
    """Ask for a choice if ``columns`` tell apart rows of one class, or name several places."""
    keys = [(size_class,) for size_class in classes]
    choices: dict[str, list[str]] = {}
    is_key = cache(lambda column: KEY.within(table.title(column)))
    for column in sorted(columns, key=lambda column: not is_key(column)):
        cells = [row.cell(column) for row in rows]
        values = list(dict.fromkeys(filter(None, cells)))
        if len(values) < 2 or any(names.within(table.title(column)) for names in (FLAG, STATISTIC)):
            continue
        finer: list[tuple[Hashable]] = list(zip(zip(keys, filled_down(cells), strict=True)))
        if len(set(finer)) > len(set(keys)) or (is_key(column) and not choices):
            keys, choices[table.name(column)] = finer, values
    if choices:
        held = "; ".join(f"{quote(name)} holds {listing(cells)}" for name, cells in choices.items())
        raise UnclearError(
            f"the table has several series: {held}",
            "choose one, as in {}",
            "where",
            {name: cells[0] for name, cells in choices.items()},
        )
