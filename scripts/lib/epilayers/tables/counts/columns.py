"""Which columns hold the times and the counts, in a table with a row for each time."""

import re
from itertools import pairwise

from epilayers.tables.cells import fold, is_missing, is_year, listing, quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.dates import is_date, period_mark
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.grid import Row
from epilayers.tables.named import is_remark
from epilayers.tables.numerals import is_number
from epilayers.tables.options import COLUMN, Hint, UnclearError
from epilayers.tables.table import Table
from epilayers.tables.words import CODE, FLAG

# Columns are recognised from this many of their cells.
_SAMPLE = 200
_PART = re.compile(r"\d\d?(\.0)?")  # the number of a week or a day


def is_key(table: Table, column: int) -> bool:
    """Whether a column's name is that of a region, a source or a group of people."""
    title = spaced(table.title(column))
    return words.KEY.within(title) and not (words.CASES.within(title) or words.LINK.within(title))


def sample(rows: list[Row], column: int) -> list[str]:
    """Some filled cells of a column, from its whole length."""
    cells = [cell for row in rows if (cell := row.cell(column))]
    return [cell for cell in cells[:: len(cells) // _SAMPLE + 1] if not is_missing(cell)]


def _mostly(found: list[bool]) -> bool:
    return 2 * sum(found) >= len(found) > 0


def time_columns(table: Table, options: CountOptions, taken: set[int]) -> list[int]:
    """One column, or those of the year and the week, or of the year, the month and the day."""
    if options.time_column is not None:
        return [table.find(name, "time_column") for name in options.time_column]
    rows = [row for row in table.body if any(row.cells[1:])] or table.body
    cells = {column: sample(rows, column) for column in table.columns}
    titles = {column: spaced(table.title(column)) for column in table.columns}
    dated = [c for c in cells if c not in taken and _mostly(list(map(is_date, cells[c])))]
    # A week beside a date is the coarser of the two.
    dated = [c for c in dated if period_mark(cells[c][0]) is None] or dated
    numeric = [c for c in cells if _mostly(list(map(is_number, cells[c])))]
    timed = [c for c in numeric if words.TIME.within(titles[c])]
    dated_rows = [row for row in rows if not is_remark(row)]
    for units in ((words.YEAR, words.MONTH, words.DAY), (words.YEAR, words.WEEK)):
        parts = [column for unit in units for column in timed if unit.within(titles[column])]
        is_split = not dated and len(set(parts)) == len(parts) == len(units)
        if is_split and all(map(_PART.fullmatch, sample(dated_rows, parts[-1]))):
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
    examples: list[str | list[str]] = [names[0] if found else COLUMN]
    if not dated:
        advice += ", or the year's and then the week's or the month's, as in {}"
        examples.append([COLUMN, COLUMN])
    raise UnclearError(f"{cause} ({listing(names, 20)})", advice, "time_column", *examples)


def _counts_up(cells: list[str]) -> bool:
    return all(map(str.isdecimal, cells)) and all(int(a) < int(b) for a, b in pairwise(cells))


def count_column(table: Table, rows: list[Row], options: CountOptions, taken: set[int]) -> int:
    if options.count_column is not None:
        return table.find(options.count_column, "count_column")
    free = [column for column in table.columns if column not in taken]
    numeric = [c for c in free if any(map(is_number, sample(rows, c)))]
    found = [column for column in numeric if _may_count(table, column)]
    if len(found) == 1:  # deaths are not the counts meant just because the cases are blank
        found += [c for c in free if not sample(rows, c) and is_named_count(table, c)]
    if len(found) == 1:
        return found[0]
    names = [table.name(column) for column in found or table.columns]
    if not found:
        cause = f"no column of counts was found among {listing(names, 20)}"
        advice = "name it with {}, or if each row is one case, give {}"
        raise UnclearError(cause, advice, "count_column", COLUMN, Hint(rows="cases"))
    likely = [name for name in names if words.CASES.within(spaced(name))]
    cause = f"several columns could hold the counts ({listing(names, 20)})"
    if likely:
        raise UnclearError(cause, "choose one, as in {}", "count_column", likely[0])
    advice = "choose one with {}, or if each row is one case, give {}"
    raise UnclearError(cause, advice, "count_column", COLUMN, Hint(rows="cases"))


def is_named_count(table: Table, column: int) -> bool:
    title = spaced(table.title(column))
    return words.CASES.within(title) and not CODE.within(title)


def _may_count(table: Table, column: int) -> bool:
    title = spaced(table.title(column))
    if table.header and column == 0 and not fold(title):  # the row numbers of pandas and R
        return False
    others = (words.TIME, words.KEY, words.NO_COUNT, CODE, FLAG)
    return is_named_count(table, column) or not any(names.within(title) for names in others)


def require_no_years(
    table: Table,
    timed: list[tuple[float, Row]],
    columns: list[int],
    others: list[int],
    options: CountOptions,
) -> None:
    """Plain numbers beside a column of years may be the weeks or the months of those years."""
    for column in others:
        by_year: dict[str, list[float]] = {}
        for time, row in timed:
            by_year.setdefault(row.cell(column), []).append(time)
        if not all(map(is_year, by_year)) or 2 * len(by_year) > len(timed):
            continue
        ordered = [by_year[year] for year in sorted(by_year)]
        start_again = any(max(one) >= min(other) for one, other in pairwise(ordered))
        is_known = options.dates or words.TIME.within(spaced(table.title(columns[0])))
        if start_again or (not is_known and all(time <= 53 for time, _ in timed)):
            names = [table.name(column), table.name(columns[0])]
            cause = (
                f"the numbers in {quote(names[1])} may count within the years of {quote(names[0])}"
            )
            advice = "if they are weeks or months, give {}; if they are days, choose a year with {}"
            by_day = Hint(where={names[0]: "VALUE"}, dates="days")
            raise UnclearError(cause, advice, "time_column", names, by_day)
