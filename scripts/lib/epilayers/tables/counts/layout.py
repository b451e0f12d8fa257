"""Where a table has its times and its counts: down two columns, or in a column for each date."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from epilayers.support.errors import InputError
from epilayers.tables.cells import is_missing, listing, matches, quote
from epilayers.tables.counts.clock import Clock, find_clock
from epilayers.tables.counts.columns import (
    count_column,
    is_key,
    is_named_count,
    require_no_years,
    time_columns,
)
from epilayers.tables.counts.dates import is_date
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.grid import HEAD_ROWS, Grid, Row, holds_data
from epilayers.tables.named import chosen_rows, is_note, is_remark, named_table, with_names
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import UnclearError
from epilayers.tables.table import Table


class Report(NamedTuple):
    """``text`` is the count as it was written, and is empty if that is missing."""

    time: float
    text: str
    row: Row
    place: str


@dataclass(frozen=True)
class Reports:
    """``others`` are the columns that may tell series apart. ``name`` is that of the counts."""

    table: Table
    reports: list[Report]
    others: list[int]
    clock: Clock
    name: str
    origin: str
    warnings: tuple[str, ...] = ()


def is_figure(cell: str) -> bool:
    return is_value(cell) or is_date(cell)


def find_reports(grid: Grid, options: CountOptions) -> Reports:
    # The rows of a line list may hold no figure but their date.
    head = [row.cells for row in grid.rows[:HEAD_ROWS]]
    dated = [cells for cells in head if any(map(is_date, cells))]
    is_list = not any(holds_data(cells, is_figure) for cells in dated or head)
    needs = "a time (such as 2020-03-17, 2020-W12 or 12) and a count"
    table = named_table(grid, is_figure, needs, 1 if is_list and (dated or options.rows) else 2)
    first, *rest = table.body
    dates = [column for column, cell in enumerate(first.cells) if is_date(cell)]
    below = [row.cell(column) for row in rest[:1] for column in dates]
    if len(dates) > 1 and any(map(is_value, below)) and not any(map(is_date, below)):
        return _across(Table([first], rest, True, table.separator), dates, options)
    # A header may name a column for each region by its number.
    is_header = not (table.header or dates or is_figure(first.cells[0]))
    if is_header and rest and is_date(rest[0].cells[0]):
        table = replace(table, header=[first], body=rest)
    return _down(table, options, grid.serial_offset)


def _across(table: Table, dates: list[int], options: CountOptions) -> Reports:
    for option in ("time_column", "count_column", "rows"):
        if getattr(options, option) is not None:
            raise InputError(f"the table has a column for each date, so {option} has no meaning")
    places = {table.title(column): f"column {column + 1}" for column in dates}
    clock = find_clock(places, "", " ".join(table.header[0].cells), 0, options)
    times = {
        c: _time(clock, table.title(c), f"column {c + 1}")
        for c in range(dates[0], dates[-1] + 1)
        if not _is_skipped(table.title(c), options)
    }
    rows = chosen_rows(table, options.where)
    rows = [row for row in rows if any(is_value(row.cell(column)) for column in dates)]
    reports = []
    for row in rows:
        table.require_aligned(row)
        reports += [
            Report(time, _count(row, column), row, f"line {row.line}, column {column + 1}")
            for column, time in times.items()
        ]
    others = [column for column in table.columns if not dates[0] <= column <= dates[-1]]
    return Reports(table, reports, others, clock, "count", f"a column for each time, {clock}")


def _down(table: Table, options: CountOptions, serial_offset: int) -> Reports:
    if not options.rows:
        table = with_names(table, [c for c in table.columns if is_key(table, c)])
    taken = {table.find(name, "where") for name in options.where}
    if options.count_column is not None:
        taken.add(table.find(options.count_column, "count_column"))
    columns = time_columns(table, options, taken)
    rows = chosen_rows(table, options.where)
    count = None if options.rows else count_column(table, rows, options, taken | set(columns))
    if count is not None and count in columns:
        raise InputError(f"the column {quote(table.name(count))} is named for two purposes")

    def when(row: Row) -> str:
        if len(columns) == 1:
            return row.cell(columns[0])
        return "-".join(row.cell(c).removesuffix(".0") for c in columns if row.cell(c))

    def has_count(row: Row) -> bool:
        if count is None:
            return not is_note(row, table) and row.cells != names
        return is_number(row.cell(count))

    title, names = " and ".join(map(table.name, columns)), table.header and table.header[0].cells
    places: dict[str, str] = {}
    for row in table.body:
        if when(row) not in places and (has_count(row) or not is_remark(row)):
            places[when(row)] = f"line {row.line}"
    places = {text: place for text, place in places.items() if not _is_skipped(text, options)}
    header = " ".join(map(table.title, table.columns))
    clock = find_clock(places, title, header, serial_offset, options)
    read = cache(clock.read)
    reports, skipped = [], []
    for row in rows:
        place, time = f"line {row.line}", read(when(row))
        if time is None and (is_remark(row) or not (has_count(row) or is_date(when(row)))):
            continue
        table.require_aligned(row)
        if _is_skipped(when(row), options):
            skipped.append(when(row))
            continue
        time = _time(clock, when(row), place) if time is None else time
        reports.append(Report(time, "1" if count is None else _count(row, count), row, place))
    others = [column for column in table.columns if column not in (count, *columns)]
    if not clock.dated:
        require_no_years(table, [(r.time, r.row) for r in reports], columns, others, options)
    warnings = (
        [f"the rows of {listing(skipped)} ({len(skipped):,}) are left out"] if skipped else []
    )
    origin = f"times from {quote(title)}, each {clock}"
    if count is None:
        if counts := [table.name(column) for column in others if is_named_count(table, column)]:
            warnings.append(f"each row counts as one case, whatever {listing(counts)} holds")
        origin = f"a row for each case, {origin}"
        return Reports(table, reports, others, clock, "cases", origin, tuple(warnings))
    origin = f"counts from column {quote(table.name(count))}, {origin}"
    name = table.title(count) or "count"
    return Reports(table, reports, others, clock, name, origin, tuple(warnings))


def _is_skipped(text: str, options: CountOptions) -> bool:
    return any(matches(text, label) for label in options.skip)


def _time(clock: Clock, text: str, place: str) -> float:
    if (time := clock.read(text)) is not None:
        return time
    example = "" if clock.form != "year-first" else " such as 2020-03-17"
    problem = f"{quote(text)} is not {clock}{example}" if text else "the time is missing"
    if any(map(str.isdecimal, text)):
        raise InputError(f"{place}: {problem}")
    advice = "to leave out what has no known time, give {}"
    raise UnclearError(f"{place}: {problem}", advice, "skip", [text])


def _count(row: Row, column: int) -> str:
    return "" if is_missing(row.cell(column)) else row.cell(column)
