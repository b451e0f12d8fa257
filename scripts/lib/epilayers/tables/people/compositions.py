"""Compositions: how many groups hold each number of people of each kind."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.tables.cells import listing, quote
from epilayers.tables.grid import Grid, Row
from epilayers.tables.named import column_values, named_table, rows_with_values
from epilayers.tables.numerals import is_value
from epilayers.tables.options import (
    COLUMN,
    Hint,
    SomeTexts,
    Spelling,
    TableOptions,
    Text,
    UnclearError,
    as_key,
)
from epilayers.tables.reader import read_table
from epilayers.tables.roles import describe_roles, find_roles, spare_columns
from epilayers.tables.selection import conditions
from epilayers.tables.table import Table

logger = logging.getLogger("epilayers")

WEIGHT = "weight"


class CompositionOptions(TableOptions):
    """See ``docs/people-tables.md``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    columns: dict[Text, SomeTexts] = Field(default_factory=dict)
    rows: Literal["compositions", "groups"] = "compositions"
    counts: Literal["groups", "people"] = "groups"


class Compositions(NamedTuple):
    """``counts[composition, kind]``, and the share of groups that has each composition."""

    counts: NDArray[np.int64]
    weights: Floats
    kinds: tuple[str, ...]

    def as_entries(self) -> list[dict[str, Any]]:
        """As a model file writes them."""
        return [
            {kind: n for kind, n in zip(self.kinds, row, strict=True) if n} | {WEIGHT: weight}
            for row, weight in zip(self.counts.tolist(), self.weights.tolist(), strict=True)
        ]


class _Reading(NamedTuple):
    found: Compositions
    origin: str
    warnings: list[str]


def read_compositions(
    table: Any, options: CompositionOptions, kinds: Sequence[str], spell: Spelling = as_key
) -> Compositions:
    """The compositions in a path or a DataFrame. Without ``kinds``, the table names them."""
    understand = partial(_read, kinds=kinds)
    (found, origin, warnings), source = read_table(
        table, options, spell, is_figure=is_value, understand=understand, as_frame=_as_frame
    )
    people = found.weights @ found.counts
    shares = zip(found.kinds, 100 * people / people.sum(), strict=True)
    logger.info("%s: %s%s", source, origin, conditions(options.where))
    logger.info(
        "  %d compositions; mean size %.7g, largest %d; %s",
        len(found.weights),
        people.sum(),
        found.counts.sum(axis=1).max(),
        ", ".join(f"{kind} {share:.6g}%" for kind, share in shares),
    )
    for warning in warnings:
        logger.warning("%s: %s", source, warning)
    return found


def _as_frame(series: Any, options: CompositionOptions) -> tuple[Any, CompositionOptions]:
    """``value_counts`` gives the weight of each composition."""
    return series.to_frame(WEIGHT), options


def _read(grid: Grid, options: CompositionOptions, kinds: Sequence[str]) -> _Reading:
    table = named_table(grid, is_value, "the number of people of each kind, and a weight")
    if not table.header:
        raise InputError(f"the table has no header; name a column for each kind, and {WEIGHT!r}")
    rows = rows_with_values(table, options.where)
    roles = find_roles(table, [*(kinds or options.columns), WEIGHT], options.columns)
    spare = spare_columns(table, rows, roles, options.where)
    kinds = kinds or [role for role in roles if role != WEIGHT]
    if not kinds:
        kinds = [table.title(column) for column in spare]
        if twice := [kind for kind in kinds if kinds.count(kind) > 1]:
            numbers = ", ".join(str(c + 1) for c in spare if table.title(c) == twice[0])
            raise InputError(f"columns {numbers} are all called {twice[0]!r}; keep one")
        roles, spare = {table.title(column): [column] for column in spare} | roles, []
    _require_roles(table, roles, kinds, options)

    def total(role: str) -> Floats:
        parts = [
            column_values(table, rows, column, options.decimal, whole=role != WEIGHT)
            for column in roles[role]
        ]
        return np.asarray(np.sum(parts, axis=0))

    counts = np.column_stack([total(kind) for kind in kinds]).astype(np.int64)
    weights = total(WEIGHT) if WEIGHT in roles else np.ones(len(rows))
    if options.rows == "compositions":
        _require_distinct(table, rows, [c for kind in kinds for c in roles[kind]], options)
    warnings = [f"the numbers in {listing(map(table.name, spare))} are not used"] if spare else []
    if weights[counts.sum(axis=1) == 0].any():
        warnings.append("groups without a member are left out")
    found = _merged(counts, weights, kinds, of_people=options.counts == "people")
    origin = describe_roles(table, roles)
    unit = "person" if options.counts == "people" else "group"
    origin += f"; the weights count {options.counts}" if WEIGHT in roles else f"; a row per {unit}"
    return _Reading(found, origin, warnings)


def _require_roles(
    table: Table, roles: dict[str, list[int]], kinds: Sequence[str], options: CompositionOptions
) -> None:
    present = listing(filter(None, map(table.title, table.columns)), 20)
    causes = [f"there is no column {quote(kind)}" for kind in kinds if kind not in roles]
    named = {kind: COLUMN for kind in kinds if kind not in roles}
    if not kinds:
        raise InputError(f"no column among {present} counts the people of a kind")
    if WEIGHT not in roles and options.rows == "compositions":
        cause = f"{' and '.join([*causes, f'there is no column {WEIGHT!r}'])} among {present}"
        advice = (
            "name it with {}, adding it to the table if need be; if each row is a group, give {}"
        )
        raise UnclearError(cause, advice, "columns", named | {WEIGHT: COLUMN}, Hint(rows="groups"))
    if named:
        cause = f"{' and '.join(causes)} among {present}"
        raise UnclearError(cause, "name each kind's column, as in {}", "columns", named)


def _require_distinct(
    table: Table, rows: list[Row], columns: list[int], options: CompositionOptions
) -> None:
    """Several countries or years must not be added up unasked."""
    columns = columns + [table.find(name, "where") for name in options.where]
    seen: dict[tuple[str, ...], Row] = {}
    for row in rows:
        if (first := seen.setdefault(tuple(map(row.cell, columns)), row)) is not row:
            cause = f"lines {first.line} and {row.line} give the same composition"
            advice = "choose one series with {}; to add up the weights of all rows, give {}"
            raise UnclearError(cause, advice, "where", {COLUMN: "VALUE"}, Hint(rows="groups"))


def _merged(
    counts: NDArray[np.int64], weights: Floats, kinds: Sequence[str], *, of_people: bool
) -> Compositions:
    totals: dict[tuple[int, ...], float] = defaultdict(float)
    for row, weight in zip(counts.tolist(), weights.tolist(), strict=True):
        if (size := sum(row)) > MAX_GROUP_SIZE:
            raise InputError(f"a group has {size:,} members; the limit is {MAX_GROUP_SIZE:,}")
        if size and weight:
            totals[tuple(row)] += weight / size if of_people else weight
    if not totals:
        raise InputError("no group with a member has a positive weight")
    order = sorted(totals)
    shares = np.array([totals[row] for row in order])
    return Compositions(np.array(order), shares / shares.sum(), tuple(kinds))
