"""Tables with a row for each group or for each person, as surveys and synthetic populations are."""

import re
from collections import Counter

from epilayers.support.errors import InputError
from epilayers.tables.cells import Stored, fold, is_missing, listing, quote, spaced
from epilayers.tables.grid import HEAD_ROWS, Grid, Row
from epilayers.tables.numerals import is_number
from epilayers.tables.options import COLUMN, Hint, UnclearError
from epilayers.tables.selection import select
from epilayers.tables.sizes import words
from epilayers.tables.sizes.classes import parse_class
from epilayers.tables.sizes.columns import SAMPLE, counts_up, doubt, is_worded, unknown_layout
from epilayers.tables.sizes.entries import Entry, Series, is_skipped
from epilayers.tables.sizes.layout import is_figure, require_one_series
from epilayers.tables.sizes.options import Options
from epilayers.tables.sizes.weights import parse_weights
from epilayers.tables.table import Table
from epilayers.tables.words import CODE, NOTE, SUMMARY

# What synthetic populations write for a person who has no workplace or no school.
_NO_GROUP = re.compile(r"-\d+(\.0)?|[xX]|(?P<number>0+|9{2,})(\.0)?")


def read_records(grid: Grid, options: Options) -> Series | None:
    """None, unless an option or the names of the columns say that rows are groups or people."""
    if options.rows == "classes" or not grid.rows:
        return None
    table = _table(grid)
    ids, persons = _titled(table, words.GROUP_ID), _titled(table, words.PERSON_ID)
    plain = _titled(table, words.PLAIN_ID)
    stated = options.rows or options.group_column is not None
    if not (stated or ids or persons or plain or len(table.columns) == 1):
        return None
    try:
        rows = _without_remarks(table, select(table, options.where))
        sizes = _size_columns(table, rows, options, ids + persons + plain)
    except UnclearError:
        if stated:
            raise
        return None  # the header may be another row
    ids = [column for column in ids if table.title(column) not in options.where]
    if options.group_column is not None:
        group = table.find(options.group_column, "group_column")
        return _count_members(table, rows, group, options)
    if options.rows:
        if options.rows == "people" and not sizes:
            raise _which_group(table, ids)
        return _count_sizes(table, rows, sizes, options, people=options.rows == "people")

    repeated = [column for column in ids if not _are_distinct(rows, column)]
    homes = [column for column in repeated if words.HOME.begin(spaced(table.title(column)))]
    are_people = any(_are_ids(table, rows, column, None) for column in persons) or any(
        _titled(table, words.TRAIT) or _agree(rows, home, sizes) for home in homes
    )
    if are_people and len(ids) == 1 and options.size_column is None:
        if not _agree(rows, ids[0], sizes) and any(_is_shared(rows, ids[0], c) for c in sizes):
            cause = f"the sizes in {quote(table.name(sizes[0]))} are not the numbers of rows"
            advice = "if all members have a row give {}; if the rows are a sample of people, {}"
            by_size = Hint(rows="people", size_column=COLUMN)
            raise UnclearError(cause, advice, "group_column", COLUMN, by_size)
        if counts := _titled(table, words.COUNT):
            cause = f"the rows seem to be people, but {quote(table.name(counts[0]))} weighs them"
            raise UnclearError(cause, "to count each row once, give {}", "group_column", COLUMN)
        return _count_members(table, rows, ids[0], options)
    if are_people:
        if len(sizes) != 1 or (ids and options.size_column is None):
            raise _which_group(table, ids)
        return _count_sizes(table, rows, sizes, options, people=True)
    if len(sizes) == 1 and _are_groups(table, rows, sizes[0], ids, plain, options):
        return _count_sizes(table, rows, sizes, options, people=False)
    return None


def _table(grid: Grid) -> Table:
    """Records need not have two figures in a row, so their header is found by its width."""
    head = grid.rows[:HEAD_ROWS]
    filled = [sum(map(bool, row.cells)) for row in head]
    usual = Counter(filled).most_common(1)[0][0]
    start = next(
        i for i, row in enumerate(head) if filled[i] >= min(usual, 2) or row.cells[:-1] == ("",)
    )
    figures = next((i for i, row in enumerate(head) if any(map(is_figure, row.cells))), None)
    if figures is not None and figures <= start:
        return Table([], grid.rows[figures:], False, grid.separator)
    if figures is not None and max(filled) == 1:
        start = figures - 1
    elif figures == start + 2 and filled[start] < filled[start + 1]:
        start += 1  # below a row that names groups of columns
    return Table([head[start]], grid.rows[start + 1 :], False, grid.separator)


def _titled(table: Table, names: words.Words) -> list[int]:
    return [column for column in table.columns if names.are(spaced(table.title(column)))]


def _without_remarks(table: Table, rows: list[Row]) -> list[Row]:
    """Leave out totals, means and notes. "Elm School" alone is no note if other rows begin so."""
    has_names = len(table.columns) == 1 or any(" " in r.cells[0] for r in rows if any(r.cells[1:]))

    def is_remark(row: Row) -> bool:
        first = next(filter(None, row.cells))
        if any(row.cells[1:]):
            return SUMMARY.are(first)
        is_prose = " " in first or not any(map(str.isalnum, first))
        return NOTE.begin(first) or (is_prose and not has_names)

    return [row for row in rows if not is_remark(row)]


def _size_columns(table: Table, rows: list[Row], options: Options, ids: list[int]) -> list[int]:
    if options.size_column is not None:
        return [table.find(options.size_column, "size_column")]
    if len(table.columns) == 1 and options.rows and not ids:
        return [0]
    return [
        column
        for column in table.columns
        if column not in ids
        and words.names_sizes(spaced(table.title(column)))
        and any(parse_class(row.cell(column)) for row in rows[:SAMPLE])
    ]


def _are_distinct(rows: list[Row], column: int) -> bool:
    cells = [row.cell(column) for row in rows if row.cell(column)]
    return len(set(cells)) == len(cells)


def _are_ids(table: Table, rows: list[Row], column: int, size: int | None) -> bool:
    """A column called "household" or "person" may hold counts as well as ids."""
    if words.ID.pattern.search(fold(table.title(column))):
        return True
    cells = [row.cell(column) for row in rows]
    if size is None:
        return not all(_are_distinct(rows, c) for c in _titled(table, words.GROUP_ID))
    found = [each for row in rows if (each := parse_class(row.cell(size)))]
    if words.HOME.begin(table.title(column)) and sum(c.low for c in found) > 15 * len(rows):
        return False  # too many for households: these are people by size
    are_classes = _are_distinct(rows, size) and (
        counts_up(found) or any(c.low < c.top for c in found)
    )
    return column < size and not (are_classes and any(map(is_number, cells)))


def _are_groups(
    table: Table, rows: list[Row], size: int, ids: list[int], plain: list[int], options: Options
) -> bool:
    """Whether each row is a group. A list of classes may have an id and a name for each, too."""
    named = [c for c in ids if _are_distinct(rows, c) and _are_ids(table, rows, c, size)]
    listed = [c for c in plain if _are_distinct(rows, c) and not is_worded(rows[:SAMPLE], c)]
    if len(table.columns) > 1 and not (named or listed):
        return False
    if not named and _titled(table, words.TRAIT):
        cause = "it is not clear whether a row is a group or a person"
        raise UnclearError(cause, "give {} or {}", "rows", "groups", "people")
    others = [
        column
        for column in table.columns
        if column not in (size, *named, *plain)
        and not any(names.within(table.title(column)) for names in (CODE, words.KEY))
        and any(is_number(row.cell(column)) for row in rows[:SAMPLE])
    ]
    if not others:
        return bool(named) or not (ids or any(words.KEY.within(t) for t in table.header[0].cells))
    weights = [table.name(c) for c in others if words.names_weights(table.title(c))]
    classes = [found for row in rows[:SAMPLE] if (found := parse_class(row.cell(size)))]
    are_classes = is_worded(rows[:SAMPLE], size) or counts_up(classes) or (weights and not named)
    if _are_distinct(rows, size) and are_classes:
        return False
    if options.weight_column is not None or (named and not weights):
        return bool(named)
    if named:
        cause = f"each row is a group, and {listing(weights)} may be its weight"
        raise UnclearError(
            cause, "give {}, or {} for no weights", "weight_column", COLUMN, Hint(rows="groups")
        )
    if _are_distinct(rows, size):
        cause = "it is not clear whether a row is a group or a size class"
        raise UnclearError(cause, "give {} or {}", "rows", "groups", "classes")
    return False


def _is_shared(rows: list[Row], group: int, column: int) -> bool:
    """Whether the members of each group have one value in this column."""
    pairs = {(row.cell(group), row.cell(column)) for row in rows if row.cell(group)}
    return len(pairs) == len({name for name, _ in pairs})


def _agree(rows: list[Row], group: int, sizes: list[int]) -> bool:
    """Whether a column gives the number of rows of each row's group."""
    members = Counter(row.cell(group) for row in rows)
    return any(
        all(parse_class(row.cell(size)) == (members[row.cell(group)],) * 2 for row in rows)
        for size in sizes
    )


def _which_group(table: Table, ids: list[int]) -> UnclearError:
    if ids:
        cause = f"each row is a person, in the groups of {listing(map(table.name, ids))}"
        return UnclearError(cause, "choose one, as in {}", "group_column", table.name(ids[0]))
    advice = "name the column of their groups with {}, or that of their groups' sizes with {}"
    cause = "each row is a person"
    return UnclearError(cause, advice, "group_column", COLUMN, Hint(size_column=COLUMN))


def _count_members(table: Table, rows: list[Row], group: int, options: Options) -> Series:
    _refuse(options, "people", "size_column", "upper_column", "weight_column")
    name = quote(table.name(group))
    for row in rows:
        table.require_aligned(row)
    members = Counter(row.cell(group) for row in rows)
    absent = [key for key in members if not key or is_missing(key) or is_skipped(key, options.skip)]
    alone = sum(members.pop(key) for key in absent)
    rows = [row for row in rows if row.cell(group) in members]
    for key, count in members.items():
        if (found := _NO_GROUP.fullmatch(key)) and (
            not found["number"] or count > 2 * members.most_common(2)[-1][1] + 10
        ):
            cause = f"{quote(key)} in {name} seems to mark people without a group ({count:,})"
            raise UnclearError(cause, "leave them out with {}", "skip", key)
    _require_own_ids(table, rows, group)
    entries = [
        Entry(f"groups of {size}", str(size), Stored(count))
        for size, count in Counter(members.values()).items()
    ]
    origin = f"a row for each of {len(rows):,} people, in the {len(members):,} groups of {name}"
    warning = f"{alone:,} people have no group in {name}, and are left out" if alone else ""
    return Series(entries, origin, [], counts="groups", warning=warning)


def _require_own_ids(table: Table, rows: list[Row], group: int) -> None:
    """Ids may start again in each year or place. People of several places do share a workplace."""
    years = [c for c in _titled(table, words.TIME) if not _is_shared(rows, group, c)]
    require_one_series(table, rows, [None] * len(rows), years)
    is_home = words.HOME.begin(spaced(table.title(group)))
    places = _titled(table, words.KEY) + _titled(table, words.PLACE) if is_home else []
    causes = [
        f"spans several values of {table.name(c)!r}"
        for c in places
        if not _is_shared(rows, group, c)
    ]
    causes += [
        f"has the same {table.name(column)!r} twice"
        for column in (_titled(table, words.PERSON_ID) if is_home else [])
        if len({(row.cell(group), row.cell(column)) for row in rows}) < len(rows)
    ]
    if causes:
        raise InputError(
            f"a group of {quote(table.name(group))} {causes[0]}; give each group an id of its own"
        )


def _count_sizes(
    table: Table, rows: list[Row], sizes: list[int], options: Options, *, people: bool
) -> Series:
    counts = "people" if people else "groups"
    _refuse(options, counts, "upper_column")
    if len(sizes) != 1:
        raise unknown_layout([table.name(column) for column in sizes or table.columns])
    (size,) = sizes
    for row in rows:
        table.require_aligned(row)
    origin = f"a row for each of {len(rows):,} {counts}, sizes from {quote(table.name(size))}"
    weights = [1.0] * len(rows)
    if options.weight_column is not None:
        column = table.find(options.weight_column, "weight_column")
        weights = parse_weights([(f"line {r.line}", r.cell(column)) for r in rows], options.decimal)
        origin += f", weights from {quote(table.name(column))}"
    elif len(rows) > 3 and _is_sum(rows[-1], rows[:-1], size):
        raise InputError(f"line {rows[-1].line} holds the sum of the other rows; take it out")
    found: dict[str, tuple[int, float]] = {}
    for row, weight in zip(rows, weights, strict=True):
        cell = row.cell(size)
        label = cell.removesuffix(".0") if cell and not is_missing(cell) else "unknown"
        line, before = found.get(label, (row.line, 0.0))
        found[label] = line, before + weight
    entries = [
        Entry(f"line {line}", label, Stored(total)) for label, (line, total) in found.items()
    ]
    return Series(entries, origin, [], counts=counts, doubt=doubt(table, size, list(found)))


def _is_sum(last: Row, rows: list[Row], size: int) -> bool:
    if len(last.cells) > 1 and sum(map(is_number, last.cells)) > 1 and is_number(last.cells[0]):
        return False  # it has a number of its own
    cells = [row.cell(size) for row in rows]
    total = sum(int(cell) for cell in cells if cell.isdecimal())
    return total > 20 and last.cell(size) == str(total)


def _refuse(options: Options, rows: str, *names: str) -> None:
    """Options that have no meaning for such rows."""
    given = [name for name in names if getattr(options, name) is not None]
    given += [name for name in ("rows", "counts") if getattr(options, name) not in (None, rows)]
    if given:
        hint = Hint(**{name: getattr(options, name) for name in given})
        raise UnclearError(f"the rows are {rows}, one by one", "do without {}", "", hint)
