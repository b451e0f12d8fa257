"""The columns of a table with a row per person, each as its distinct texts and a code per row.

A small file goes through the shared reader. Of a large one that reader sees only the start, and
settles the encoding, the separator and the header; pandas' parser then reads it piece by piece.
"""

import gzip
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epilayers.support.errors import InputError
from epilayers.support.overwrites import about_to_read
from epilayers.tables.cells import Stored, clean, quote
from epilayers.tables.frames import as_cell, is_pandas
from epilayers.tables.grid import Grid, Row, require_within
from epilayers.tables.named import table_of_records, without_footer
from epilayers.tables.options import FileOptions, Spelling, UnclearError
from epilayers.tables.reader import read_table
from epilayers.tables.roles import Roles
from epilayers.tables.table import Table
from epilayers.tables.text import find_encoding, read_text

MAX_PEOPLE = 50_000_000
MAX_BYTES = 4 * 2**30
MAX_ID_BYTES = 100
LARGE = 2**20  # bytes
_PIECE = 100_000  # rows
_EXACT_DIGITS = 15  # of a number in a spreadsheet or a float


class Column(NamedTuple):
    """Row n holds ``texts[codes[n]]``. The texts are distinct and in order, in UTF-8."""

    codes: NDArray[np.int32]
    texts: NDArray[np.bytes_]


class Records(NamedTuple):
    table: Table  # for its header
    roles: Roles
    columns: dict[int, Column]


Choose = Callable[[Table], Roles]


def read_records(
    source: Any, options: FileOptions, spell: Spelling, names: Sequence[str], choose: Choose
) -> tuple[Records, str]:
    """The columns that ``choose`` picks, and the table's name. The header holds some ``names``."""
    start = _start_of_large_file(source)
    if start is None and not is_pandas(source, "DataFrame"):
        return read_table(
            source,
            options,
            spell,
            is_figure=bool,
            understand=lambda grid, _: _from_grid(grid, names, choose),
        )
    name = "the DataFrame" if start is None else str(source)
    try:
        if start is None:
            return _from_frame(source, choose), name
        return _from_large_file(Path(source), start, options, names, choose), name
    except InputError as error:
        problem = error.explain(spell) if isinstance(error, UnclearError) else error
        raise InputError(f"{name}: {problem}") from None


def _from_grid(grid: Grid, names: Sequence[str], choose: Choose) -> Records:
    table = table_of_records(grid, names)
    roles, rows = choose(table), without_footer(table, table.body)
    for row in rows:
        table.require_aligned(row)
    columns = {}
    for column in _used(roles):
        cells = [row.cell(column) for row in rows]
        _require_exact((cell for cell in cells if isinstance(cell, Stored)), table.name(column))
        index = {text: code for code, text in enumerate(dict.fromkeys(cells))}
        columns[column] = _joined([_piece([index[cell] for cell in cells], list(index))])
    return Records(table, roles, columns)


def _require_exact(numbers: Iterable[str], name: str) -> None:
    for number in numbers:
        if abs(float(number)) >= 10**_EXACT_DIGITS:
            raise InputError(
                f"{quote(name)} holds {number} as a number, which keeps only {_EXACT_DIGITS} "
                "digits, so different ids may have become one; read the original ids as text"
            )


def _used(roles: Roles) -> list[int]:
    return [column for columns in roles.values() for column in columns]


def _from_frame(frame: Any, choose: Choose) -> Records:
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    table = Table([Row(1, [as_cell(name) for name in frame.columns])], [], False, None)
    roles, columns = choose(table), {}
    for column in _used(roles):
        codes, values = frame.iloc[:, column].factorize(use_na_sentinel=False)
        values = values.tolist()
        floats = [value for value in values if isinstance(value, float) and value == value]
        _require_exact(map(repr, floats), table.name(column))
        columns[column] = _joined([_piece(codes, [as_cell(value) for value in values])])
    return Records(table, roles, columns)


def _start_of_large_file(source: Any) -> bytes | None:
    """None for a small file, a workbook, a pipe, and whatever the shared reader will refuse."""
    if not isinstance(source, str | os.PathLike):
        return None
    try:
        if not Path(source).is_file():
            return None
        with _open(Path(source)) as file:
            start: bytes = file.read(LARGE + 1)
    except (OSError, ValueError, EOFError, zlib.error):
        return None
    is_text = not start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"%PDF"))
    return start if len(start) > LARGE and is_text else None


def _open(path: Path) -> Any:
    with path.open("rb") as file:
        is_packed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if is_packed else path.open("rb")


def _from_large_file(
    path: Path, start: bytes, options: FileOptions, names: Sequence[str], choose: Choose
) -> Records:
    about_to_read(path)
    if path.stat().st_size > MAX_BYTES:
        raise InputError(
            f"the file is larger than the limit of {MAX_BYTES // 2**30} GiB; keep only the "
            "columns that are used, or fewer people"
        )
    if options.sheet is not None:
        raise InputError(f"there is no sheet {quote(options.sheet)}: this is not a workbook")
    encoding = find_encoding(start, options.encoding) or "utf-8"
    text = start[: 2**16].decode(encoding, "replace").removeprefix("\ufeff")
    lines = text[: max(text.rfind("\n"), text.rfind("\r")) + 1]
    table = table_of_records(read_text(lines, options.separator, bool), names)
    for row in table.body:
        table.require_aligned(row)
    roles = choose(table)
    pieces: dict[int, list[Column]] = {column: [] for column in _used(roles)}
    people = 0
    for frame in _frames(path, table, encoding, list(pieces)):
        require_within(people := people + len(frame), MAX_PEOPLE, "people")
        for column, parts in pieces.items():
            codes, texts = frame[column].factorize()
            parts.append(_piece(codes, texts.tolist()))
    return Records(table, roles, {column: _joined(parts) for column, parts in pieces.items()})


def _frames(path: Path, table: Table, encoding: str, used: list[int]) -> Iterator[Any]:
    """Every column is parsed, since pandas would not notice a row of too many cells otherwise."""
    import pandas as pd

    try:
        with _open(path) as file:
            for frame in pd.read_csv(
                file,
                sep=r"\s+" if table.separator == " " else table.separator,
                header=None,
                names=table.columns,
                index_col=False,
                skiprows=table.header[0].line,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                encoding=encoding,
                encoding_errors="backslashreplace",
                chunksize=_PIECE,
            ):
                blank = np.flatnonzero(frame[used[0]].to_numpy() == "")
                is_empty = (frame.iloc[blank].to_numpy() == "").all(axis=1)
                yield frame.drop(index=frame.index[blank[is_empty]]) if is_empty.any() else frame
    except pd.errors.ParserError as error:
        cause = str(error).rpartition("error: ")[2].strip()
        raise InputError(f"the rows do not suit the header: {cause}") from None
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the file is damaged or cannot be read ({error})") from None


def _piece(codes: Any, texts: list[str]) -> Column:
    """Some rows of a column, whose texts are not yet in order, nor all distinct."""
    joined = "".join(texts)
    if not (joined.isascii() and joined.isprintable()) or " " in joined:
        texts = list(map(clean, texts))
    encoded = [text.encode() for text in texts]
    if len(longest := max(encoded, key=len, default=b"")) > MAX_ID_BYTES:
        raise InputError(
            f"{quote(longest.decode())} is longer than the limit of {MAX_ID_BYTES} bytes"
        )
    return Column(np.array(codes, dtype=np.int32), np.array(encoded, dtype=np.bytes_))


def _joined(pieces: list[Column]) -> Column:
    """One column of all the pieces. It empties the list, and copies less than ``np.unique``."""
    starts = np.cumsum([0] + [len(piece.texts) for piece in pieces])
    parts, texts = [piece.codes for piece in pieces], np.concatenate([p.texts for p in pieces])
    pieces.clear()
    order = texts.argsort(kind="stable")
    texts = texts[order]
    is_new = np.ones(len(texts), dtype=bool)
    is_new[1:] = texts[1:] != texts[:-1]
    texts, renumbered = texts[is_new], np.empty(len(order), dtype=np.int32)
    renumbered[order] = np.cumsum(is_new, dtype=np.int32) - 1
    for start, codes in zip(starts, parts, strict=False):
        codes[:] = renumbered[start:][codes]
    return Column(np.concatenate(parts), texts)
