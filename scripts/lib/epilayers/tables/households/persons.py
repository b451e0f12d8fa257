"""A study with a row for each person."""

from collections import defaultdict
from typing import Any

from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, is_missing, listing, matches, quote
from epilayers.tables.grid import Grid, Row
from epilayers.tables.households.options import HouseholdOptions, Outcome, Study
from epilayers.tables.named import table_of_records, without_footer
from epilayers.tables.options import COLUMN, UnclearError
from epilayers.tables.roles import find_roles
from epilayers.tables.selection import select
from epilayers.tables.table import Table

_TRAITS = ("susceptibles", "index", "infected")
_YES, _NO = {"1", "1.0", "true", "yes"}, {"0", "0.0", "false", "no"}


def read_persons(grid: Grid, options: HouseholdOptions) -> Study:
    assert options.group_column is not None
    named = [name for names in options.columns.values() for name in names]
    table = table_of_records(grid, [options.group_column, *_TRAITS, *named])
    group = table.find(options.group_column, "group_column")
    rows = without_footer(table, select(table, options.where, fill=False))
    if not (rows := [row for row in rows if row.cells != table.header[0].cells]):
        raise InputError("the table holds nobody")
    for row in rows:
        table.require_aligned(row)
        if not row.cell(group) or is_missing(row.cell(group)):
            raise InputError(
                f"line {row.line}: the household is missing; give it, or take the row out"
            )
    columns = _columns(table, options)
    notes: list[str] = []
    warnings: list[str] = []

    def those(trait: str, among: list[Row]) -> list[Row]:
        return _those_who_are(trait, table, among, columns[trait], options, notes, warnings)

    index = {row.line for row in those("index", rows)} if "index" in columns else set()
    susceptible = [row for row in rows if row.line not in index]
    if "susceptibles" in columns:
        susceptible = those("susceptibles", susceptible)
    chosen = (
        {row.line for row in susceptible},
        index,
        {r.line for r in those("infected", susceptible)},
    )
    homes: dict[str, list[int]] = defaultdict(list)
    for row in rows:
        homes[row.cell(group)].append(row.line)
    outcomes = []
    for name, lines in homes.items():
        susceptibles, cases, infected = (len(each.intersection(lines)) for each in chosen)
        place = f"the household {quote(name)}"
        if given := options.index_cases:  # they are some of the infected
            if infected < given:
                raise InputError(f"{place} has {infected} infected, and index_cases is {given}")
            susceptibles, cases, infected = susceptibles - given, given, infected - given
        outcomes.append(Outcome(place, susceptibles, cases, infected, 1))
    origin = f"a row for each of {len(rows):,} people, by {quote(table.name(group))}"
    return Study(outcomes, "; ".join([origin, *notes]), warnings)


def _columns(table: Table, options: HouseholdOptions) -> dict[str, int]:
    """One column of statuses may serve several traits."""
    stated: dict[Any, Any] = options.columns
    traits = [t for t in _TRAITS if t != "index" or options.index_cases is None]
    found = {
        trait: columns
        for trait in traits
        if (
            columns := find_roles(
                table, [trait], {trait: stated[trait]} if trait in stated else {}
            ).get(trait)
        )
    }
    if several := [trait for trait, columns in found.items() if columns[1:]]:
        raise InputError(f"with a row per person, {several[0]} must be one column")
    if absent := [trait for trait in ("infected", *options.positive) if trait not in found]:
        names = listing(filter(None, map(table.title, table.columns)), 20)
        cause = f"there is no column {absent[0]!r} among {names}"
        advice = "name the one that says so of each person, as in {}"
        raise UnclearError(cause, advice, "columns", {absent[0]: COLUMN})
    return {trait: columns[0] for trait, columns in found.items()}


def _those_who_are(
    trait: Any,
    table: Table,
    rows: list[Row],
    column: int,
    options: HouseholdOptions,
    notes: list[str],
    warnings: list[str],
) -> list[Row]:
    """A blank means no for an index case alone: elsewhere it may be a person who was not tested."""
    name, values = quote(table.name(column)), list(dict.fromkeys(row.cell(column) for row in rows))
    unknown = [value for value in values if not value or is_missing(value)]
    wanted = options.positive.get(trait, ())
    if trait != "index" and (
        blank := [v for v in unknown if v not in ("-", "–") or "+" not in values]
    ):
        line = next(row.line for row in rows if row.cell(column) == blank[0])
        raise InputError(f"line {line}, {name}: the value is missing; give it, or take the row out")
    if not wanted and not {fold(value) for value in values if value not in unknown} <= _YES | _NO:
        advice = f"list the values that count as {trait}, as in {{}}"
        raise UnclearError(f"{name} holds {listing(values)}", advice, "positive", {trait: "VALUE"})
    for each in wanted:
        if not any(matches(row.cell(column), each) for row in table.body):
            raise InputError(f"nobody has {quote(each)} in {name}, which holds {listing(values)}")
    yes = [v for v in values if (any(matches(v, w) for w in wanted) if wanted else fold(v) in _YES)]
    no = [value for value in values if value not in yes]
    notes.append(f"{trait} where {name} is {listing(yes) or 'never so'}")
    if trait == "infected" and len(set(map(fold, no))) > 1:
        warnings.append(
            f"{listing(no)} in {name} all count as not infected; where leaves people out"
        )
    return [row for row in rows if row.cell(column) in yes]
