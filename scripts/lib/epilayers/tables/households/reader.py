"""Read a table into the outcomes of a household study, and say what was understood."""

import logging
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.tables.cells import fold
from epilayers.tables.frames import as_cell
from epilayers.tables.grid import Grid
from epilayers.tables.households.columns import missing_columns, read_columns
from epilayers.tables.households.matrix import has_numbered_columns, read_matrix
from epilayers.tables.households.options import HouseholdOptions, Outcome, Study
from epilayers.tables.households.persons import read_persons
from epilayers.tables.named import named_table, table_of_records
from epilayers.tables.numerals import is_value
from epilayers.tables.options import Spelling, as_key
from epilayers.tables.reader import read_table
from epilayers.tables.selection import conditions

logger = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Households:
    """The distinct outcomes, in order, and the number of ``households`` that had each.

    The ``index`` cases are not among the ``susceptibles``, nor among the ``infected``.
    """

    susceptibles: NDArray[np.int64]
    index: NDArray[np.int64]
    infected: NDArray[np.int64]
    households: NDArray[np.int64]


def read_households(
    table: Any, options: HouseholdOptions | None = None, spell: Spelling = as_key
) -> Households:
    """The study in a path, a DataFrame, or a Series of households by outcome."""
    options = options or HouseholdOptions()
    study, source = read_table(
        table, options, spell, is_figure=is_value, understand=_read_study, as_frame=_as_frame
    )
    found = Households(*np.array([each[1:] for each in study.outcomes], dtype=np.int64).T.copy())
    logger.info("%s: %s%s", source, study.origin, conditions(options.where))
    totals = (found.susceptibles, found.infected, found.index)
    logger.info(
        "  %d households; %d susceptibles, of whom %d were infected; %d index cases",
        found.households.sum(),
        *(found.households @ column for column in totals),
    )
    for warning in study.warnings:
        logger.warning("%s: %s", source, warning)
    return found


def _as_frame(series: Any, options: HouseholdOptions) -> tuple[Any, HouseholdOptions]:
    """``value_counts`` and ``groupby(...).size()`` count the households of each outcome."""
    name = as_cell(series.name)
    return series.to_frame("households" if name in ("", "count") else name), options


def _read_study(grid: Grid, options: HouseholdOptions) -> Study:
    return _pooled(_read_form(grid, options))


def _read_form(grid: Grid, options: HouseholdOptions) -> Study:
    if options.group_column is not None:
        return read_persons(grid, options)
    try:
        table = named_table(grid, is_value, "the numbers of susceptibles and of infected")
    except InputError:
        if len(grid.rows) > 2 and len(grid.rows[-1].cells) > 1:  # people, with one number or none
            records = table_of_records(grid, ["infected"])
            if not records.called("susceptibles"):
                raise missing_columns(records, ["susceptibles"]) from None
        raise
    titles = {fold(title) for column in table.columns for title in table.titles(column)}
    is_named = options.columns or {"susceptibles", "infected"} <= titles
    if options.matrix or (not is_named and has_numbered_columns(table)):
        return read_matrix(table, options)
    if not (table.header or options.columns):
        raise InputError(
            "the table has no header; the columns are susceptibles and infected, and optionally "
            "index and households"
        )
    return read_columns(table, options)


def _pooled(study: Study) -> Study:
    """The distinct outcomes in order, without those that no household had."""
    counts: Counter[tuple[int, int, int]] = Counter()
    for place, susceptibles, index, infected, households in study.outcomes:
        if infected > susceptibles and households:
            raise InputError(
                f"{place}: infected is {infected}, but susceptibles is {susceptibles}; index cases "
                "count as neither of these"
            )
        if susceptibles + index > MAX_GROUP_SIZE:
            raise InputError(
                f"{place}: the household has {susceptibles + index:,} members; the limit is "
                f"{MAX_GROUP_SIZE:,}"
            )
        counts[susceptibles, index, infected] += households
    warnings = list(study.warnings)
    if alone := sum(counts.pop(key) for key in list(counts) if key[0] == 0):
        warnings.append(f"households without a susceptible ({alone:,}) tell nothing; left out")
    if not +counts:
        raise InputError("the study has no household with a susceptible")
    outcomes = [Outcome("", *outcome, count) for outcome, count in sorted((+counts).items())]
    return Study(outcomes, study.origin, warnings)
