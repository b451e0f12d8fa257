"""The public functions that show what a table is read as.

Each takes the path of delimited text or of an xlsx workbook, or a DataFrame. What was understood
goes to the ``epilayers`` logger. A table that can be read in two ways raises ``InputError``, which
names the option that settles it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from epilayers.tables.counts import CountOptions, Counts, read_counts
from epilayers.tables.households import HouseholdOptions, Households, read_households
from epilayers.tables.options import Spelling, as_argument
from epilayers.tables.people import (
    CompositionOptions,
    Compositions,
    ContactOptions,
    Contacts,
    PeopleOptions,
    read_compositions,
    read_contacts,
    read_people,
)
from epilayers.tables.people.ages import parse_kinds
from epilayers.tables.people.persons import AGE, KIND
from epilayers.tables.people.structure import structure_of

if TYPE_CHECKING:
    import pandas as pd


def counts(table: Any, **options: Any) -> "pd.DataFrame":
    """Read counts of cases over time, as a fit does.

    Returns a row for each count, in order: its ``start``, which is a date or the table's own number
    of days, the ``days`` that it covers, and the ``count``.

    Args:
        table: A row or a column for each time, or a row for each case. It may be a Series.
        options: The keys beside ``table`` in a fit file, with ``from_`` for ``from``; see
            ``docs/data-files.md``.
    """
    return counts_frame(read_counts(table, CountOptions(**options), as_argument))


def counts_frame(found: Counts) -> "pd.DataFrame":
    return _frame({"start": found.starts, "days": found.lengths, "count": found.counts})


def households(table: Any, **options: Any) -> "pd.DataFrame":
    """Read a household study, as a fit does.

    Returns a row for each outcome: ``susceptibles``, ``index`` cases, the susceptibles who were
    ``infected``, and the number of such ``households``.

    Args:
        table: A row for each outcome, household or person, or a matrix. It may be a Series.
        options: The keys beside ``table`` in a fit file; see ``docs/data-files.md``.
    """
    return households_frame(read_households(table, HouseholdOptions(**options), as_argument))


def households_frame(found: Households) -> "pd.DataFrame":
    return _frame(asdict(found))


def contacts(
    table: Any, *, kinds: Mapping[str, Any] | None = None, **options: Any
) -> "pd.DataFrame":
    """Read a contact matrix of age bands, and sum it to kinds of people.

    Returns a row for each ``participant``'s kind, with its mean contacts with each kind, before
    reciprocity. With a ``population``, ``attrs["shares"]`` has the share of each kind.

    Args:
        table: The matrix.
        kinds: The ages of each kind, as in ``{"child": "0-17", "adult": "18+"}``. Without it,
            each band is a kind.
        options: ``rows``, ``bands``, ``population``, ``where``, ``sheet``, ``decimal``,
            ``separator`` and ``encoding``; see ``docs/people-tables.md``.
    """
    found = read_contacts(table, ContactOptions(**options), parse_kinds(kinds or {}), as_argument)
    return contacts_frame(found)


def contacts_frame(found: Contacts) -> "pd.DataFrame":
    frame = _frame(dict(zip(found.kinds, found.matrix.T, strict=True)))
    frame.insert(0, "participant", list(found.kinds), allow_duplicates=True)
    if found.shares is not None:
        frame.attrs["shares"] = dict(zip(found.kinds, found.shares.tolist(), strict=True))
    return frame


def compositions(table: Any, **options: Any) -> "pd.DataFrame":
    """Read how many groups hold each number of people of each kind.

    Returns a column for each kind, and ``weight``, the share of groups.
    ``Layer(compositions=result.to_dict("records"), ...)`` takes it.

    Args:
        table: A column for each kind, and one of weights.
        options: ``columns``, ``rows``, ``counts``, ``where``, ``sheet``, ``decimal``,
            ``separator`` and ``encoding``; see ``docs/people-tables.md``.
    """
    found = read_compositions(table, CompositionOptions(**options), (), as_argument)
    return compositions_frame(found)


def compositions_frame(found: Compositions) -> "pd.DataFrame":
    return _frame(dict(zip(found.kinds, found.counts.T, strict=True)) | {"weight": found.weights})


def people(
    table: Any,
    *,
    kinds: Mapping[str, Any] | None = None,
    layers: Sequence[str] | None = None,
    compositions: str | None = None,
    **options: Any,
) -> dict[str, Any]:
    """The ``kinds`` and ``layers`` of a model file, without rates, from a row per person.

    Args:
        table: A column ``kind`` or ``age``, and one for each layer with the id of the group.
        kinds: The ages of each kind, as in ``{"child": "0-17", "adult": "18+"}``. Without it,
            the kinds are those of the column ``kind``.
        layers: The columns of ids that have their layer's name. Without it, the layers are those
            of ``columns``, or else all the other columns.
        compositions: The layer that gets compositions. Without it, the first in which everyone
            has a group.
        options: ``columns``, ``alone``, ``sheet``, ``decimal``, ``separator`` and ``encoding``;
            see ``docs/people-tables.md``.
    """
    return people_keys(table, PeopleOptions(**options), kinds, layers, compositions, as_argument)


def people_keys(
    table: Any,
    options: PeopleOptions,
    kinds: Mapping[str, Any] | None,
    layers: Sequence[str] | None,
    composed: str | None,
    spell: Spelling,
) -> dict[str, Any]:
    ages = parse_kinds(kinds) if kinds else None
    if layers is not None:
        stated = [role for role in options.columns if role not in (KIND, AGE)]
        layers = list(dict.fromkeys([*stated, *([layers] if isinstance(layers, str) else layers)]))
    return structure_of(read_people(table, options, ages, layers, spell), ages, composed)


def _frame(columns: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd  # a refusal does not wait for it

    return pd.DataFrame(columns)
