"""Result files as parts of a page that needs no other file."""

import base64
import csv
import gzip
import io
import struct
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from epilayers.support.files import PathLike

# Larger tables are gzipped, which pandas and R read as they are.
PLAIN_BYTES = 100_000


@dataclass(frozen=True)
class Picture:
    name: str
    address: str
    width: int
    height: int


@dataclass(frozen=True)
class Table:
    """The first ``rows`` of a table of ``length`` rows, and the whole of it at ``address``."""

    name: str
    address: str
    header: list[str]
    rows: list[list[str]]
    length: int


def _address(content: bytes, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def attach_picture(path: PathLike) -> Picture:
    content = Path(path).read_bytes()
    width, height = struct.unpack(">II", content[16:24])  # the start of a PNG's header chunk
    return Picture(Path(path).name, _address(content, "image/png"), width, height)


def attach_table(path: PathLike, shown: int | None = None) -> Table:
    """Keep ``shown`` rows to display, or all."""
    name, content = Path(path).name, Path(path).read_bytes()
    reader = csv.reader(io.StringIO(content.decode(), newline=""))
    header, rows = next(reader), list(islice(reader, shown))
    if len(content) <= PLAIN_BYTES:
        address = _address(content, "text/csv")
    else:
        name, address = (
            f"{name}.gz",
            _address(gzip.compress(content, 6, mtime=0), "application/gzip"),
        )
    return Table(name, address, header, rows, len(rows) + sum(1 for _ in reader))
