"""Household studies: how many of each household's susceptibles were infected in the end."""

import difflib
import logging
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, is_missing, listing, quote, spaced
from epilayers.tables.frames import as_cell
from epilayers.tables.grid import Grid, Row
from epilayers.tables.named import chosen_rows, is_remark, named_table, parse_counts
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import Spelling, TableOptions, as_key
from epilayers.tables.reader import read_table
from epilayers.tables.selection import conditions
from epilayers.tables.table import Table
from epilayers.tables.words import SUMMARY, Words

logger = logging.getLogger("epilayers")

_DEFAULTS = {"susceptibles": None, "index": 0, "infected": None, "households": 1}
_COLUMNS = "the columns are susceptibles and infected, and optionally index and households"
# Other names of the optional columns, whose absence would change the study without a word.
_SYNONYMS = {
    "index": Words("ind(?:ex[a-z]*|ices) (?:co)?primar[a-z]* initial[a-z]* introduc[a-z]* i0"),
    "households": Words(
        r"""^(?:n|nb|no|num|number|total|obs|observed)$ counts? freq[a-z]* weights? households
        families homes houses menages haushalte hogares ^(?:n\s?)?hhs?$"""
    ),
}
_ID, _OTHER = Words("id code"), Words("id code name size age")


@dataclass(frozen=True)
class Households:
    """The distinct outcomes, in order, and the number of ``households`` that had each.

    The ``index`` cases are not among the ``susceptibles``, nor among the ``infected``.
    """

    susceptibles: NDArray[np.int64]
    index: NDArray[np.int64]
    infected: NDArray[np.int64]
    households: NDArray[np.int64]


class _Study(NamedTuple):
    outcomes: Counter[tuple[int, int, int]]
    columns: list[str]
    warnings: list[str]


def read_households(
    table: Any, options: TableOptions | None = None, spell: Spelling = as_key
) -> Households:
    """The study in a path, a DataFrame, or a Series of households by outcome."""
    options = options or TableOptions()
    study, source = read_table(
        table, options, spell, is_figure=is_value, understand=_read_study, as_frame=_as_frame
    )
    rows = [(*outcome, count) for outcome, count in sorted(study.outcomes.items())]
    found = Households(*np.array(rows, dtype=np.int64).T.copy())
    each = "" if "households" in study.columns else ", a row for each household"
    logger.info(
        "%s: columns %s%s%s", source, listing(study.columns), each, conditions(options.where)
    )
    totals = (found.susceptibles, found.infected, found.index)
    logger.info(
        "  %d households; %d susceptibles, of whom %d were infected; %d index cases",
        found.households.sum(),
        *(found.households @ column for column in totals),
    )
    for warning in study.warnings:
        logger.warning("%s: %s", source, warning)
    return found


def _as_frame(series: Any, options: TableOptions) -> tuple[Any, TableOptions]:
    """``value_counts`` and ``groupby(...).size()`` count the households of each outcome."""
    name = as_cell(series.name)
    return series.to_frame("households" if name in ("", "count") else name), options


def _read_study(grid: Grid, options: TableOptions) -> _Study:
    table = named_table(grid, is_value, "the numbers of susceptibles and of infected")
    if not table.header:
        raise InputError(f"the table has no header; {_COLUMNS}")
    rows = chosen_rows(table, options.where)
    columns, ignored = _columns(table, rows, options)
    warnings = [f"the numbers in {listing(ignored)} are not used"] if ignored else []
    rows = _outcome_rows(table, rows, list(columns.values()), warnings)
    values = {name: [default or 0] * len(rows) for name, default in _DEFAULTS.items()}
    values |= {name: _wholes(table, rows, c, options.decimal) for name, c in columns.items()}
    # Index cases take few values, and counts of households do not rise by one in each row.
    are_ids = {
        "index": len(set(values["index"])) == len(rows),
        "households": set(np.diff(values["households"])) == {1},
    }
    if len(rows) > 5 and (name := next(filter(are_ids.get, are_ids), None)):
        raise InputError(f"the column {name!r} numbers the rows; rename it to 'id'")

    outcomes: Counter[tuple[int, int, int]] = Counter()
    for row, susceptibles, index, infected, count in zip(rows, *values.values(), strict=True):
        if infected > susceptibles:
            raise InputError(
                f"line {row.line}: infected is {infected}, but susceptibles is {susceptibles}; "
                "count index cases in a column 'index', and in neither of these"
            )
        if susceptibles + index > MAX_GROUP_SIZE:
            raise InputError(
                f"line {row.line}: the household has {susceptibles + index:,} members; the limit "
                f"is {MAX_GROUP_SIZE:,}"
            )
        outcomes[susceptibles, index, infected] += count
    if "households" in columns and len(outcomes) < len(rows):
        warnings.append("rows with the same outcome are added up; where chooses among studies")
    if "households" not in columns and len(outcomes) == len(rows) > 5:
        warnings.append("each row is read as one household, though no two have the same outcome")
    if alone := sum(outcomes.pop(key) for key in list(outcomes) if key[0] == 0):
        warnings.append(f"households without a susceptible ({alone:,}) tell nothing; left out")
    if not +outcomes:
        raise InputError("the study has no household with a susceptible")
    return _Study(+outcomes, list(columns), warnings)


def _columns(
    table: Table, rows: list[Row], options: TableOptions
) -> tuple[dict[str, int], list[str]]:
    """The column of each name that is there, and the other columns of numbers."""
    columns: dict[str, int] = {}
    for name in _DEFAULTS:
        found = [column for column in table.columns if name in map(fold, table.titles(column))]
        if len(found) > 1:
            numbers = ", ".join(str(column + 1) for column in found)
            raise InputError(f"columns {numbers} are all called {name!r}; keep one")
        if found:
            columns[name] = found[0]
    taken = {*columns.values(), *(table.find(name, "where") for name in options.where)}
    others = [
        title
        for column in table.columns
        if column not in taken and fold(title := table.title(column)) not in ("", "unnamed: 0")
        if any(is_number(row.cell(column)) for row in rows)
    ]
    for name in (name for name in _DEFAULTS if name not in columns):
        for title in others:
            is_close = difflib.get_close_matches(fold(title), [name], cutoff=0.7)
            is_synonym = name in _SYNONYMS and _SYNONYMS[name].within(spaced(title))
            if (is_close or is_synonym) and not _OTHER.within(spaced(title)):
                raise InputError(
                    f"the column {quote(title)} would be ignored, and there is no column {name!r}; "
                    f"rename it to {name!r} if it is that, or else take it out"
                )
        if _DEFAULTS[name] is None:
            present = listing(filter(None, map(table.title, table.columns)), 20)
            raise InputError(f"there is no column {name!r} among {present}; {_COLUMNS}")
    return columns, [title for title in others if not _ID.within(spaced(title))]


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
        if not (is_text or is_remark(row) or row.cells == table.header[0].cells):
            kept.append(row)
    if kept and totals:
        warnings.append(f"totals and means are left out, the first on line {totals[0].line}")
    return kept or totals


def _wholes(table: Table, rows: list[Row], column: int, decimal: str | None) -> list[int]:
    name = table.title(column)
    cells = [(f"line {row.line}, {name}", row.cell(column)) for row in rows]
    for row, (place, text) in zip(rows, cells, strict=True):
        table.require_aligned(row)
        if not text or is_missing(text):
            raise InputError(f"{place}: the value is missing; give it, or take the row out")
    values = parse_counts(cells, decimal, table.separator)
    for (place, text), value in zip(cells, values, strict=True):
        if value < 0 or not value.is_integer():
            raise InputError(f"{place}: the value is {text}; it must be a whole number, 0 or more")
    return [int(value) for value in values]
