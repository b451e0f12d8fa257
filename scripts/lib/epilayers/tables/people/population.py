"""The age distribution that goes with a contact matrix."""

import logging
from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, listing, quote
from epilayers.tables.grid import Grid, Row
from epilayers.tables.named import column_values, named_table, rows_with_values
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import COLUMN, Spelling, TableOptions, Text, Texts, UnclearError
from epilayers.tables.people.ages import FORMS, MAX_AGE, Band, bands_from, misfit, parse_band
from epilayers.tables.reader import read_table
from epilayers.tables.selection import conditions
from epilayers.tables.table import Table
from epilayers.tables.words import CUMULATIVE, Words

logger = logging.getLogger("epilayers")

_AGE = Words("age[a-z]* alter[a-z]* edad eta idade leeftijd")


class PopulationOptions(TableOptions):
    """``count_column`` may list columns that are added up, such as men and women."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    table: Any
    age_column: Text | None = None
    count_column: Texts = ()


class Population(NamedTuple):
    bands: list[Band]
    people: Floats
    origin: str

    def by_age(self) -> Floats:
        """A band's people are spread evenly over its years. An open band's stand at its first."""
        people = np.zeros(MAX_AGE + 1)
        for band, count in zip(self.bands, self.people, strict=True):
            years = people[band.low : (band.low if band.high is None else band.high) + 1]
            years += count / len(years)
        return people


def read_population(options: PopulationOptions, spell: Spelling) -> Population:
    found, source = read_table(
        options.table,
        options,
        spell,
        is_figure=_is_figure,
        understand=_read_population,
        as_frame=lambda series, options: (series.to_frame("people"), options),
    )
    logger.info("%s: %s%s", source, found.origin, conditions(options.where))
    logger.info(
        "  %d bands, from %s to %s; %s in all",
        len(found.bands),
        found.bands[0],
        found.bands[-1],
        f"{found.people.sum():,.10g}",
    )
    return found


def _is_figure(cell: str) -> bool:
    return is_value(cell) or parse_band(cell) is not None


def _read_population(grid: Grid, options: PopulationOptions) -> Population:
    table = named_table(grid, _is_figure, f"an age band (such as {FORMS}) and a number of people")
    rows = rows_with_values(table, options.where)
    chosen_by = [table.find(name, "where") for name in options.where]
    free = [column for column in table.columns if column not in chosen_by]
    age = _age_column(table, rows, free, options)
    counts = _count_columns(table, rows, [c for c in free if c != age], options)
    people = np.sum([column_values(table, rows, c, options.decimal) for c in counts], axis=0)

    seen: dict[tuple[Any, ...], Row] = {}
    totals: dict[Band, float] = defaultdict(float)
    for row, count in zip(rows, people, strict=True):
        if (band := parse_band(row.cell(age))) is None:
            raise InputError(
                f"line {row.line}: {quote(row.cell(age))} is not an age band such as {FORMS}; "
                "correct it, or take the row out"
            )
        if (first := seen.setdefault((band, *map(row.cell, chosen_by)), row)) is not row:
            cause = f"lines {first.line} and {row.line} both give the ages {band}"
            advice = "choose one series, or several to be added, as in {}"
            differing = [c for c in free if c not in counts and first.cell(c) != row.cell(c)]
            name = table.name(differing[0]) if differing else COLUMN
            raise UnclearError(cause, advice, "where", {name: "VALUE"})
        totals[band] += count
    bands = sorted(totals, key=lambda band: band.low)
    people = np.array([totals[band] for band in bands])
    if all(band.low == band.high for band in bands):  # single years, or the first age of each band
        bands = bands_from([band.low for band in bands])
    if problem := misfit(bands) or (bands[0].low and f"the ages begin at {bands[0].low}"):
        raise InputError(f"{problem}; the bands must cover each age once, from 0")
    if not people.any():
        raise InputError("the table holds nobody")
    names = " + ".join(quote(table.name(column)) for column in counts)
    return Population(bands, people, f"ages from {quote(table.name(age))}, people from {names}")


def _age_column(table: Table, rows: list[Row], free: list[int], options: PopulationOptions) -> int:
    if options.age_column is not None:
        return table.find(options.age_column, "age_column")
    first = rows[0].cell
    labelled = [c for c in free if parse_band(first(c)) and not is_number(first(c))]
    found = labelled or [c for c in free if _AGE.within(table.title(c))]
    if len(found) == 1 or (not found and len(free) == 2):
        return (found or free)[0]
    cause = f"it is not clear which of {listing(map(table.name, free), 20)} holds the ages"
    raise UnclearError(cause, "name it with {}", "age_column", COLUMN)


def _count_columns(
    table: Table, rows: list[Row], free: list[int], options: PopulationOptions
) -> list[int]:
    found = list(dict.fromkeys(table.find(name, "count_column") for name in options.count_column))
    if not found:
        found = [c for c in free if any(is_number(row.cell(c)) for row in rows)]
        if len(found) > 1 and found[0] == 0 and fold(table.title(0)) in ("", "unnamed: 0"):
            del found[0]  # the row numbers of pandas and R
        if len(found) != 1:
            names = listing(map(table.name, found or free), 20)
            cause = f"it is not clear which of {names} counts the people"
            advice = "name it with {}; parts such as men and women are added up with {}"
            raise UnclearError(cause, advice, "count_column", COLUMN, [COLUMN, COLUMN])
    for column in found:
        if CUMULATIVE.within(title := table.title(column)):
            raise InputError(f"{quote(title)} is cumulative; give the people of each band")
    return found
