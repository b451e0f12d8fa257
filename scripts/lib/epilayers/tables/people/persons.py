"""A population with a row per person: their kind or age, and their group in each layer."""

import logging
import re
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.tables.cells import fold, is_missing, listing, quote
from epilayers.tables.numerals import parse_number
from epilayers.tables.options import (
    COLUMN,
    FileOptions,
    SomeTexts,
    Spelling,
    Text,
    Texts,
    UnclearError,
    as_key,
)
from epilayers.tables.people.ages import MAX_AGE, Band, Kinds, bands_of_kinds, parse_band
from epilayers.tables.people.records import Column, Records, read_records
from epilayers.tables.roles import Roles, describe_roles, find_roles
from epilayers.tables.table import Table

logger = logging.getLogger("epilayers")

KIND, AGE = "kind", "age"
_MOST_KINDS = 255
# What synthetic populations write for a person without a group, and what a float does to an id.
_NO_GROUP = re.compile(r"-\d+(\.0)?|[xX]|(?P<number>0+|9{2,})(\.0)?")
_ROUNDED = re.compile(r"\d([.,]\d+)?[eE]\+\d+|\d{16,}\.0+")


class PeopleOptions(FileOptions):
    """See ``docs/people-tables.md``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    columns: dict[Text, SomeTexts] = Field(default_factory=dict)
    alone: dict[Text, Texts] = Field(default_factory=dict)


class People(NamedTuple):
    """``kind[person]`` indexes ``kinds``, and is 0 without them.

    ``groups[layer, person]`` numbers the groups of each layer from 0, and is -1 for no group.
    """

    kind: NDArray[np.uint8]
    groups: NDArray[np.int32]
    kinds: tuple[str, ...]
    layers: tuple[str, ...]


def read_people(
    table: Any,
    options: PeopleOptions,
    kinds: Kinds | None,
    layers: Sequence[str] | None,
    spell: Spelling = as_key,
) -> People:
    """The people in a path or a DataFrame.

    If ``kinds`` is None, they are those of the column ``kind``. If ``layers`` is None, they are
    those of ``options.columns``, or else all the other columns.
    """
    stated = [role for role in options.columns if role not in (KIND, AGE)]
    layers = (stated or None) if layers is None else layers
    names = [KIND, AGE, *(layers or ()), *(n for each in options.columns.values() for n in each)]
    choose = partial(_choose, options=options, kinds=kinds, layers=layers)
    records, source = read_records(table, options, spell, names, choose)
    try:
        people = _people(records, options, kinds)
    except InputError as error:
        problem = error.explain(spell) if isinstance(error, UnclearError) else error
        raise InputError(f"{source}: {problem}") from None
    _report(people, records, source)
    return people


def _choose(
    table: Table, options: PeopleOptions, kinds: Kinds | None, layers: Sequence[str] | None
) -> Roles:
    if clash := [layer for layer in layers or () if layer in (KIND, AGE)]:
        raise InputError(f"a layer is called {clash[0]!r}, which here names a trait; rename it")
    roles = find_roles(table, [KIND, AGE, *(layers or ())], options.columns)
    present = listing(filter(None, map(table.title, table.columns)), 20)
    if layers is None:
        taken = {column for columns in roles.values() for column in columns}
        roles |= {table.name(c): [c] for c in table.columns if table.title(c) and c not in taken}
    if absent := [layer for layer in layers or () if layer not in roles]:
        cause = f"no column among {present} is called {' or '.join(map(quote, absent))}"
        advice = "name the column of each layer's ids, as in {}"
        raise UnclearError(cause, advice, "columns", dict.fromkeys(absent, COLUMN))
    if unknown := [layer for layer in options.alone if layer not in roles]:
        raise InputError(f"alone is given for {listing(unknown)}, which is no layer")
    traits = [trait for trait in (KIND, AGE) if trait in roles]
    traits.sort(key=lambda trait: trait not in options.columns)
    if kinds and len(kinds) > 1 and not traits:
        cause = f"no column among {present} is called {KIND!r} or {AGE!r}"
        raise UnclearError(
            cause, "name one with {} or {}", "columns", {KIND: COLUMN}, {AGE: COLUMN}
        )
    if kinds is None and traits[:1] == [AGE] and AGE in options.columns:
        raise InputError(
            "ages are used only to tell kinds apart, and no kinds are given; give each its ages "
            "with --kind (kinds= in Python)"
        )
    is_used = bool(kinds) or (kinds is None and traits[:1] == [KIND])
    roles = {role: columns for role, columns in roles.items() if role not in traits[is_used:]}
    if any(len(roles.get(trait, ())) > 1 for trait in traits):
        raise InputError("a person's kind or age must stand in one column")
    if not roles:
        raise InputError(f"no column among {present} gives a kind or a group")
    return roles


def _people(records: Records, options: PeopleOptions, kinds: Kinds | None) -> People:
    table, roles, columns = records
    count = len(next(iter(columns.values())).codes)
    if count == 0:
        raise InputError("the table holds nobody")
    for number, column in columns.items():
        if (title := table.title(number)) and title.encode() in column.texts:
            raise InputError(
                f"the header's {quote(title)} also stands in a row; the table needs one header"
            )
    names, kind = tuple(kinds or ()), np.zeros(count, dtype=np.uint8)
    if KIND in roles:
        names, kind = _by_name(columns[roles[KIND][0]], names)
    elif AGE in roles:
        kind = _by_age(columns[roles[AGE][0]], kinds or {}, options.decimal)
    layers = tuple(role for role in roles if role not in (KIND, AGE))
    groups = np.empty((len(layers), count), dtype=np.int32)
    for row, layer in zip(groups, layers, strict=True):
        parts = [_groups(columns[c], layer, options.alone.get(layer, ())) for c in roles[layer]]
        row[:] = parts[0]
        for part in parts[1:]:  # ids that start again in each region, or classes in each school
            has_both = (row >= 0) & (part >= 0)
            pairs = row[has_both].astype(np.int64) * count + part[has_both]
            row[:] = -1
            row[has_both] = np.unique(pairs, return_inverse=True)[1]
        if (largest := np.bincount(row + 1)[1:].max(initial=0)) > MAX_GROUP_SIZE:
            raise InputError(
                f"a group of {quote(layer)} has {largest:,} members; the limit is "
                f"{MAX_GROUP_SIZE:,}. If its id marks people without a group, list it under alone"
            )
    return People(kind, groups, names, layers)


def _person(column: Column, code: int) -> str:
    return f"person {np.argmax(column.codes == code) + 1:,}"


def _by_name(column: Column, names: tuple[str, ...]) -> tuple[tuple[str, ...], NDArray[np.uint8]]:
    texts = [text.decode() for text in column.texts[: _MOST_KINDS + 1]]
    names = names or tuple(text for text in texts if text and not is_missing(text))
    if len(texts) > _MOST_KINDS:
        raise InputError(f"there are more than {_MOST_KINDS} kinds, such as {listing(texts, 4)}")
    index = {fold(name): n for n, name in enumerate(names)} | {x: n for n, x in enumerate(names)}
    found = [index.get(text, index.get(fold(text))) for text in texts]
    if None in found:
        code = found.index(None)
        raise InputError(
            f"{_person(column, code)} has the kind {quote(texts[code])}; the kinds are "
            f"{listing(names, 20)}"
        )
    return names, np.array(found, dtype=np.uint8)[column.codes]


def _by_age(column: Column, kinds: Kinds, decimal: str | None) -> NDArray[np.uint8]:
    bands, found = bands_of_kinds(kinds), []
    for code, text in enumerate(text.decode() for text in column.texts):
        numbers = (parse_number(text, mark) for mark in decimal or ".,")
        if (years := next((number for number in numbers if number is not None), None)) is None:
            ages = parse_band(text)
        else:
            ages = Band(int(years), int(years)) if 0 <= years <= MAX_AGE else None
        if ages is None:
            raise InputError(
                f"{_person(column, code)} has the age {quote(text)}; it must be from 0 to "
                f"{MAX_AGE}, or a band such as 5-9"
            )
        within = [n for n, band in enumerate(bands) if band.low <= ages.low <= ages.top <= band.top]
        if not within:
            raise InputError(
                f"{_person(column, code)} has the age {quote(text)}, which lies within none of "
                f"the kinds' ages ({', '.join(map(str, bands))})"
            )
        found.append(within[0])
    return np.array(found, dtype=np.uint8)[column.codes]


def _groups(column: Column, layer: str, alone: Sequence[str]) -> NDArray[np.int32]:
    """Blanks, marks such as NA and the ids in ``alone`` are no groups.

    A blank in ``alone`` says that every other id is a real one.
    """
    texts, sizes = column.texts, np.bincount(column.codes)
    has_mark = (np.char.find(texts, b"+") > 0) | np.char.endswith(texts, b".0")
    for text in map(bytes.decode, texts[has_mark].tolist()):
        if _ROUNDED.fullmatch(text):
            raise InputError(
                f"the id {quote(text)} of {quote(layer)} has been through a floating-point number, "
                "so different ids may have become one; save the original ids as text"
            )
    is_none = np.isin(texts, [text.encode() for text in ("", *alone)])
    is_none |= np.isin(texts, [f"{text}.0".encode() for text in alone] or b"")
    is_short = np.char.str_len(texts) <= 8
    for code in np.flatnonzero(is_short & ~np.char.isdigit(texts)):
        is_none[code] |= is_missing(texts[code].decode())
    if "" not in alone and not is_none.all():
        _require_no_placeholder(texts, np.where(is_none, 0, sizes), layer, alone)
    numbers = np.where(is_none, -1, np.cumsum(~is_none) - 1)
    return numbers.astype(np.int32)[column.codes]


def _require_no_placeholder(
    texts: NDArray[np.bytes_], sizes: NDArray[Any], layer: str, alone: Sequence[str]
) -> None:
    """0 and 99 are real ids too, so they are doubted only as the id of by far the largest group."""
    largest = int(sizes.argmax())
    second = np.delete(sizes, largest).max(initial=0)
    for code in {largest, *np.flatnonzero(np.char.startswith(texts, b"-") & (sizes > 0))[:1]}:
        found = _NO_GROUP.fullmatch(text := texts[code].decode())
        if found and (not found["number"] or sizes[code] > 1.5 * second + 2):
            cause = f"the id {quote(text)} of {sizes[code]:,} people may mean no {quote(layer)}"
            advice = "if it does, give {}; if they are one group, {}"
            values = ({layer: [*alone, last] if alone else last} for last in (text, ""))
            raise UnclearError(cause, advice, "alone", *values)


def _report(people: People, records: Records, source: str) -> None:
    origin = describe_roles(records.table, records.roles)
    logger.info("%s: %s people; %s", source, f"{len(people.kind):,}", origin)
    if people.kinds:
        counts = zip(
            people.kinds, np.bincount(people.kind, minlength=len(people.kinds)), strict=True
        )
        logger.info("  %s", ", ".join(f"{name}: {count:,}" for name, count in counts))
    for layer, groups in zip(people.layers, people.groups, strict=True):
        sizes = np.bincount(groups[groups >= 0])
        logger.info(
            "  %s",
            f"{layer}: {len(sizes):,} group{'s' * (len(sizes) != 1)} with {sizes.sum():,} members, "
            f"the largest with {sizes.max(initial=0):,}; "
            f"{len(groups) - sizes.sum():,} people have none",
        )
