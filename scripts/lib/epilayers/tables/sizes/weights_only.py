"""A single column with the weights of the sizes 1, 2, 3, …."""

from itertools import dropwhile, pairwise

from epilayers.support.errors import InputError
from epilayers.tables.grid import Grid
from epilayers.tables.numerals import is_number, is_value, parse_number
from epilayers.tables.options import UnclearError
from epilayers.tables.sizes.entries import Entry, Series
from epilayers.tables.sizes.options import Options


def read_weights_only(grid: Grid, options: Options) -> Series | None:
    """None, unless the table is one column and its rows are stated to be classes."""
    rows = list(dropwhile(lambda row: not is_value(row.cells[0]), grid.rows))
    if not rows or any(any(row.cells[1:]) for row in rows):
        return None
    if options.rows != "classes":
        values = [parse_number(row.cells[0], options.decimal or ".") for row in rows]
        are_shares = all(value is not None and 0 <= value < 1 for value in values)
        if are_shares and any(values) and options.group_column is None:
            advice = "if they are the shares of the sizes 1, 2, 3, …, give {}"
            raise UnclearError("the table is one column of fractions", advice, "rows", "classes")
        return None
    while not is_value(rows[-1].cells[0]):  # notes
        rows.pop()
    for before, row in pairwise(rows):
        if row.line != before.line + 1 or not is_number(row.cells[0]):
            raise InputError(
                f"line {before.line + 1} has no weight; write 0 for a size without one"
            )
    entries = [Entry(f"line {row.line}", str(n), row.cells[0]) for n, row in enumerate(rows, 1)]
    has_header = rows[0] is not grid.rows[0]
    warning = ""
    if not has_header and rows[0].cells[0] == "0":
        warning = f"the 0 on line {rows[0].line} is read as the weight of size 1, not as a header"
    return Series(entries, "one column, with the weights of the sizes 1, 2, …", [], warning=warning)
