"""Read a file into the weights of group sizes, and say what was understood."""

import gzip
import io
import logging
import zlib
from collections.abc import Iterator
from itertools import pairwise, takewhile

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_TABLE_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike, read_bytes
from epilayers.tables.cells import listing, quote
from epilayers.tables.classes import SizeClass
from epilayers.tables.grid import Grid
from epilayers.tables.long_form import read_long
from epilayers.tables.options import Options, Spelling, UnclearError
from epilayers.tables.spread import spread
from epilayers.tables.table import find_table
from epilayers.tables.text import FALLBACK_ENCODING, decode, read_text
from epilayers.tables.weights import Series, is_whole, read_weights, require_groups
from epilayers.tables.wide_form import read_wide
from epilayers.tables.words import SHARE

logger = logging.getLogger("epilayers")

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"<?xml": "an XML document",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"par1": "a Parquet file",
}


def read_sizes(path: PathLike, options: Options, spell: Spelling) -> Floats:
    """The weights of groups of size 1, 2, …

    ``spell`` writes an option as the user would, for the advice in messages.
    """
    content, guessed = read_bytes(path, MAX_TABLE_BYTES), False
    try:
        grid, guessed = _read_grid(content, options)
        source = f"{path}, sheet {quote(grid.sheet)}" if grid.sheet else str(path)
        return _groups(_read_series(grid, options), options, source, spell)
    except InputError as error:
        message = error.explain(spell) if isinstance(error, UnclearError) else str(error)
        if guessed and not message.isascii():
            message += (
                f" (the file is not UTF-8 and was read as {FALLBACK_ENCODING}; name any other "
                f"encoding, as in {spell('encoding', 'cp1250')})"
            )
        raise InputError(f"{path}: {message}") from None


def _read_grid(content: bytes, options: Options) -> tuple[Grid, bool]:
    """The file's cells, and whether their encoding is a guess."""
    if content.startswith(b"\x1f\x8b"):
        content = _unzip(content)
    if content.startswith(b"PK\x03\x04"):
        from epilayers.tables.workbook import read_workbook

        return read_workbook(content, options.sheet), False
    for start, kind in _OTHER_FORMATS.items():
        if content[:20].lower().startswith(start.lower()):
            raise InputError(f"this is {kind}; save the table as CSV or xlsx")
    if options.sheet is not None:
        raise InputError(f"there is no sheet {quote(options.sheet)}: this is not a workbook")
    text, guessed = decode(content, options.encoding)
    return read_text(text, options.separator), guessed


def _unzip(content: bytes) -> bytes:
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_TABLE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip file is damaged ({error}); download it again") from None
    if len(content) > MAX_TABLE_BYTES:
        limit = MAX_TABLE_BYTES // 2**20
        raise InputError(f"the file unpacks to more than the limit of {limit} MiB")
    return content


def _read_series(grid: Grid, options: Options) -> Series:
    is_long = (options.size_column, options.upper_column, options.weight_column) != (None,) * 3
    table = find_table(grid, is_long=is_long)
    series = (read_wide if table.is_wide else read_long)(table, options)
    if options.counts is None:
        start = min(row.line for row in table.header or table.body[:1])
        above = takewhile(lambda row: row.line < start, grid.rows)
        require_groups(series, [" ".join(row.cells).strip() for row in above])
    return series


def _groups(series: Series, options: Options, source: str, spell: Spelling) -> Floats:
    weights, left_out = read_weights(series, options)
    groups, capped = spread(weights, cap=options.cap, people=options.counts == "people")

    chosen = "".join(f", {name} = {value}" for name, value in options.where.items())
    logger.info("%s: %s%s", source, series.origin, chosen)
    classes = [str(size_class) for size_class in weights]
    shown = ", ".join(classes if len(classes) <= 12 else [*classes[:6], "...", *classes[-3:]])
    logger.info("  classes %s; the weights count %s", shown, options.counts or "groups")
    if left_out:
        logger.info("  left out: %s", listing(entry.label or entry.place for entry in left_out))
    for size_class in weights:
        if size_class.low == 0:
            logger.info("  size 0 is dropped")
        if size_class.high is None:
            logger.info("  the open class %s stands at size %d", size_class, size_class.low)
    sizes = np.flatnonzero(groups) + 1
    mean = np.average(sizes, weights=groups[sizes - 1])
    variance = np.average((sizes - mean) ** 2, weights=groups[sizes - 1])
    logger.info("  mean size %.4g, variance %.4g, largest %d", mean, variance, sizes[-1])

    if gaps := [str(gap) for gap in _gaps(list(weights))]:
        logger.warning(
            "%s: no class covers the sizes %s; they get no weight", source, listing(gaps)
        )
    total = sum(weights.values())
    are_shares = any(map(SHARE.within, [*series.captions, series.entries[0].weight]))
    if are_shares and not is_whole(total):
        logger.warning("%s: the shares add up to %.6g, not 1 or 100; rescaled", source, total)
    if capped:
        logger.warning(
            "%s: %.3g%% of people are in groups above the cap, and go to groups of its size (%s)",
            source,
            100 * capped,
            spell("cap", options.cap),
        )
    return groups


def _gaps(classes: list[SizeClass]) -> Iterator[SizeClass]:
    for before, after in pairwise([SizeClass(0, 0), *classes]):
        if after.low > before.top + 1:
            yield SizeClass(int(before.top) + 1, after.low - 1)
