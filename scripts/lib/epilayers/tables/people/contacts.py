"""A contact matrix of age bands, summed to kinds of people by population."""

import logging
import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator, Field, field_validator

from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError
from epilayers.support.schema import Whole
from epilayers.tables.cells import fold, listing, spaced
from epilayers.tables.grid import Grid
from epilayers.tables.numerals import is_number, is_value
from epilayers.tables.options import Spelling, TableOptions, UnclearError, as_flag, as_key
from epilayers.tables.people.ages import (
    MAX_AGE,
    Band,
    Kinds,
    band_of_each_age,
    bands_from,
    bands_of_kinds,
    misfit,
    parse_band,
)
from epilayers.tables.people.matrix import Matrix, read_matrix
from epilayers.tables.people.population import Population, PopulationOptions, read_population
from epilayers.tables.reader import read_table
from epilayers.tables.selection import conditions
from epilayers.tables.words import Words

logger = logging.getLogger("epilayers")

_PARTICIPANT = Words("participants? part respondents? contactors? ego individuals?")
_CONTACT = Words("contacts? contacted contactees? cotactee cnt alter")
_OF_CONTACT = Words(rf"{_CONTACT.pattern.pattern}\Wage age\W(?:\w+\W)*{_CONTACT.pattern.pattern}")


def _as_options(value: Any) -> Any:
    is_table = not (value is None or isinstance(value, Mapping | PopulationOptions))
    return {"table": value} if is_table else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


class ContactOptions(TableOptions):
    """See ``docs/people-tables.md``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    rows: Literal["participants", "contacts"] | None = None
    bands: Annotated[
        tuple[Annotated[Whole, Field(ge=0, le=MAX_AGE)], ...], BeforeValidator(_as_list)
    ] = ()
    settings: Literal["all", "other"] | None = None
    population: Annotated[PopulationOptions | None, BeforeValidator(_as_options)] = None

    @field_validator("bands")
    @classmethod
    def _rising(cls, ages: tuple[int, ...]) -> tuple[int, ...]:
        if ages == (0,) or any(after <= before for before, after in pairwise(ages)):
            raise ValueError(f"is {list(ages)}; it must be a width in years, or rising first ages")
        return ages


class Contacts(NamedTuple):
    """``matrix[a, b]`` is the contacts of one a with people of kind b, before reciprocity.

    ``shares`` are those of the age distribution, if there is one.
    """

    matrix: Floats
    shares: Floats | None
    kinds: Kinds


class _Survey(NamedTuple):
    """A row for each band of participants. ``bands`` is None if the labels are the kinds."""

    values: Floats
    bands: list[Band] | None
    origin: str


def read_contacts(
    table: Any,
    options: ContactOptions,
    kinds: Kinds,
    spell: Spelling = as_key,
    *,
    has_layers: bool = False,
) -> Contacts:
    """The matrix in a path or a DataFrame. Without ``kinds``, each band is a kind."""
    understand = partial(_read_survey, kinds=kinds)
    survey, source = read_table(table, options, spell, is_figure=is_value, understand=understand)
    logger.info("%s: %s%s", source, survey.origin, conditions(options.where))
    if has_layers and options.settings != "other":
        doubt = f". If it leaves them out, give {spell('settings', 'other')}"
        logger.warning(
            "%s: a matrix of all settings counts the contacts at home, school and work a second "
            "time, since the model has layers for them; use one of the other settings alone%s",
            source,
            "" if options.settings else doubt,
        )
    if survey.bands is None:
        if options.population:
            raise InputError(f"{source}: the matrix goes by kind, so it takes no population")
        return Contacts(survey.values, None, kinds)
    kinds = kinds or {f"age_{band.low}": band for band in survey.bands}
    population = read_population(options.population, _within(spell)) if options.population else None
    try:
        if population is None:
            return _as_it_is(survey.values, survey.bands, kinds)
        found = _summed(survey.values, survey.bands, kinds, population)
    except InputError as error:
        problem = error.explain(spell) if isinstance(error, UnclearError) else error
        raise InputError(f"{source}: {problem}") from None
    _report(found, survey.bands, population, source)
    return found


def _within(spell: Spelling) -> Spelling:
    """The options of the population stand under its key, or have its name before their flag."""

    def spell_within(option: str, value: Any) -> str:
        if spell is as_flag:
            return as_flag(f"population_{option}", value)
        return spell("population", {"table": "TABLE", option: value})

    return spell_within


def _read_survey(grid: Grid, options: ContactOptions, kinds: Kinds) -> _Survey:
    matrix = read_matrix(grid, options)
    if not matrix.values.any():
        raise InputError("the matrix holds no contact")
    sides = (matrix.row_labels, matrix.column_labels)
    names = [fold(name) for name in kinds]
    bands: list[Band] | None = None
    if names and all(sorted(map(fold, labels)) == sorted(names) for labels in sides):
        order = [[list(map(fold, labels)).index(name) for name in names] for labels in sides]
        shown = f"the kinds {listing(kinds)}"
    else:
        bands, order = _find_bands(matrix, options)
        shown = f"{len(bands)} age bands, from {bands[0]} to {bands[-1]}"
    values = matrix.values[np.ix_(*order)]
    rows = _orientation(matrix, options)
    origin = f"{shown}; the rows are the {rows}" + " (as the header says)" * (not options.rows)
    return _Survey(values if rows == "participants" else values.T, bands, origin)


def _find_bands(matrix: Matrix, options: ContactOptions) -> tuple[list[Band], list[list[int]]]:
    """The bands from the youngest, and where each stands among the rows and among the columns."""
    count = len(matrix.values)
    sides = [_labelled(matrix.row_labels), _labelled(matrix.column_labels)]
    order = [sorted(range(count), key=lambda n: side[n].low if side else n) for side in sides]
    labelled = [[side[n] for n in each] for side, each in zip(sides, order, strict=True) if side]
    if labelled and labelled[0] != labelled[-1]:
        rows, columns = (listing(map(str, side), 20) for side in labelled)
        raise InputError(f"the rows have the bands {rows}, and the columns {columns}")
    _require_order(matrix, sides, order)
    firsts = list(options.bands)
    if len(firsts) == 1:
        firsts = [firsts[0] * number for number in range(count)]
    if firsts:
        if len(firsts) != count or firsts[-1] > MAX_AGE:
            raise InputError(
                f"bands gives the first ages {firsts}, and the matrix has {count} rows"
            )
        if labelled and firsts != [band.low for band in labelled[0]]:
            shown = listing(map(str, labelled[0]), 20)
            raise InputError(f"bands gives the first ages {firsts}, and the labels are {shown}")
        return bands_from(firsts), order
    if not labelled:
        shown = listing(matrix.row_labels or matrix.column_labels, 4)
        cause = f"the labels {shown} are not age bands" if shown else "the matrix has no labels"
        advice = (
            "give the bands' width in years, as in {}, or the first age of each, as in {}; the "
            "youngest must come first"
        )
        raise UnclearError(cause, advice, "bands", "YEARS", ["AGE", "AGE"])
    if problem := misfit(labelled[0]):
        advice = "if each band lasts until the next, give {}"
        raise UnclearError(problem, advice, "bands", [band.low for band in labelled[0]])
    return labelled[0], order


def _require_order(matrix: Matrix, sides: list[list[Band]], order: list[list[int]]) -> None:
    """A side without age bands is taken as it stands, so it must begin with the youngest."""
    if sum(map(bool, sides)) == 1 and order[0] != order[1]:
        raise InputError("only one side has age bands, and they are not in order; label both sides")
    down, across = matrix.row_labels, matrix.column_labels
    for labels, side in zip((down, across), sides, strict=True):
        numbers = [int(found[0]) for label in labels if (found := re.search(r"\d{1,9}", label))]
        if not side and numbers != sorted(numbers):
            raise InputError(
                f"the labels {listing(labels)} are not in order; begin with the youngest"
            )
    if not any(sides) and down != across and sorted(down) == sorted(across):
        raise InputError(
            "the rows and the columns have the same labels in different orders; begin both with "
            "the youngest"
        )


def _labelled(labels: Sequence[str]) -> list[Band]:
    """Nothing, unless every label is a band. Bare numbers may be those of the rows."""
    bands = [band for label in labels if (band := parse_band(label))]
    are_bare = all(map(is_number, labels[:-1]))
    return bands if len(bands) == len(labels) and not (are_bare and labels[1:]) else []


def _orientation(matrix: Matrix, options: ContactOptions) -> str:
    rows, columns = (spaced(name) for name in matrix.axes)
    is_participant = _PARTICIPANT.within(rows) and not _CONTACT.within(rows)
    # "Contacts" alone in the corner may be the name of the numbers.
    is_contact = _CONTACT.within(rows) if columns else _OF_CONTACT.within(rows)
    said = None
    if is_participant and not _PARTICIPANT.within(columns):
        said = "participants"
    elif is_contact and not (_PARTICIPANT.within(rows) or _CONTACT.within(columns)):
        said = "contacts"
    elif _CONTACT.within(columns) and not (_PARTICIPANT.within(columns) or _CONTACT.within(rows)):
        said = "participants"
    if options.rows and said and options.rows != said:
        raise InputError(
            f"rows is {options.rows!r}, but the header {listing(filter(None, matrix.axes))} says "
            f"that they are the {said}; correct one"
        )
    if rows := options.rows or said or "":
        return rows
    cause = "the table does not say whether a row or a column holds the contacts of one person"
    advice = (
        "look it up in the source, and give {} if a row is the age of those who report their "
        "contacts, or {} if it is the age of those whom they met"
    )
    raise UnclearError(cause, advice, "rows", "participants", "contacts")


def _as_it_is(values: Floats, bands: list[Band], kinds: Kinds) -> Contacts:
    wanted = bands_of_kinds(kinds)
    if len(wanted) != len(bands) or not set(wanted) <= set(bands):
        cause = (
            f"the {len(bands)} bands are summed to the kinds by the number of people of each age"
        )
        raise UnclearError(cause, "name a table of them with {}", "population", "TABLE")
    order = [bands.index(band) for band in wanted]
    return Contacts(values[np.ix_(order, order)], None, kinds)


def _summed(values: Floats, bands: list[Band], kinds: Kinds, population: Population) -> Contacts:
    """Average over a kind's participants, and add up over its contacts."""
    wanted, people, oldest = bands_of_kinds(kinds), population.by_age(), population.bands[-1]
    if (highest := max(band.low for band in [*bands, *wanted])) > oldest.top or (
        oldest.high is None and highest > oldest.low
    ):
        raise InputError(
            f"a band or a kind begins at {highest}, and the population's last band is {oldest}; "
            "give a population that tells those ages apart"
        )
    ages = np.flatnonzero(people)
    band, kind = band_of_each_age(bands)[ages], band_of_each_age(wanted)[ages]
    if (kind < 0).any():
        raise InputError(
            f"the population has people aged {ages[kind < 0][0]}, and no kind has that age"
        )
    if band[0] < 0:
        raise InputError(f"the matrix begins at {bands[0].low}, and the population at {ages[0]}")
    if band[-1] < 0:
        cause = f"the matrix ends with the ages {bands[-1]}, and the population has older people"
        advice = "to let the last band stand for them too, give {}"
        raise UnclearError(cause, advice, "bands", [each.low for each in bands])
    shared = np.zeros((len(bands), len(wanted)))
    np.add.at(shared, (band, kind), people[ages])
    for totals, named in ((shared.sum(axis=1), bands), (shared.sum(axis=0), wanted)):
        if not totals.all():
            raise InputError(f"the population has nobody aged {named[int(totals.argmin())]}")
    parts = shared / shared.sum(axis=1, keepdims=True)
    matrix = (shared / shared.sum(axis=0)).T @ values @ parts
    return Contacts(matrix, shared.sum(axis=0) / shared.sum(), kinds)


def _report(found: Contacts, bands: list[Band], population: Population, source: str) -> None:
    assert found.shares is not None
    wanted = bands_of_kinds(found.kinds)
    for name, ages, share, row in zip(found.kinds, wanted, found.shares, found.matrix, strict=True):
        logger.info(
            "  %s (%s): %.4g%% of people, %.4g contacts each", name, ages, 100 * share, row.sum()
        )
    if split := _split(bands, wanted):
        logger.warning(
            "%s: the kinds split the matrix's ages %s; all people of a band get the same contacts",
            source,
            split,
        )
    if split := _split(population.bands, [*bands, *wanted]):
        logger.warning(
            "%s: the population of the ages %s is spread evenly over their years", source, split
        )


def _split(bands: list[Band], by: list[Band]) -> str:
    return ", ".join(str(b) for b in bands if any(b.low < other.low <= b.top for other in by))
