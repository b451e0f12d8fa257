"""Read a file into a law, and say what was understood."""

import gzip
import io
import logging
import zlib
from collections.abc import Iterator
from itertools import pairwise, takewhile

from epilayers.bounds import MAX_TABLE_BYTES
from epilayers.errors import InputError
from epilayers.files import PathLike, read_bytes
from epilayers.laws.law import SizeLaw
from epilayers.size_tables.cells import listing, quote
from epilayers.size_tables.classes import SizeClass
from epilayers.size_tables.grid import Grid
from epilayers.size_tables.long_form import read_long
from epilayers.size_tables.options import Options, Spelling, UnclearError
from epilayers.size_tables.spread import spread
from epilayers.size_tables.table import find_table
from epilayers.size_tables.text import FALLBACK_ENCODING, decode, read_text
from epilayers.size_tables.weights import Series, is_whole, read_weights, require_groups
from epilayers.size_tables.wide_form import read_wide
from epilayers.size_tables.words import SHARE

logger = logging.getLogger("epilayers")

_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"<?xml": "an XML document",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"par1": "a Parquet file",
}


def read_law(path: PathLike, options: Options, spell: Spelling) -> SizeLaw:
    """``spell`` writes an option as the user would, for the advice in messages."""
    content, guessed = read_bytes(path, MAX_TABLE_BYTES), False
    try:
        grid, guessed = _read_grid(content, options)
        source = f"{path}, sheet {quote(grid.sheet)}" if grid.sheet else str(path)
        return _law(_read_series(grid, options), options, source, spell)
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
        from epilayers.size_tables.workbook import read_workbook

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


def _law(series: Series, options: Options, source: str, spell: Spelling) -> SizeLaw:
    weights, left_out = read_weights(series, options)
    law, capped = spread(weights, cap=options.cap, people=options.counts == "people")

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
    logger.info("  mean size %.4g, variance %.4g, largest %d", law.mean, law.variance, law.largest)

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
    return law


def _gaps(classes: list[SizeClass]) -> Iterator[SizeClass]:
    for before, after in pairwise([SizeClass(0, 0), *classes]):
        if after.low > before.top + 1:
            yield SizeClass(int(before.top) + 1, after.low - 1)
