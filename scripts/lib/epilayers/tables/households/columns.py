"""A study with a row for each outcome or household, and a column for each number."""

import difflib
from itertools import pairwise
from typing import Any

import numpy as np

from epilayers.tables.cells import fold, listing, quote, spaced
from epilayers.tables.grid import Row
from epilayers.tables.households.options import HouseholdOptions, Outcome, Study
from epilayers.tables.named import chosen_rows, column_values, is_remark, is_units
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import COLUMN, Hint, UnclearError
from epilayers.tables.roles import describe_roles, find_roles, spare_columns
from epilayers.tables.table import Table
from epilayers.tables.words import SUMMARY, Words

# Other names of the optional columns, whose absence would change the study without a word.
_SYNONYMS = {
    "index": Words("ind(?:ex[a-z]*|ices) (?:co)?primar[a-z]* initial[a-z]* introduc[a-z]* i0"),
    "households": Words(
        r"""^(?:n|nb|no|num|number|total|obs|observed)$ counts? freq[a-z]* weights? households
        families homes houses menages haushalte hogares ^(?:n\s?)?hhs?$"""
    ),
}
_ID, _OTHER = Words("id code"), Words("id code name size age")


def read_columns(table: Table, options: HouseholdOptions) -> Study:
    rows = chosen_rows(table, options.where)
    defaults = {
        "susceptibles": 0,
        "index": options.index_cases or 0,
        "infected": 0,
        "households": 1,
    }
    is_stated = {"index": options.index_cases is not None, "households": options.rows is not None}
    wanted = [role for role in defaults if not is_stated.get(role)]
    stated: dict[Any, Any] = options.columns
    roles = find_roles(table, wanted, stated)
    if absent := [role for role in ("susceptibles", "infected") if role not in roles]:
        raise missing_columns(table, absent)
    spare = spare_columns(table, rows, roles, options.where)
    unused = [
        table.title(column) for column in spare if not _ID.within(spaced(table.title(column)))
    ]
    warnings = [f"the numbers in {listing(unused)} are not used"] if unused else []
    rows = _outcome_rows(table, rows, [c for each in roles.values() for c in each], warnings)

    values = {role: [default] * len(rows) for role, default in defaults.items()}
    for role, columns in roles.items():
        parts = [column_values(table, rows, c, options.decimal, whole=True) for c in columns]
        values[role] = np.sum(parts, axis=0).astype(np.int64).tolist()
    distinct = len(
        set(zip(values["susceptibles"], values["index"], values["infected"], strict=True))
    )
    repeats = distinct < len(rows)
    for role in (role for role in wanted if role not in roles):
        _require_no_namesake(role, table, rows, spare, repeats=repeats)
    _require_no_ids(values, [role for role in roles if role not in stated], repeats=repeats)
    if "households" in roles and repeats:
        warnings.append("rows with the same outcome are added up; where chooses among studies")
    if "households" in wanted and "households" not in roles and distinct == len(rows) > 5:
        warnings.append("each row is read as one household, though no two have the same outcome")
    places = (f"line {row.line}" for row in rows)
    origin = describe_roles(table, roles) + "; a row for each household" * (
        "households" not in roles
    )
    return Study(list(map(Outcome, places, *values.values())), origin, warnings)


def missing_columns(table: Table, absent: list[str]) -> UnclearError:
    present = listing(filter(None, map(table.title, table.columns)), 20)
    cause = f"there is no column {' or '.join(map(repr, absent))} among {present}"
    advice = (
        "name each, or several to be added up, as in {}, and likewise index and households; "
        "if each row is a person, give {}"
    )
    named = dict.fromkeys(absent, COLUMN)
    return UnclearError(cause, advice, "columns", named, Hint(group_column=COLUMN))


def _require_no_namesake(
    role: str, table: Table, rows: list[Row], spare: list[int], *, repeats: bool
) -> None:
    """Ask about a column that may stand for an absent one. ``repeats``: rows share outcomes."""
    for column in spare:
        title = table.title(column)
        is_close = difflib.get_close_matches(fold(title), [role], cutoff=0.7)
        if _OTHER.within(spaced(title)) or not (is_close or _SYNONYMS[role].within(spaced(title))):
            continue
        cause = f"the column {quote(title)} would be ignored, and there is no column {role!r}"
        named = {role: table.name(column)}
        if role == "index":
            advice = "if it counts the index cases, give {}; if not, their number with {}"
            raise UnclearError(cause, advice, "columns", named, Hint(index_cases="NUMBER"))
        # Ids differ in every row. Counts of households do not come beside repeated outcomes.
        may_be_ids = len({row.cell(column) for row in rows}) == len(rows)
        readings = {"if it counts the households of each row, give {}": Hint(columns=named)}
        if may_be_ids and repeats and len(rows) > 5:
            readings = {}
        if may_be_ids or repeats:
            readings["if each row is one household, give {}"] = Hint(rows="households")
        raise UnclearError(cause, "; ".join(readings), "", *readings.values())


def _require_no_ids(values: dict[str, list[int]], by_name: list[str], *, repeats: bool) -> None:
    """Index cases take few values, and counts of households do not rise from row to row."""
    if len(values["index"]) <= 5:
        return
    if "index" in by_name and len(set(values["index"])) == len(values["index"]):
        advice = "give the number of index cases in each household with {}"
        raise UnclearError("the column 'index' numbers the rows", advice, "index_cases", "NUMBER")
    rises = {after - before for before, after in pairwise(values["households"])}
    if "households" in by_name and (rises == {1} or (repeats and min(rises) > 0)):
        advice = "if each row is one household, give {}"
        raise UnclearError("the column 'households' numbers the rows", advice, "rows", "households")


def _outcome_rows(
    table: Table, rows: list[Row], columns: list[int], warnings: list[str]
) -> list[Row]:
    """Without units, notes, totals and repeated headers. A row with blanks stays, to be refused."""
    kept: list[Row] = []
    totals: list[Row] = []
    for row in rows:
        if all(is_number(row.cell(column)) for column in columns):
            (totals if SUMMARY.are(next(filter(None, row.cells))) else kept).append(row)
            continue
        is_prose = not any(row.cells[1:]) and not row.cells[0].isalnum()
        is_text = (is_prose or not kept) and not any(map(is_value, row.cells))
        is_text |= not kept and is_units(row)
        if not (is_text or is_remark(row) or row.cells == table.header[0].cells):
            kept.append(row)
    if kept and totals:
        warnings.append(f"totals and means are left out, the first on line {totals[0].line}")
    return kept or totals
