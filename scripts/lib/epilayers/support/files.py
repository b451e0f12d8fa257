"""Read input of bounded size, and write output whole or not at all."""

import hashlib
import math
import os
import platform
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from epilayers.support.errors import InputError
from epilayers.support.overwrites import about_to_read, about_to_write

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike, limit: int) -> bytes:
    """The content of a file of at most ``limit`` bytes."""
    about_to_read(Path(path))
    try:
        with Path(path).open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}") from None
    if len(content) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // 2**20} MiB")
    return content


@contextmanager
def atomic(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, which replaces ``path`` if the block succeeds."""
    if Path(path).is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    if Path(path).exists() and not Path(path).is_file():
        yield Path(path)  # a pipe or a device, such as /dev/stdout, is written and not replaced
        return
    about_to_write(Path(path))
    target = Path(path).resolve()
    tag = hashlib.sha256(os.fsencode(f"{platform.node()}/{target.name}")).hexdigest()[:8]
    scratch = target.with_name(f".{tag}-{os.getpid()}-{uuid.uuid4().hex[:8]}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        _remove_abandoned(target.parent, tag)
        try:
            yield scratch
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror or error}") from None


def _remove_abandoned(folder: Path, tag: str) -> None:
    """Delete the scratch files that killed processes of this machine left for the same output."""
    for scratch in folder.glob(f".{tag}-*-*.part"):
        import psutil

        with suppress(OSError, ValueError):
            if not psutil.pid_exists(int(scratch.name.split("-")[1])):
                scratch.unlink()


def write_text(text: str, path: PathLike) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def write_table(table: "pd.DataFrame", path: PathLike) -> None:
    """Write UTF-8 CSV with ten significant digits, and no text that is a spreadsheet's formula."""
    cells = table.rename(columns=_escaped)
    for index, dtype in enumerate(table.dtypes):
        column = table.iloc[:, index]
        if dtype == "float64":  # pandas' own float_format takes several times as long
            cells.isetitem(index, ["" if math.isnan(x) else f"{x:.10g}" for x in column.tolist()])
        elif dtype.kind == "O" and any(_escaped(x) is not x for x in column.unique()):
            cells.isetitem(index, column.map(_escaped))
    with atomic(path) as scratch:
        cells.to_csv(scratch, index=False, float_format="%.10g", lineterminator="\n")


def _escaped(cell: Any) -> Any:
    """Text goes behind an apostrophe if a spreadsheet would take it for a formula."""
    is_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@", "'"))
    return f"'{cell}" if is_formula else cell


def unescaped(cell: Any) -> Any:
    """A cell as it was given to ``write_table``."""
    return cell[1:] if isinstance(cell, str) and cell.startswith("'") else cell


def read_table(path: PathLike, *, as_text: bool = False) -> "pd.DataFrame":
    """Read a table of ``write_table``. Only an empty cell is missing; a scenario is a name."""
    import pandas as pd

    about_to_read(Path(path))
    types, missing = (str, []) if as_text else ({"scenario": str}, [""])
    table = pd.read_csv(path, dtype=types, keep_default_na=False, na_values=missing)
    for name, column in table.items():
        if column.dtype.kind == "O" and any(unescaped(x) is not x for x in column.unique()):
            table[name] = column.map(unescaped)
    return table.rename(columns=unescaped)
