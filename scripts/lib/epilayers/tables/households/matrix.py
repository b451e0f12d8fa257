"""A study as papers print it: households by the number infected and the number of susceptibles."""

from itertools import pairwise

from epilayers.support.errors import InputError
from epilayers.tables.cells import is_missing, quote
from epilayers.tables.grid import Row
from epilayers.tables.households.options import HouseholdOptions, Outcome, Study
from epilayers.tables.named import parse_counts, rows_with_values
from epilayers.tables.options import Hint, UnclearError
from epilayers.tables.table import Table
from epilayers.tables.words import SUMMARY

_SIDES = {"infected-down": ("rows", "columns"), "infected-across": ("columns", "rows")}


def has_numbered_columns(table: Table) -> bool:
    """Whether the first row of figures is a corner, and then 0, 1, 2 or the like."""
    corner, *rest = table.body[0].cells
    labels = [
        cell.removesuffix("+").removesuffix(".0") for cell in rest if cell and not SUMMARY.are(cell)
    ]
    numbers = [int(label) for label in labels if label.isdecimal() and len(label) < 3]
    is_run = all(after == before + 1 for before, after in pairwise(numbers[:3]))
    return not corner.isdecimal() and len(numbers) == len(labels) > 1 and is_run


def read_matrix(table: Table, options: HouseholdOptions) -> Study:
    if not has_numbered_columns(table):
        raise InputError(
            f"line {table.body[0].line} is not the header of a matrix, which is a name or a blank "
            "and then the numbers of its columns, as in: infected,1,2,3"
        )
    if options.where:
        raise InputError("where does not apply to a matrix; keep one study in the table")
    table = Table(table.body[:1], table.body[1:], True, table.separator)
    if options.matrix is None:
        raise _which_way(table, options)
    origin = f"a matrix; {_described(options.matrix)}"
    return Study(_outcomes(table, options.matrix, options), origin, [])


def _described(way: str) -> str:
    infected, susceptibles = _SIDES[way]
    return f"its {infected} are the numbers infected and its {susceptibles} those of susceptibles"


def _which_way(table: Table, options: HouseholdOptions) -> InputError:
    """Offer each way in which no household has more infected than susceptibles."""
    ways, problems = [], []
    for way in _SIDES:
        try:
            outcomes = _outcomes(table, way, options)
        except InputError as error:
            problems.append(error)
            continue
        if all(each.infected <= each.susceptibles or not each.households for each in outcomes):
            ways.append(way)
    if problems and not ways:
        return problems[0]
    ways = ways or list(_SIDES)
    advice = ", or ".join(f"if {_described(way)}, give {{}}" for way in ways)
    advice += "; neither counts index cases, whose number in each household is given with {}"
    return UnclearError(
        "the table is a matrix", advice, "matrix", *ways, Hint(index_cases="NUMBER")
    )


def _outcomes(table: Table, way: str, options: HouseholdOptions) -> list[Outcome]:
    header = table.header[0]
    columns = [c for c in table.columns[1:] if not SUMMARY.are(header.cell(c))]
    columns = [c for c in columns if any(row.cell(c) for row in [header, *table.body])]
    cells, pairs = [], {}
    for row in rows_with_values(table, {}):
        table.require_aligned(row)
        for column in columns:
            place, text = f"line {row.line}, column {column + 1}", row.cell(column)
            pair = _label(row, 0), _label(header, column)
            infected, susceptibles = pair if way == "infected-down" else pair[::-1]
            if (susceptibles, infected) in pairs:
                raise InputError(f"{place} repeats an outcome; keep one study in the table")
            if text and not is_missing(text):
                pairs[susceptibles, infected] = place
                cells.append((place, text))
            elif infected <= susceptibles:
                raise InputError(f"{place}: the value is missing; write 0 for no household")
    counts = parse_counts(cells, options.decimal, table.separator)
    for (place, text), count in zip(cells, counts, strict=True):
        if count < 0 or not count.is_integer():
            raise InputError(f"{place}: the value is {text}; it must be a whole number, 0 or more")
    return [
        Outcome(place, susceptibles, options.index_cases or 0, infected, int(count))
        for ((susceptibles, infected), place), count in zip(pairs.items(), counts, strict=True)
    ]


def _label(row: Row, column: int) -> int:
    if not (text := row.cell(column).removesuffix(".0")).isdecimal() or len(text) > 9:
        raise InputError(f"line {row.line}: the label {quote(text)} must be one whole number")
    return int(text)
