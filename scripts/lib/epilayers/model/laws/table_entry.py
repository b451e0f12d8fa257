"""A ``sizes:`` entry that names a table, or gives weights by class."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from epilayers.model.laws.bundled import bundled_names
from epilayers.model.laws.law import SizeLaw
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike
from epilayers.tables.frames import as_cell
from epilayers.tables.options import Spelling, as_key
from epilayers.tables.sizes.classes import parse_class
from epilayers.tables.sizes.options import Options
from epilayers.tables.sizes.reader import read_sizes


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


def _as_key_beside(path: PathLike) -> Spelling:
    """A bare path must become a mapping before it can take an option."""

    def spell(option: str, value: Any) -> str:
        return f"sizes: {{{as_key('table', str(path))}, {as_key(option, value)}}}"

    return spell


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
