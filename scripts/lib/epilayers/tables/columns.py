"""Which columns of a long table hold the sizes and the weights."""

from itertools import pairwise

from epilayers.support.errors import InputError
from epilayers.tables import words
from epilayers.tables.cells import fold, is_missing, is_year, listing, quote
from epilayers.tables.classes import SizeClass, is_bare, is_date, parse_class
from epilayers.tables.grid import Row
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import Options, UnclearError
from epilayers.tables.table import Table


def _cells(rows: list[Row], column: int) -> list[str]:
    return [cell for row in rows if (cell := row.cell(column))]


def _classes(rows: list[Row], column: int) -> list[SizeClass]:
    return list(filter(None, map(parse_class, _cells(rows, column))))


def _counts_up(classes: list[SizeClass]) -> bool:
    """Whether the sizes are 1, 2, 3, …, in any order."""
    lows = sorted({size_class.low for size_class in classes})
    return len(lows) > 1 and lows[0] <= 1 and lows[-1] - lows[0] == len(lows) - 1


def _is_identifier(table: Table, rows: list[Row], column: int) -> bool:
    """Whether a column holds years, codes or the row numbers that pandas and R write."""
    title, cells = table.title(column), _cells(rows, column)
    if words.CODE.within(title) or words.FLAG.begin(title):
        return True
    if len(set(cells)) < len(cells) and all(map(is_year, cells)):
        return words.KEY.within(title) or len(set(cells)) == 1
    if column == 0 and table.header and fold(title) in ("", "unnamed: 0"):
        named = any(words.SIZE.within(table.title(other)) for other in table.columns)
        return named and _counts_up(_classes(rows, column))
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
    elif named and not any(_is_worded(rows, c) for c in free if c not in lower + upper):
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


def _is_worded(rows: list[Row], column: int) -> bool:
    return any(parse_class(cell) and not is_number(cell) for cell in _cells(rows, column))


def _upper_bounds(rows: list[Row], lower: int, free: list[int]) -> int | None:
    """The next column, if each of its sizes leads on to the next row's lower bound."""
    if lower + 1 not in free or _is_worded(rows, lower):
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
        other = words.STATISTIC.within(title) or words.SAMPLE.within(title)
        worded = _is_worded(rows, column) or any(map(is_date, _cells(rows, column)))
        return words.SIZE.within(title) and not other, worded, _counts_up(_classes(rows, column))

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
    names = [table.name(column) for column in best or filled]
    cause = f"it is not clear which column holds the sizes ({listing(names)})"
    raise UnclearError(cause, "name it, as in {}", "size_column", names[0])


def weight_candidates(table: Table, rows: list[Row], taken: set[int]) -> list[int]:
    """The columns that could hold the weights of these rows, each of which has a class."""
    free = [c for c in table.columns if c not in taken and not _is_identifier(table, rows, c)]
    if observed := [c for c in free if fold(table.title(c)).startswith("obs value")]:
        return observed[:1]  # SDMX names its one column of values
    free = [c for c in free if not words.STATISTIC.within(table.title(c))]
    numeric = [c for c in free if any(map(is_number, _cells(rows, c)))]
    return numeric or [c for c in free if any(map(is_missing, _cells(rows, c)))]


def weight_column(table: Table, rows: list[Row], candidates: list[int], size: int) -> int:
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        cause = f"no column of weights was found beside the sizes in {quote(table.name(size))}"
        if not any(is_value(c) for row in rows for i, c in enumerate(row.cells) if i != size):
            raise InputError(f"{cause}; line {rows[0].line} holds {listing(rows[0].cells)}")
        raise UnclearError(cause, "name it, as in {}", "weight_column", "COLUMN")
    names = [table.name(column) for column in candidates]
    cause = f"several columns could hold the weights ({listing(names, 12)})"
    raise UnclearError(cause, "choose one, as in {}", "weight_column", names[0])
