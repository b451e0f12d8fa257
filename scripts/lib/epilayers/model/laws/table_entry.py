"""Sizes that are more than a list of numbers: a table, weights by class, a pandas object."""

import difflib
import os
import reprlib
from collections.abc import Iterator, Mapping, Sequence, ValuesView
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from epilayers.model.laws.bundled import bundled_names
from epilayers.model.laws.law import SizeLaw
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.tables.cells import quote
from epilayers.tables.frames import as_cell, is_pandas
from epilayers.tables.options import Spelling, as_argument, as_key
from epilayers.tables.sizes.classes import FORMS, parse_class
from epilayers.tables.sizes.entries import Entry, Series
from epilayers.tables.sizes.options import Options
from epilayers.tables.sizes.reader import read_sizes
from epilayers.tables.sizes.spread import spread
from epilayers.tables.sizes.weights import read_weights


class _TableEntry(Options):
    table: Path


def law_from_entry(entry: PathLike | Mapping[Any, Any], folder: Path) -> SizeLaw:
    """A table's path is relative to ``folder``."""
    if not isinstance(entry, Mapping):
        return SizeLaw(read_sizes(_locate(entry, folder), Options(), _as_key_beside(entry)))
    keys = [as_cell(key) for key in entry]
    if keys and ("table" in keys or not any(map(parse_class, keys))):
        options = _TableEntry(**{str(key): value for key, value in entry.items()})
        return SizeLaw(read_sizes(_locate(options.table, folder), options, as_key))
    return SizeLaw(entry)


def weights_of(given: Any) -> Floats:
    """The weights of sizes 1, 2, … in whatever ``SizeLaw`` is given."""
    if isinstance(given, SizeLaw):
        return given.probabilities
    if isinstance(given, Mapping):
        return _by_class(given)
    if is_pandas(given, "DataFrame") or is_pandas(given, "Series"):
        return read_sizes(given, Options(cap=MAX_GROUP_SIZE), _as_call)
    is_vector = isinstance(given, np.ndarray) and given.ndim == 1
    is_text = isinstance(given, str | bytes | bytearray | memoryview)
    if is_vector or (isinstance(given, Sequence | Iterator | ValuesView) and not is_text):
        return np.array([_weight(f"size {size}", each) for size, each in enumerate(given, 1)])
    shown = f"an array of shape {given.shape}" if isinstance(given, np.ndarray) else None
    raise InputError(
        f"the size law is {shown or reprlib.repr(given)}; it must be a list of the weights of "
        "sizes 1, 2, …, a mapping or a Series by size, or a DataFrame. A layer also takes the path "
        f"of a table, or one of {', '.join(bundled_names())}"
    )


def _weight(owner: str, weight: Any) -> float:
    """Text may be a number, since YAML reads 1e5 as text."""
    if not isinstance(weight, bool | np.bool_ | bytes | np.ndarray | np.complexfloating):
        with suppress(TypeError, ValueError, OverflowError):
            return float(weight)
    raise InputError(f"the weight of {owner} is {reprlib.repr(weight)}; it must be a finite number")


def _as_key_beside(path: PathLike) -> Spelling:
    """A bare path must become a mapping before it can take an option."""

    def spell(option: str, value: Any) -> str:
        return f"sizes: {{{as_key('table', str(path))}, {as_key(option, value)}}}"

    return spell


def _as_call(option: str, value: Any) -> str:
    """A pandas object takes its options from ``epilayers.sizes``."""
    return f"epilayers.sizes(..., {as_argument(option, value)})"


def _locate(name: PathLike, folder: Path) -> Path:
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


def _by_class(weights: Mapping[Any, Any]) -> Floats:
    """Like a list of weights, and unlike a table, these are taken as written, with no cap."""
    entries = []
    for key, weight in weights.items():
        label = as_cell(key)
        if not (size_class := parse_class(label)):
            raise InputError(
                f"the key {quote(label)} is not a size class such as {FORMS}; options go with the "
                "key 'table'"
            )
        if (size_class.high or size_class.low) > MAX_GROUP_SIZE:
            raise InputError(
                f"the key {quote(label)} is above the largest size, {MAX_GROUP_SIZE:,}"
            )
        value = as_cell(_weight(quote(label), weight))
        entries.append(Entry(f"key {quote(label)}", label, value))
    # No option applies here, so only the cause of an UnclearError is shown.
    classes, _ = read_weights(Series(entries, "", []), Options())
    return spread(classes, cap=MAX_GROUP_SIZE, people=False).weights
