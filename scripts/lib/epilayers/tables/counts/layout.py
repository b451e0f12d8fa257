"""Where a table has its times and its counts: down two columns, or in a column for each date."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, is_missing, listing, quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.clock import Clock, find_clock
from epilayers.tables.counts.dates import is_date, period_mark
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.grid import Grid, Row
from epilayers.tables.named import chosen_rows, is_remark, named_table, with_names
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import COLUMN, UnclearError
from epilayers.tables.table import Table
from epilayers.tables.words import CODE, FLAG

# Columns are recognised from this many of their cells.
_SAMPLE = 200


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


def is_figure(cell: str) -> bool:
    return is_value(cell) or is_date(cell)


def is_key(table: Table, column: int) -> bool:
    """Whether a column's name is that of a region, a source or a group of people."""
    title = spaced(table.title(column))
    return words.KEY.within(title) and not (words.CASES.within(title) or words.LINK.within(title))


def find_reports(grid: Grid, options: CountOptions) -> Reports:
    table = named_table(grid, is_figure, "a time (such as 2020-03-17, 2020-W12 or 12) and a count")
    first, *rest = table.body
    dates = [column for column, cell in enumerate(first.cells) if is_date(cell)]
    below = [row.cell(column) for row in rest[:1] for column in dates]
    if len(dates) > 1 and any(map(is_value, below)) and not any(map(is_date, below)):
        return _across(Table([first], rest, True, table.separator), dates, options)
    # A header may name a column for each region by its number.
    is_header = not (table.header or dates or is_figure(first.cells[0]))
    if is_header and rest and is_date(rest[0].cells[0]):
        table = replace(table, header=[first], body=rest)
    return _down(table, options)


def _across(table: Table, dates: list[int], options: CountOptions) -> Reports:
    for option in ("time_column", "count_column"):
        if getattr(options, option) is not None:
            raise InputError(f"the table has a column for each date, so {option} has no meaning")
    places = {table.title(column): f"column {column + 1}" for column in dates}
    clock = find_clock(places, "", options)
    times = {
        c: _time(clock, table.title(c), f"column {c + 1}") for c in range(dates[0], dates[-1] + 1)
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
    others = [column for column in table.columns if column not in times]
    return Reports(table, reports, others, clock, "count", f"a column for each time, {clock}")


def _down(table: Table, options: CountOptions) -> Reports:
    table = with_names(table, [c for c in table.columns if is_key(table, c)])
    taken = {table.find(name, "where") for name in options.where}
    if options.count_column is not None:
        taken.add(table.find(options.count_column, "count_column"))
    columns = _time_columns(table, options, taken)
    rows = chosen_rows(table, options.where)
    count = _count_column(table, rows, options, taken | set(columns))
    if count in columns:
        raise InputError(f"the column {quote(table.name(count))} is named for two purposes")

    def when(row: Row) -> str:
        return "-".join(row.cell(column) for column in columns)

    title = " and ".join(map(table.name, columns))
    places: dict[str, str] = {}
    for row in table.body:
        if when(row) not in places and (is_number(row.cell(count)) or not is_remark(row)):
            places[when(row)] = f"line {row.line}"
    clock = find_clock(places, title, options)
    read = cache(clock.read)
    reports = []
    for row in rows:
        place, time = f"line {row.line}", read(when(row))
        if time is None and (
            is_remark(row) or not (is_number(row.cell(count)) or is_date(when(row)))
        ):
            continue
        table.require_aligned(row)
        time = _time(clock, when(row), place) if time is None else time
        reports.append(Report(time, _count(row, count), row, place))
    others = [column for column in table.columns if column not in (count, *columns)]
    origin = (
        f"counts from column {quote(table.name(count))}, times from {quote(title)}, each {clock}"
    )
    return Reports(table, reports, others, clock, table.title(count) or "count", origin)


def _time(clock: Clock, text: str, place: str) -> float:
    if (time := clock.read(text)) is None:
        example = "" if clock.form != "year-first" else " such as 2020-03-17"
        problem = f"{quote(text)} is not {clock}{example}" if text else "the time is missing"
        raise InputError(f"{place}: {problem}")
    return time


def _count(row: Row, column: int) -> str:
    return "" if is_missing(row.cell(column)) else row.cell(column)


def sample(rows: list[Row], column: int) -> list[str]:
    """Some filled cells of a column, from its whole length."""
    cells = [cell for row in rows if (cell := row.cell(column))]
    return [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if not is_missing(cell)]


def _mostly(found: list[bool]) -> bool:
    return 2 * sum(found) >= len(found) > 0


def _time_columns(table: Table, options: CountOptions, taken: set[int]) -> list[int]:
    """One column, or those of the year and the week, or of the year, the month and the day."""
    if options.time_column is not None:
        return [table.find(options.time_column, "time_column")]
    rows = [row for row in table.body if any(row.cells[1:])]
    cells = {column: sample(rows, column) for column in table.columns}
    titles = {column: spaced(table.title(column)) for column in table.columns}
    dated = [c for c in cells if c not in taken and _mostly(list(map(is_date, cells[c])))]
    # A week beside a date is the coarser of the two.
    dated = [c for c in dated if period_mark(cells[c][0]) is None] or dated
    numeric = [c for c in cells if _mostly(list(map(is_number, cells[c])))]
    timed = [c for c in numeric if words.TIME.within(titles[c])]
    for units in ((words.YEAR, words.MONTH, words.DAY), (words.YEAR, words.WEEK)):
        parts = [column for unit in units for column in timed if unit.within(titles[column])]
        is_split = not dated and len(set(parts)) == len(parts) == len(units)
        if is_split and all(cell.isdecimal() and len(cell) < 3 for cell in cells[parts[-1]]):
            return parts
    timed = [c for c in timed if c not in taken and not words.CASES.within(titles[c])]
    named = [c for c in cells if c not in taken and words.DATE.are(titles[c]) and cells[c]]
    found = dated or named or timed
    if not found and not titles[0] and len(table.columns) == 2 and _counts_up(cells[0]):
        return [0]
    if found and all(cells[column] == cells[found[0]] for column in found):
        return found[:1]
    names = [table.name(column) for column in found or table.columns]
    cause = f"{'several columns hold' if found else 'no column is known to hold'} the times"
    advice = "name one, as in {}"
    example = names[0] if found else COLUMN
    raise UnclearError(f"{cause} ({listing(names, 20)})", advice, "time_column", example)


def _counts_up(cells: list[str]) -> bool:
    return all(map(str.isdecimal, cells)) and all(int(a) < int(b) for a, b in pairwise(cells))


def _count_column(table: Table, rows: list[Row], options: CountOptions, taken: set[int]) -> int:
    if options.count_column is not None:
        return table.find(options.count_column, "count_column")
    free = [column for column in table.columns if column not in taken]
    numeric = [c for c in free if any(map(is_number, sample(rows, c)))]
    found = [column for column in numeric if _may_count(table, column)]
    if len(found) == 1:  # deaths are not the counts meant just because the cases are blank
        found += [c for c in free if not sample(rows, c) and _is_named_count(table, c)]
    if len(found) == 1:
        return found[0]
    names = [table.name(column) for column in found or table.columns]
    if not found:
        cause = f"no column of counts was found among {listing(names, 20)}"
        advice = "name it with {}, or if each row is one case, first count the rows of each date"
        raise UnclearError(cause, advice, "count_column", COLUMN)
    likely = [name for name in names if words.CASES.within(spaced(name))]
    cause = f"several columns could hold the counts ({listing(names, 20)})"
    raise UnclearError(cause, "choose one, as in {}", "count_column", [*likely, COLUMN][0])


def _is_named_count(table: Table, column: int) -> bool:
    title = spaced(table.title(column))
    return words.CASES.within(title) and not CODE.within(title)


def _may_count(table: Table, column: int) -> bool:
    title = spaced(table.title(column))
    if table.header and column == 0 and not fold(title):  # the row numbers of pandas and R
        return False
    others = (words.TIME, words.KEY, words.NO_COUNT, CODE, FLAG)
    return _is_named_count(table, column) or not any(names.within(title) for names in others)
