"""Excel workbooks."""

import datetime
import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.utils.datetime import WINDOWS_EPOCH

from epilayers.support.bounds import MAX_TABLE_BYTES
from epilayers.support.errors import InputError
from epilayers.tables.cells import Stored, clean, listing, matches, quote
from epilayers.tables.grid import HEAD_ROWS, Grid, IsFigure, Row, collect, holds_data
from epilayers.tables.options import UnclearError


def read_workbook(content: bytes, sheet: str | None, is_figure: IsFigure) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles that it leaves out
            _check_archive(content)
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True, keep_links=False
            )
            chosen = _choose(book.worksheets, sheet, is_figure)
            offset = (book.epoch - WINDOWS_EPOCH).days  # some workbooks count from 1904
            return Grid(collect(_rows(chosen)), None, chosen.title, offset)
    except InputError:
        raise
    except Exception as error:  # a damaged file fails in zipfile, zlib, XML or openpyxl, in any way
        raise InputError(f"the workbook is damaged ({error}); save it again") from None


def _check_archive(content: bytes) -> None:
    """zipfile never unpacks more than a member's declared size, so the declared sizes suffice."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_TABLE_BYTES:
            limit = MAX_TABLE_BYTES // 2**20
            raise InputError(f"the workbook unpacks to more than the limit of {limit} MiB")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "this archive is not an xlsx workbook; unpack it, or save the table as xlsx or CSV"
            )


def _choose(sheets: list[Any], wanted: str | None, is_figure: IsFigure) -> Any:
    if wanted is not None:
        for sheet in sheets:
            if matches(sheet.title, wanted):
                return sheet
        names = listing(sheet.title for sheet in sheets)
        cause = f"there is no sheet {quote(wanted)}; the sheets are {names}"
        raise UnclearError(cause, "choose one, as in {}", "sheet", sheets[0].title)
    filled = [
        sheet
        for sheet in sheets
        if any(holds_data(row.cells, is_figure) for row in islice(_rows(sheet), 2 * HEAD_ROWS))
    ]
    if len(filled) > 1:
        cause = f"several sheets hold tables ({listing(sheet.title for sheet in filled)})"
        raise UnclearError(cause, "choose one, as in {}", "sheet", filled[0].title)
    return (filled or sheets)[0]


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs declare a range that leaves out rows
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield Row(line, tuple(map(_text, values)))


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        return Stored(repr(value).removesuffix(".0"))
    return clean(str(value))
