"""Which columns of a long table hold the sizes and the weights."""

import re
from itertools import pairwise

from epilayers.tables.cells import fold, is_missing, is_year, listing, quote, spaced
from epilayers.tables.grid import Row
from epilayers.tables.numerals import is_number, is_value, parse_number
from epilayers.tables.options import COLUMN, Hint, UnclearError
from epilayers.tables.sizes import words
from epilayers.tables.sizes.classes import SizeClass, is_bare, is_date, parse_class
from epilayers.tables.sizes.layout import LAYOUTS
from epilayers.tables.sizes.options import Options
from epilayers.tables.table import Table
from epilayers.tables.words import CODE, FLAG, STATISTIC

# Columns are recognised from this many rows.
SAMPLE = 2000


def _cells(rows: list[Row], column: int) -> list[str]:
    return [cell for row in rows if (cell := row.cell(column))]


def _classes(rows: list[Row], column: int) -> list[SizeClass]:
    return list(filter(None, map(parse_class, _cells(rows, column))))


def counts_up(classes: list[SizeClass]) -> bool:
    """Whether the sizes are 1, 2, 3, …, in any order."""
    lows = sorted({size_class.low for size_class in classes})
    return len(lows) > 1 and lows[0] <= 1 and lows[-1] - lows[0] == len(lows) - 1


def _is_identifier(table: Table, rows: list[Row], column: int) -> bool:
    """Whether a column holds years, codes or the row numbers that pandas and R write."""
    title, cells = table.title(column), _cells(rows, column)
    if CODE.within(title) or FLAG.begin(title):
        return True
    if len(set(cells)) < len(cells) and all(map(is_year, cells)):
        return words.KEY.within(title) or len(set(cells)) == 1
    if column == 0 and table.header and fold(title) in ("", "unnamed: 0"):
        named = any(words.SIZE.within(table.title(other)) for other in table.columns)
        return named and counts_up(_classes(rows, column))
    return fold(title) != "" and words.KEY.pattern.sub("", fold(title)).strip() == ""


def size_columns(
    table: Table, rows: list[Row], options: Options, taken: set[int]
) -> tuple[int, int | None]:
    """The column of classes, or the two columns of their bounds."""
    free = [c for c in table.columns if c not in taken and _classes(rows, c)]
    lower = [c for c in free if words.LOWER.within(table.title(c))]
    upper = [c for c in free if words.UPPER.within(table.title(c)) and c not in lower]
    named = len(lower) == len(upper) == 1 and all(
        is_bare(row.cell(lower[0])) for row in rows if parse_class(row.cell(lower[0]))
    )
    if options.size_column is not None:
        size = table.find(options.size_column, "size_column")
    elif named and not any(is_worded(rows, c) for c in free if c not in lower + upper):
        size = lower[0]
    else:
        bounded = [
            column
            for column in free
            if _upper_bounds(rows, column, free) and not _is_identifier(table, rows, column)
        ]
        size = bounded[0] if len(bounded) == 1 else _size_column(table, rows, free, taken)
    if options.upper_column is not None:
        return size, table.find(options.upper_column, "upper_column")
    if named and size in lower + upper:
        return lower[0], upper[0]
    return size, _upper_bounds(rows, size, free)


def is_worded(rows: list[Row], column: int) -> bool:
    return any(parse_class(cell) and not is_number(cell) for cell in _cells(rows, column))


def _upper_bounds(rows: list[Row], lower: int, free: list[int]) -> int | None:
    """The next column, if each of its sizes leads on to the next row's lower bound."""
    if lower + 1 not in free or is_worded(rows, lower):
        return None
    pairs = {(parse_class(row.cell(lower)), parse_class(row.cell(lower + 1))) for row in rows}
    bounds = sorted((low.low, high.low) for low, high in pairs if low and high)
    chained = all(0 <= after[0] - before[1] <= 1 for before, after in pairwise(bounds))
    widths = [high - low for low, high in bounds]
    has_weights = sum(
        any(map(is_number, [*row.cells[:lower], *row.cells[lower + 2 :]])) for row in rows
    )
    if has_weights and len(bounds) > 1 and chained and min(widths) >= 0 and max(widths) > 0:
        return lower + 1
    return None


def _size_column(table: Table, rows: list[Row], free: list[int], taken: set[int]) -> int:
    """Judge by the column's name, then by labels that are more than numbers, then by 1, 2, 3."""

    def evidence(column: int) -> tuple[bool, bool, bool]:
        title = table.title(column)
        other = STATISTIC.within(title) or words.SAMPLE.within(title)
        worded = is_worded(rows, column) or any(map(is_date, _cells(rows, column)))
        return words.SIZE.within(title) and not other, worded, counts_up(_classes(rows, column))

    # A column with the right name and no readable class is chosen too, for the message it gives.
    named = [c for c in table.columns if c not in taken and evidence(c)[0] and _cells(rows, c)]
    candidates = sorted({*free, *named})
    candidates = [c for c in candidates if not _is_identifier(table, rows, c)]
    scores = {column: evidence(column) for column in candidates}
    best = [column for column in candidates if scores[column] == max(scores.values())]
    agree = all(_classes(rows, column) == _classes(rows, best[0]) for column in best)
    if best and any(scores[best[0]]) and agree:
        return best[0]  # one column, or a code beside its label
    filled = [column for column in table.columns if _cells(rows, column)]
    if len(filled) == 2 and filled[0] in best:
        lows = [size_class.low for size_class in _classes(rows, filled[0])]
        if len(best) == 1 or lows == sorted(lows):
            return filled[0]
    raise unknown_layout([table.name(column) for column in filled])


def unknown_layout(names: list[str]) -> UnclearError:
    cause = f"it is not clear where the sizes are among the columns {listing(names, 20)}"
    return UnclearError(cause, *LAYOUTS)


def doubt(table: Table, size: int, labels: list[str]) -> str:
    """What a column of bare numbers holds, if its name or its zeros say that they are no sizes."""
    labels = [label for label in labels if parse_class(label)]
    if not labels or not all(map(is_bare, labels)):
        return ""
    title, classes = spaced(table.title(size)), list(filter(None, map(parse_class, labels)))
    is_run = counts_up(classes)
    is_padded = any(label.startswith("0") and label[1:2].isdecimal() for label in labels)
    if words.BAND.within(title) or CODE.within(title) or (is_padded and not is_run):
        return f"the column {quote(table.name(size))} holds codes or class numbers, not sizes"
    if (words.LOWER.within(title) or words.UPPER.within(title)) and not is_run:
        return f"the column {quote(table.name(size))} holds only one bound of each class"
    return ""


def require_evidence(table: Table, rows: list[Row], size: int, weight: int) -> str:
    """Bare numbers under a name that does not speak of sizes may be ids. A warning, or none.

    They pass for sizes only if their weights rise and then fall, as those of ids have no cause to.
    """
    title = spaced(table.title(size))
    if is_worded(rows, size):
        return ""
    if len(rows) == 1 and len(table.columns) > 2:
        raise unknown_layout([table.name(column) for column in table.columns])
    neutral = not table.header or re.fullmatch(r"[a-z]\d?|\d|var1|value", fold(title))
    if neutral or words.names_sizes(title) or words.LOWER.within(title):
        return ""
    ordered = sorted(rows, key=lambda row: parse_class(row.cell(size)) or ())
    cells = [row.cell(weight) for row in ordered]
    values = [parse_number(cell, ",") or parse_number(cell, ".") or 0 for cell in cells]
    rises = [after > before for before, after in pairwise(values) if after != before]
    is_other = any(
        names.within(title) for names in (words.OTHER, words.PLACE, words.KEY, words.GROUP_ID)
    )
    if is_other or words.PEOPLE.within(table.title(weight)) or rises != sorted(rises)[::-1]:
        raise unknown_layout([table.name(column) for column in table.columns])
    return f"{quote(title)} is taken for sizes, though its name does not say so"


def require_weights(table: Table, rows: list[Row], size: int, weight: int) -> None:
    """Beside a list of groups' sizes, the one other column of numbers may be their ids."""
    title = table.title(weight)
    if not table.header or len(rows) < 2 or is_worded(rows, size):
        return
    classes = _classes(rows, size)
    is_run = len(classes) == max(c.low for c in classes) - min(c.low for c in classes) + 1
    is_named = words.names_weights(title) or words.PEOPLE.within(title) or is_year(title)
    are_numbers = _cells(rows, weight) == [str(n + 1) for n in range(max(len(rows), 3))]
    if not (is_run or is_named) or (
        are_numbers and weight < size and not words.COUNT.within(title)
    ):
        cause = f"it is not clear that {quote(table.name(weight))} holds weights"
        advice = "if it does, give {}; if each row is a group, {}"
        by_rows = Hint(rows="groups", size_column=COLUMN)
        raise UnclearError(cause, advice, "weight_column", COLUMN, by_rows)


def weight_candidates(table: Table, rows: list[Row], taken: set[int]) -> list[int]:
    """The columns that could hold the weights of these rows, each of which has a class."""
    free = [c for c in table.columns if c not in taken and not _is_identifier(table, rows, c)]
    if observed := [c for c in free if fold(table.title(c)).startswith("obs value")]:
        return observed[:1]  # SDMX names its one column of values
    free = [c for c in free if not STATISTIC.within(table.title(c))]
    numeric = [c for c in free if any(map(is_number, _cells(rows, c)))]
    return numeric or [c for c in free if any(map(is_missing, _cells(rows, c)))]


def may_name_series(table: Table, rows: list[Row], column: int) -> bool:
    """Row numbers do not, nor do the weights of another place: a series has several rows."""
    cells = _cells(rows, column)
    if not all(map(is_value, cells)) or 2 * len(set(cells)) <= len(cells):
        return True
    is_id = CODE.within(table.title(column)) and not words.KEY.within(table.title(column))
    return not is_id and (all(map(is_year, cells)) or _is_identifier(table, rows, column))


def weight_column(table: Table, rows: list[Row], candidates: list[int], size: int) -> int:
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        cause = f"no column of weights was found beside the sizes in {quote(table.name(size))}"
        advice = "name it with {}; if each row is a group, give {}; if each row is a person, {}"
        each = (Hint(rows=kind, size_column=COLUMN) for kind in ("groups", "people"))
        raise UnclearError(cause, advice, "weight_column", COLUMN, *each)
    names = [table.name(column) for column in candidates]
    cause = f"several columns could hold the weights ({listing(names, 12)})"
    # Years and places are all series of weights. Among other columns, one may be a payroll.
    likely = [name for name in names if words.GROUPS.within(name) or is_year(name)]
    likely = likely or [name for name in names if words.names_weights(name)]
    if likely or is_worded(rows, size):
        raise UnclearError(cause, "choose one, as in {}", "weight_column", [*likely, COLUMN][0])
    by_rows = Hint(rows="groups", size_column=COLUMN)
    advice = "choose one with {}; if each row is a group, give {}"
    raise UnclearError(cause, advice, "weight_column", COLUMN, by_rows)
