"""The weights of sizes 1, 2, … in a Python object: a sequence, a mapping by class, pandas."""

import reprlib
from collections.abc import Iterator, Mapping, Sequence, ValuesView
from contextlib import suppress
from typing import Any

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.tables.cells import quote
from epilayers.tables.frames import as_cell, is_pandas
from epilayers.tables.options import as_argument
from epilayers.tables.sizes.classes import FORMS, parse_class
from epilayers.tables.sizes.entries import Entry, Series
from epilayers.tables.sizes.options import Options
from epilayers.tables.sizes.reader import read_sizes
from epilayers.tables.sizes.spread import spread
from epilayers.tables.sizes.weights import read_weights


def weights_of(given: Any) -> Floats:
    """The weights of sizes 1, 2, … in whatever a size law is given as."""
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
        "of a table, or the name of a bundled law"
    )


def _weight(owner: str, weight: Any) -> float:
    """Text may be a number, since YAML reads 1e5 as text."""
    if not isinstance(weight, bool | np.bool_ | bytes | np.ndarray | np.complexfloating):
        with suppress(TypeError, ValueError, OverflowError):
            return float(weight)
    raise InputError(f"the weight of {owner} is {reprlib.repr(weight)}; it must be a finite number")


def _as_call(option: str, value: Any) -> str:
    """A pandas object takes its options from ``epilayers.sizes``."""
    return f"epilayers.sizes(..., {as_argument(option, value)})"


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
