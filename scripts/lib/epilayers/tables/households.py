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
from epilayers.tables.named import chosen_rows, conditions, is_remark, named_table, parse_counts
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import Spelling, TableOptions, as_key
from epilayers.tables.reader import read_table
from epilayers.tables.table import Table
from epilayers.tables.words import Words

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
_OTHER = Words("id code name size age")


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
    rows = [row for row in rows if _is_data(table, row, list(columns.values()))]
    values = {name: [default or 0] * len(rows) for name, default in _DEFAULTS.items()}
    values |= {name: _wholes(table, rows, c, options.decimal) for name, c in columns.items()}
    for name in _SYNONYMS:
        if len(rows) > 5 and set(np.diff(values[name])) == {1}:
            raise InputError(f"the column {quote(name)} numbers the rows; rename it to 'id'")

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
    warnings = [f"the numbers in {listing(ignored)} are not used"] if ignored else []
    if "households" in columns and len(outcomes) < len(rows):
        warnings.append("rows with the same outcome are added up; where chooses among studies")
    if alone := sum(outcomes.pop(key) for key in list(outcomes) if key[0] == 0):
        warnings.append(f"households without a susceptible ({alone:,}) tell nothing; left out")
    if not +outcomes:
        raise InputError("the study has no household with a susceptible")
    return _Study(+outcomes, list(columns), warnings)


def _columns(
    table: Table, rows: list[Row], options: TableOptions
) -> tuple[dict[str, int], list[str]]:
    """The column of each name that is there, and the other columns of numbers."""
    titles = {fold(title) for column in table.columns for title in table.titles(column)}
    columns = {name: table.find(name, "where") for name in _DEFAULTS if name in titles}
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
    return columns, [title for title in others if not Words("id code").within(spaced(title))]


def _is_data(table: Table, row: Row, columns: list[int]) -> bool:
    """Notes, totals and a repeated header are not. A row of an id and blanks is, to be refused."""
    if is_remark(row) or row.cells == table.header[0].cells:
        return False
    is_prose = not any(row.cells[1:]) and " " in row.cells[0]
    return not is_prose or any(is_value(row.cell(column)) for column in columns)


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
