"""Tables with a row for each size class."""

from collections.abc import Callable

from epilayers.support.errors import InputError
from epilayers.tables.cells import listing, quote
from epilayers.tables.grid import Row
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import LABEL, UnclearError
from epilayers.tables.selection import select
from epilayers.tables.sizes import words
from epilayers.tables.sizes.classes import SizeClass, join_bounds, parse_class, resembles_class
from epilayers.tables.sizes.columns import (
    SAMPLE,
    doubt,
    may_name_series,
    require_evidence,
    require_weights,
    size_columns,
    weight_candidates,
    weight_column,
)
from epilayers.tables.sizes.entries import Entry, Series, is_skipped
from epilayers.tables.sizes.layout import require_one_series
from epilayers.tables.sizes.options import Options
from epilayers.tables.table import Table
from epilayers.tables.words import CUMULATIVE, NOTE


def read_long(table: Table, options: Options) -> Series:
    rows = select(table, options.where)
    taken = {table.find(name, "where") for name in options.where}
    weight = None
    if options.weight_column is not None:
        weight = table.find(options.weight_column, "weight_column")
        taken.add(weight)
    sample = [row for row in rows[:SAMPLE] if not _is_note(row)] or rows[:1]
    size, upper = size_columns(table, sample, options, taken)
    sizes = [size] if upper is None else [size, upper]
    if weight in sizes or size == upper:
        raise InputError(f"the column {quote(table.name(size))} is named for two purposes")
    taken.update(sizes)

    def label(row: Row) -> str:
        return row.cell(size) if upper is None else join_bounds(row.cell(size), row.cell(upper))

    data = [row for row in rows if parse_class(label(row))]
    for row in data:
        table.require_aligned(row)
    if weight is None:
        candidates = weight_candidates(table, data[:SAMPLE] or sample, taken)
        candidates = [c for c in candidates if not _repeats(data[:SAMPLE], c, size, candidates)]
    else:
        candidates = [weight]
    keys = [column for column in table.columns if column not in {*taken, *candidates}]
    keys = [column for column in keys if may_name_series(table, data[:SAMPLE], column)]
    if candidates:
        require_one_series(table, data, [parse_class(label(row)) for row in data], keys)
    weight = weight_column(table, data, candidates, size)
    unsure = doubt(table, size, [label(row) for row in data]) if upper is None else ""
    is_guess = upper is None and options.size_column is None and not (unsure or options.classes)
    warning = require_evidence(table, data, size, weight) if is_guess and data else ""
    if upper is None and not (unsure or options.weight_column or options.rows or options.classes):
        require_weights(table, data, size, weight)
    if CUMULATIVE.within(title := table.title(weight)):
        raise InputError(f"{quote(title)} is cumulative; give the weight of each class on its own")

    entries = [
        Entry(f"line {row.line}", label(row), row.cell(weight))
        for row in rows
        if parse_class(label(row)) or not _is_remark(row, label(row), weight)
    ]
    if len(rows) < len(table.body):
        _require_same_classes(table, entries, label, options)
    measures = [c for c in table.columns if words.MEASURE.within(table.title(c))]
    names = " and ".join(quote(table.name(column)) for column in sizes)
    return Series(
        entries,
        f"sizes from column{'s' * (len(sizes) > 1)} {names}, "
        f"weights from column {quote(table.name(weight))}",
        table.titles(weight)
        + [row.cell(c) for row in data[:1] for c in measures if c not in (size, weight)],
        doubt=unsure,
        warning=warning,
    )


def _repeats(rows: list[Row], column: int, size: int, candidates: list[int]) -> bool:
    """Whether a column is the code of the labels beside it (1 for "1 person"), and no weight."""
    same = [parse_class(row.cell(column)) == parse_class(row.cell(size)) for row in rows]
    return len(candidates) > 1 and all(same) and not all(is_number(r.cell(column)) for r in rows)


def _is_note(row: Row) -> bool:
    return NOTE.begin(row.cells[0]) and not any(map(is_value, row.cells[:1]))


def _is_remark(row: Row, label: str, weight: int) -> bool:
    """Whether a row without a class is a note, a subheading or a row of units."""
    if _is_note(row):
        return True
    if not any(map(str.isalnum, label)) and not is_number(row.cell(weight)):
        return not any(resembles_class(cell) and not is_number(cell) for cell in row.cells[:1])
    return not is_value(row.cell(weight)) and not resembles_class(label)


def _require_same_classes(
    table: Table, entries: list[Entry], label: Callable[[Row], str], options: Options
) -> None:
    """Many offices leave out the row of a missing value. The other series then show the hole.

    A series that lacks more than a few classes is of another kind, or is a sparse count.
    """
    chosen = list(filter(None, (parse_class(entry.label) for entry in entries)))
    absent: dict[SizeClass, str] = {}
    for text in dict.fromkeys(map(label, table.body)):
        other = parse_class(text)
        if other and other.top > 0 and not is_skipped(text, options.skip):
            if other not in chosen and not any(map(other.overlaps, chosen)):
                absent[other] = text
            if len(absent) > 5:
                return
    if absent and chosen:
        raise UnclearError(
            f"the rows chosen have no value for {listing(absent.values())}, which other rows have",
            "add it, choose other rows, or name each class that has no groups with {}",
            "skip",
            LABEL,
        )
