"""Keep the rows that the user has chosen, such as those of one country and one year."""

import difflib
import re
from collections.abc import Mapping, Sequence

from epilayers.tables.cells import listing, matches, quote
from epilayers.tables.grid import Row
from epilayers.tables.options import UnclearError
from epilayers.tables.table import Table

Where = Mapping[str, str | Sequence[str]]


def select(table: Table, where: Where, *, fill: bool = True) -> list[Row]:
    """The rows that meet every condition. With ``fill``, a blank stands for the cell above it."""
    kept: Sequence[int] = range(len(table.body))
    for name, given in where.items():
        values = _values(given)
        column = table.find(name, "where")
        cells = [row.cell(column) for row in table.body]
        if fill and all(values) and not table.is_wide:
            cells = filled_down(cells)
        present = list(dict.fromkeys(cells[index] for index in kept))
        among = " of those chosen" if len(kept) < len(cells) else ""
        accepted = {cell for wanted in values for cell in _meant(wanted, present, name, among)}
        kept = [index for index in kept if cells[index] in accepted]
    return [table.body[index] for index in kept]


def _meant(wanted: str, present: list[str], name: str, among: str) -> set[str]:
    if found := {wanted} & set(present) or {cell for cell in present if matches(cell, wanted)}:
        return found
    number = wanted.lstrip("0") if wanted.isdecimal() else None
    if number and number in present and not any(re.match(r"0\d", cell) for cell in present):
        return {number}  # a spreadsheet has taken the zeros off the codes
    values = list(filter(None, present))
    close = difflib.get_close_matches(wanted, values[:5000], n=1, cutoff=0.4) or values
    raise UnclearError(
        f"no row{among} has {quote(wanted)} in column {quote(name)}, which holds "
        f"{listing(values, 12) or 'nothing'}",
        "choose a value, as in {}",
        "where",
        {name: next(iter(close), "")},
    )


def filled_down(cells: list[str]) -> list[str]:
    """Offices write a region once, beside the first of its rows, or merge its cells."""
    above = ""
    return [above := cell or above for cell in cells]


def conditions(where: Where) -> str:
    """For the log: ", geo = FR"."""
    return "".join(f", {name} = {' or '.join(_values(given))}" for name, given in where.items())


def _values(given: str | Sequence[str]) -> Sequence[str]:
    return [given] if isinstance(given, str) else given
