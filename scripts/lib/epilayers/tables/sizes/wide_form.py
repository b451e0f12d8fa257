"""Tables with a column for each size class and a row for each region."""

from epilayers.support.errors import InputError
from epilayers.tables.cells import is_year, listing
from epilayers.tables.grid import Row
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import COLUMN, UnclearError
from epilayers.tables.selection import select
from epilayers.tables.sizes import words
from epilayers.tables.sizes.classes import is_date, numbers_in, parse_class, resembles_class
from epilayers.tables.sizes.entries import Entry, Series, is_summary
from epilayers.tables.sizes.layout import require_one_series
from epilayers.tables.sizes.options import Options
from epilayers.tables.table import Table
from epilayers.tables.words import CODE, NOTE, TOTAL


def read_wide(table: Table, options: Options) -> Series:
    header = table.header[0]
    classes = [c for c, cell in enumerate(header.cells) if parse_class(cell) and not is_year(cell)]
    others = [column for column in table.columns if column not in set(classes)]
    rows = [
        row
        for row in select(table, options.where)
        if any(is_value(row.cell(c)) for c in classes) and not NOTE.begin(row.cells[0])
    ]
    if not rows:
        raise InputError(f"line {header.line} names size classes, but no row gives their weights")
    if len(rows) > 1:
        keys = [column for column in others if not is_summary(table.title(column))]
        keys.sort(key=lambda column: is_number(rows[0].cell(column)))
        require_one_series(table, rows, [None] * len(rows), keys)
        raise UnclearError(
            f"line {header.line} names size classes, and nothing tells lines {rows[0].line} and "
            f"{rows[1].line} apart",
            "keep one, or if the sizes run down a column, name it with {}",
            "size_column",
            COLUMN,
        )
    (row,) = rows
    table.require_aligned(row)
    chosen_by = {table.find(name, "where") for name in options.where}
    weighty = [c for c in others if c not in chosen_by and _may_be_weight(table, row, c, classes)]
    entries = [
        Entry(f"line {row.line}, column {column + 1}", table.title(column), row.cell(column))
        for column in sorted(classes + weighty)
    ]
    return Series(
        entries,
        f"sizes from the columns {listing((header.cells[c] for c in classes), 3)}, "
        f"weights from line {row.line}",
        [row.cell(column) for column in others if not is_value(row.cell(column))],
    )


def _may_be_weight(table: Table, row: Row, column: int, classes: list[int]) -> bool:
    """Whether a column is a total, or stands where a class with an unreadable label would."""
    title = table.title(column)
    if is_date(title) or resembles_class(title):
        return True
    if column > classes[0] and numbers_in(title) and is_value(row.cell(column)):
        return True
    if TOTAL.begin(title) and words.PEOPLE.within(title):
        return False  # the total population is not the sum of the groups
    if not is_value(row.cell(column)) or words.KEY.within(title) or CODE.within(title):
        return False
    if is_summary(title):
        return True
    if words.PEOPLE.begin(title) and not numbers_in(title):
        return False
    first = parse_class(table.header[0].cells[classes[0]])
    return column > classes[0] or (column == classes[0] - 1 and bool(first and first.low > 1))
