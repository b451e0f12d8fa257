"""From a path or a pandas object to what it means, or to one message on all that is in the way."""

import gzip
import io
import os
import reprlib
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

from epilayers.support.bounds import MAX_TABLE_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import read_bytes
from epilayers.tables.cells import quote
from epilayers.tables.frames import is_pandas, read_frame
from epilayers.tables.grid import Grid, IsFigure
from epilayers.tables.options import AnyOptions, FileOptions, Spelling, UnclearError
from epilayers.tables.text import FALLBACK_ENCODING, decode, read_text

Meaning = TypeVar("Meaning")

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"<?xml": "an XML document",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"par1": "a Parquet file",
}


def read_table(
    table: Any,
    options: AnyOptions,
    spell: Spelling,
    *,
    is_figure: IsFigure,
    understand: Callable[[Grid, AnyOptions], Meaning],
    as_frame: Callable[[Any, AnyOptions], tuple[Any, AnyOptions]] | None = None,
) -> tuple[Meaning, str]:
    """What ``understand`` makes of a path, a DataFrame or a Series, and the name of the table.

    ``as_frame`` turns a Series into a DataFrame. ``spell`` writes an option as the user would.
    ``understand`` logs nothing, as it is called again to try the advice of its errors.
    """
    grid, content, guessed = None, b"", False
    if isinstance(table, str | os.PathLike):
        name, content = str(table), read_bytes(table, MAX_TABLE_BYTES)
    elif is_pandas(table, "DataFrame") or is_pandas(table, "Series"):
        name = f"the {type(table).__name__}"
        for option in ("sheet", "separator", "encoding"):
            if getattr(options, option) is not None:
                raise InputError(f"{option} applies to a file, and not to a {type(table).__name__}")
        if is_pandas(table, "Series"):
            table, options = as_frame(table, options) if as_frame else (table.to_frame(), options)
        grid = read_frame(table)
    else:
        raise InputError(
            f"the table is {reprlib.repr(table)}; it must be a path, a DataFrame or a Series"
        )
    try:
        if grid is None:
            grid, guessed = _read_grid(content, options, is_figure)
        source = f"{name}, sheet {quote(grid.sheet)}" if grid.sheet else name
        return understand(grid, options), source
    except InputError as error:
        message = "; also, ".join(_obstacles(error, grid, options, spell, understand))
        if guessed and not message.isascii():
            message += (
                f" (the file is not UTF-8 and was read as {FALLBACK_ENCODING}; name any other "
                f"encoding, as in {spell('encoding', 'cp1250')})"
            )
        raise InputError(f"{name}: {message}") from None


def _obstacles(
    error: InputError,
    grid: Grid | None,
    options: AnyOptions,
    spell: Spelling,
    understand: Callable[[Grid, AnyOptions], object],
) -> list[str]:
    """What is in the way, and what a user who took the advice would meet next."""
    found: list[str] = []
    while isinstance(error, UnclearError) and len(found) < 6:
        if (message := error.explain(spell)) in found:
            return found
        found.append(message)
        before, options = options, error.followed(options)
        if grid is None or options == before:
            return found
        try:
            understand(grid, options)
        except InputError as later:
            error = later
        else:
            return found
    return [*found, str(error)]


def _read_grid(content: bytes, options: FileOptions, is_figure: IsFigure) -> tuple[Grid, bool]:
    """The file's cells, and whether their encoding is a guess."""
    if content.startswith(b"\x1f\x8b"):
        content = _unzip(content)
    if content.startswith(b"PK\x03\x04"):
        from epilayers.tables.workbook import read_workbook

        return read_workbook(content, options.sheet, is_figure), False
    for start, kind in _OTHER_FORMATS.items():
        if content[:20].lower().startswith(start.lower()):
            raise InputError(f"this is {kind}; save the table as CSV or xlsx")
    if options.sheet is not None:
        raise InputError(f"there is no sheet {quote(options.sheet)}: this is not a workbook")
    text, guessed = decode(content, options.encoding)
    return read_text(text, options.separator, is_figure), guessed


def _unzip(content: bytes) -> bytes:
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_TABLE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error}); download it again") from None
    if len(content) > MAX_TABLE_BYTES:
        limit = MAX_TABLE_BYTES // 2**20
        raise InputError(f"the file unpacks to more than the limit of {limit} MiB")
    return content
