"""Result files as parts of a page that needs no other file."""

import base64
import csv
import gzip
import io
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from PIL import Image

from epilayers.support.files import PathLike, unescaped

# Larger tables are gzipped, which pandas and R read as they are.
PLAIN_BYTES = 100_000
_THUMBNAIL, _PREVIEW = (360, 240), (800, 600)  # pixels


@dataclass(frozen=True)
class Picture:
    name: str
    address: str
    width: int
    height: int
    thumbnail: str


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
    width, height = Image.open(io.BytesIO(content)).size
    thumbnail = _shrunk(content, _THUMBNAIL)
    return Picture(Path(path).name, _address(content, "image/png"), width, height, thumbnail)


def attach_preview(path: PathLike) -> str:
    """The address of a picture between a thumbnail and the full one."""
    return _shrunk(Path(path).read_bytes(), _PREVIEW)


def _shrunk(content: bytes, size: tuple[int, int]) -> str:
    picture, small = Image.open(io.BytesIO(content)).convert("RGB"), io.BytesIO()
    picture.thumbnail(size)
    picture.save(small, "WEBP", quality=70)
    return _address(small.getvalue(), "image/webp")


def attach_table(path: PathLike, shown: int) -> Table:
    """Keep ``shown`` rows to display."""
    name, content = Path(path).name, Path(path).read_bytes()
    reader = csv.reader(io.StringIO(content.decode(), newline=""))
    header, *rows = ([*map(unescaped, row)] for row in islice(reader, 1 + shown))
    if len(content) <= PLAIN_BYTES:
        address = _address(content, "text/csv")
    else:
        name, address = (
            f"{name}.gz",
            _address(gzip.compress(content, 6, mtime=0), "application/gzip"),
        )
    return Table(name, address, header, rows, len(rows) + sum(1 for _ in reader))
