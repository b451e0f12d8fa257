"""A ``sizes:`` entry that is a table's path, a table with options, or weights by size class."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter, ValidationError

from epilayers.model.laws.bundled import bundled_names
from epilayers.model.laws.law import SizeLaw
from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.support.schema import Number
from epilayers.tables.cells import Stored, clean, quote
from epilayers.tables.classes import FORMS, parse_class
from epilayers.tables.options import Options, Spelling, as_key
from epilayers.tables.reader import read_sizes
from epilayers.tables.spread import spread
from epilayers.tables.weights import Entry, Series, read_weights


class _TableEntry(Options):
    table: Path


def law_from_entry(entry: str | Path | Mapping[Any, Any], folder: Path) -> SizeLaw:
    """A table's path is relative to ``folder``."""
    if not isinstance(entry, Mapping):
        return SizeLaw(read_sizes(_locate(entry, folder), Options(), _as_key_beside(entry)))
    keys = [clean(str(key)) for key in entry]
    if keys and ("table" in keys or not any(map(parse_class, keys))):
        options = _TableEntry(**{str(key): value for key, value in entry.items()})
        return SizeLaw(read_sizes(_locate(options.table, folder), options, as_key))
    return _law_from_weights(entry)


def _as_key_beside(path: str | Path) -> Spelling:
    """A bare path must become a mapping before it can take an option."""

    def spell(option: str, value: Any) -> str:
        return f"sizes: {{{as_key('table', str(path))}, {as_key(option, value)}}}"

    return spell


def _locate(name: str | Path, folder: Path) -> Path:
    # Unlike Path's methods, these do not raise on an unknown user or an overlong name.
    path = folder / os.path.expanduser(name)  # noqa: PTH111
    if os.path.exists(path) and str(name).strip():  # noqa: PTH110
        return path
    close = difflib.get_close_matches(str(name).lower(), bundled_names(), n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    raise InputError(
        f"there is no table {str(path)!r}{hint}; give a table's path, a list of weights, or a "
        f"bundled law: {', '.join(bundled_names())}"
    )


def _law_from_weights(weights: Mapping[Any, Any]) -> SizeLaw:
    """Like a list of weights, and unlike a table, these are taken as written, with no cap."""
    entries, number = [], TypeAdapter(Number)
    for key, weight in weights.items():
        label = clean(str(key))
        if not (size_class := parse_class(label)):
            raise InputError(
                f"the key {quote(label)} is not a size class such as {FORMS}; options go with the "
                "key 'table'"
            )
        if (size_class.high or size_class.low) > MAX_GROUP_SIZE:
            raise InputError(
                f"the key {quote(label)} is above the largest size, {MAX_GROUP_SIZE:,}"
            )
        try:
            value = Stored(repr(number.validate_python(weight)))
        except ValidationError:
            raise InputError(
                f"the weight of {quote(label)} is {weight!r}; it must be a finite number"
            ) from None
        entries.append(Entry(f"key {quote(label)}", label, value))
    # No option applies here, so only the cause of an UnclearError is shown.
    classes, _ = read_weights(Series(entries, "", []), Options())
    return SizeLaw(spread(classes, cap=MAX_GROUP_SIZE, people=False).weights)
