"""Read a file into the weights of group sizes, and say what was understood."""

import gzip
import io
import logging
import os
import reprlib
import zlib
from itertools import takewhile
from typing import Any

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_TABLE_BYTES
from epilayers.support.errors import InputError
from epilayers.support.files import read_bytes
from epilayers.tables.cells import listing, quote
from epilayers.tables.entries import Series, gaps, require_groups
from epilayers.tables.frames import is_pandas, read_frame
from epilayers.tables.grid import Grid
from epilayers.tables.long_form import read_long
from epilayers.tables.options import LABEL, Options, Spelling, UnclearError
from epilayers.tables.records import read_records
from epilayers.tables.spread import spread
from epilayers.tables.stated import state_in
from epilayers.tables.table import find_table
from epilayers.tables.text import FALLBACK_ENCODING, decode, read_text
from epilayers.tables.weights import MATERIAL, is_whole, read_weights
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


def read_sizes(table: Any, options: Options, spell: Spelling) -> Floats:
    """The weights of groups of size 1, 2, …, from a path, a DataFrame or a Series.

    ``spell`` writes an option as the user would, for the advice in messages.
    """
    is_file = isinstance(table, str | os.PathLike)
    if not (is_file or is_pandas(table, "DataFrame") or is_pandas(table, "Series")):
        raise InputError(
            f"the table is {reprlib.repr(table)}; it must be a path, a DataFrame or a Series"
        )
    name = str(table) if is_file else f"the {type(table).__name__}"
    content, guessed = read_bytes(table, MAX_TABLE_BYTES) if is_file else b"", False
    grid = None
    if not is_file:
        grid, options = read_frame(table, options)
    try:
        if grid is None:
            grid, guessed = _read_grid(content, options)
        source = f"{name}, sheet {quote(grid.sheet)}" if grid.sheet else name
        return _groups(_read_series(grid, options), options, source, spell)
    except InputError as error:
        message = "; also, ".join(_obstacles(error, grid, options, spell))
        if guessed and not message.isascii():
            message += (
                f" (the file is not UTF-8 and was read as {FALLBACK_ENCODING}; name any other "
                f"encoding, as in {spell('encoding', 'cp1250')})"
            )
        raise InputError(f"{name}: {message}") from None


def _obstacles(
    error: InputError, grid: Grid | None, options: Options, spell: Spelling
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
            read_weights(_read_series(grid, options), options)
        except InputError as later:
            error = later
        else:
            return found
    return [*found, str(error)]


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
    grid = state_in(grid, options.classes)
    if records := read_records(grid, options):
        return records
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
    counts = series.counts or options.counts or "groups"
    groups, capped = spread(weights, cap=options.cap, people=counts == "people")
    if not groups.any():
        raise InputError("the law is empty; at least one size must have a positive weight")

    chosen = "".join(f", {name} = {value}" for name, value in options.where.items())
    logger.info("%s: %s%s", source, series.origin, chosen)
    classes = [str(size_class) for size_class in weights]
    shown = ", ".join(classes if len(classes) <= 12 else [*classes[:6], "...", *classes[-3:]])
    logger.info("  classes %s; the weights count %s", shown, counts)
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

    if series.warning:
        logger.warning("%s: %s", source, series.warning)
    if not series.counts and (holes := [str(gap) for gap in gaps(weights)]):
        logger.warning(
            "%s: no class covers the sizes %s; they get no weight", source, listing(holes)
        )
    total, lowest = sum(weights.values()), next(iter(weights))
    empty = weights[lowest] / (lowest.top + 1) / total
    if lowest.low == 0 < lowest.top and counts == "groups" and empty > MATERIAL:
        logger.warning(
            "%s: the class %s puts %.3g%% of the groups at size 0, which is dropped; to keep them "
            "give %s",
            source,
            lowest,
            100 * empty,
            spell("classes", {LABEL: f"1-{lowest.high}"}),
        )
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
