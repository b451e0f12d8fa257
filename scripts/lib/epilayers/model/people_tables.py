"""The tables of a model's ``contacts`` and ``compositions``, and a population for a model."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epilayers.model.kinds import Kind
from epilayers.support.errors import InputError
from epilayers.tables.frames import is_pandas
from epilayers.tables.options import Spelling, as_argument, as_key
from epilayers.tables.people import (
    CompositionOptions,
    ContactOptions,
    Kinds,
    People,
    PeopleOptions,
    read_compositions,
    read_contacts,
    read_people,
)

if TYPE_CHECKING:
    from epilayers.model.definition import Model


def with_tables_read(values: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """The keys of a model, with numbers in place of its tables. Paths are relative to ``folder``.

    Kinds without shares take those of the contacts' population, unless a layer has compositions.
    """
    values = dict(values)
    kinds, layers = _parsed_kinds(values.get("kinds") or {}), values.get("layers") or {}
    if not isinstance(layers, Mapping):
        raise InputError("layers must hold lines of the form 'key: value'")
    composed = {
        name: entry for name, x in layers.items() if (entry := _compositions(x)) is not None
    }
    if _is_table(values.get("contacts")):
        table, keys, spell = _entry("contacts", values["contacts"], folder)
        options = ContactOptions.parse(keys, "contacts")
        if population := options.population:
            options = options.replace(
                population=population.replace(table=_located(population.table, folder))
            )
        try:
            found = read_contacts(table, options, _ages(kinds), spell, has_layers=bool(layers))
        except InputError as error:
            raise InputError(f"contacts: {error}") from None
        kinds = kinds or {name: Kind(ages=list(ages or ())) for name, ages in found.kinds.items()}
        if found.shares is not None and not composed and not any(x.share for x in kinds.values()):
            shares = zip(kinds.items(), found.shares.tolist(), strict=True)
            kinds = {name: kind.replace(share=share) for (name, kind), share in shares}
        rows = (dict(zip(kinds, row, strict=True)) for row in found.matrix.tolist())
        values |= {"kinds": kinds, "contacts": dict(zip(kinds, rows, strict=True))}
    for name in (name for name, entry in composed.items() if _is_table(entry)):
        entries = _read_compositions(f"layers.{name}.compositions", composed[name], kinds, folder)
        values["layers"] = {**values["layers"], name: {**layers[name], "compositions": entries}}
    return values


def people_of(
    model: "Model", source: Any, spell: Spelling = as_argument, options: PeopleOptions | None = None
) -> People:
    """The people in a path, a DataFrame, or a mapping of ``table`` and its options."""
    if isinstance(source, Mapping):
        source, keys, _ = _entry("people", source, Path())
        options = PeopleOptions.parse(keys, "people")
    ages = _ages(model.kinds)
    return read_people(source, options or PeopleOptions(), ages, list(model.layers), spell)


def _parsed_kinds(kinds: Any) -> dict[str, Kind]:
    if not isinstance(kinds, Mapping):
        raise InputError("kinds must hold lines of the form 'key: value'")
    return {name: Kind.parse(kind, f"kinds.{name}") for name, kind in kinds.items()}


def _ages(kinds: Mapping[str, Kind]) -> Kinds:
    return {
        name: (kind.ages[0] or 0, kind.ages[1]) if kind.ages else None
        for name, kind in kinds.items()
    }


def _compositions(layer: Any) -> Any:
    if isinstance(layer, Mapping):
        return layer.get("compositions")
    return getattr(layer, "compositions", None)


def _is_table(entry: Any) -> bool:
    has_key = isinstance(entry, Mapping) and "table" in entry
    return has_key or isinstance(entry, str | os.PathLike) or is_pandas(entry, "DataFrame")


def _entry(key: str, entry: Any, folder: Path) -> tuple[Any, dict[str, Any], Spelling]:
    """The table, its options, and how advice spells one more."""
    if isinstance(entry, Mapping):
        if "table" not in entry:
            raise InputError(f"{key}: table is missing")
        keys = {option: value for option, value in entry.items() if option != "table"}
        return _located(entry["table"], folder), keys, as_key
    path = str(entry) if isinstance(entry, str | os.PathLike) else "TABLE"

    def beside_the_path(option: str, value: Any) -> str:
        return as_key(key.rpartition(".")[2], {"table": path, option: value})

    return _located(entry, folder), {}, beside_the_path


def _located(table: Any, folder: Path) -> Any:
    if not isinstance(table, str | os.PathLike):
        return table
    return folder / os.path.expanduser(table)  # noqa: PTH111 (Path's raises on an unknown user)


def _read_compositions(
    key: str, entry: Any, kinds: Mapping[str, Kind], folder: Path
) -> list[dict[str, Any]]:
    if not kinds:
        raise InputError(
            f"{key} count people by kind; name the kinds, as in kinds: {{adult: {{}}, child: {{}}}}"
        )
    table, keys, spell = _entry(key, entry, folder)
    options = CompositionOptions.parse(keys, key)
    try:
        return read_compositions(table, options, list(kinds), spell).as_entries()
    except InputError as error:
        raise InputError(f"{key}: {error}") from None
