"""Keep the rows of one country and one year, or ask which."""

import difflib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache

from epilayers.tables.cells import listing, matches, quote
from epilayers.tables.grid import Row
from epilayers.tables.options import UnclearError
from epilayers.tables.table import Table
from epilayers.tables.words import FLAG, KEY, STATISTIC


def select(table: Table, where: Mapping[str, str]) -> list[Row]:
    """The rows that meet every condition."""
    kept: Sequence[int] = range(len(table.body))
    for name, wanted in where.items():
        column = table.find(name, "where")
        cells = [row.cell(column) for row in table.body]
        if wanted and not table.is_wide:
            cells = _filled_down(cells)
        present = list(dict.fromkeys(cells[index] for index in kept))
        accepted = {wanted} & set(present) or {cell for cell in present if matches(cell, wanted)}
        if not accepted:
            values = list(filter(None, present))
            close = difflib.get_close_matches(wanted, values[:5000], n=1, cutoff=0.4) or values
            others = " of those chosen" if len(kept) < len(cells) else ""
            raise UnclearError(
                f"no row{others} has {quote(wanted)} in column {quote(name)}, which holds "
                f"{listing(values, 12) or 'nothing'}",
                "choose a value, as in {}",
                "where",
                {name: next(iter(close), "")},
            )
        kept = [index for index in kept if cells[index] in accepted]
    return [table.body[index] for index in kept]


def _filled_down(cells: list[str]) -> list[str]:
    """Offices write a region once, beside the first of its rows, or merge its cells."""
    above = ""
    return [above := cell or above for cell in cells]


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
        finer: list[tuple[Hashable]] = list(zip(zip(keys, _filled_down(cells), strict=True)))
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
