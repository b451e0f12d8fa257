"""Delimited text: its encoding and its separator."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from epilayers.support.errors import InputError
from epilayers.tables.cells import clean
from epilayers.tables.grid import (
    HEAD_ROWS,
    MAX_CELLS,
    MAX_ROWS,
    Grid,
    IsFigure,
    Row,
    collect,
    holds_data,
    require_within,
)
from epilayers.tables.options import UnclearError

FALLBACK_ENCODING = "cp1252"
_LONGEST_LINE = 2**20
_ALIGNED = "  "
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(content: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess.

    Digits and separators are the same in all code pages, so a wrong guess can spoil a name, and
    so lead to a message, but cannot change a number.
    """
    encoding = find_encoding(content, encoding)
    try:
        return content.decode(encoding or "utf-8").removeprefix("\ufeff"), False
    except UnicodeError:
        if encoding:
            cause = f"the file is not {encoding} text"
            raise UnclearError(cause, "save it as UTF-8, or give {}", "encoding", "NAME") from None
    return content.removeprefix(codecs.BOM_UTF8).decode(FALLBACK_ENCODING, "replace"), True


def find_encoding(content: bytes, stated: str | None) -> str | None:
    """The encoding that the first bytes show, or that the user has stated."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    return marked or stated or _unmarked_utf16(content[:200])


def _unmarked_utf16(start: bytes) -> str | None:
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return name
    return None


def read_text(text: str, separator: str | None, is_figure: IsFigure) -> Grid:
    text = re.sub(r"\r\n?", "\n", text)
    require_within(text.count("\n"), MAX_ROWS, "rows")
    if declared := re.match(r'"?sep=(.)"?\n', text):  # a line for Excel
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    if re.match(r"[\w,]+\\\w+\t", text):
        # Eurostat's TSV packs its keys into the first column: "freq,n_person,geo\TIME_PERIOD".
        separator, text = "\t", re.sub(r"\\\w+", "", text, count=1).replace(",", "\t")
    if separator is None:
        separator = _find_separator(text, ["\t", ";", "|", ",", _ALIGNED, " "], is_figure)
    elif separator == " ":
        separator = _find_separator(text, [_ALIGNED, " "], is_figure)
    if separator not in (_ALIGNED, " "):
        require_within(text.count(separator), MAX_CELLS, "cells")
    return Grid(collect(_split(_lines(text), separator, is_figure, strict=True)), separator[0])


def _lines(text: str) -> Iterator[str]:
    for number, line in enumerate(re.finditer(r".*\n|.+", text), 1):
        if line.end() - line.start() > _LONGEST_LINE:
            raise InputError(
                f"line {number} is longer than the limit of {_LONGEST_LINE:,} characters"
            )
        yield line[0]


def _find_separator(text: str, candidates: list[str], is_figure: IsFigure) -> str:
    """The first that splits many lines into figures: a later one may also occur inside cells."""
    head = [line[:2000] for line in islice(filter(str.strip, _lines(text)), HEAD_ROWS)]
    scores = {
        mark: sum(
            holds_data(row.cells, is_figure)
            for row in _split(iter(head), mark, is_figure, strict=False)
        )
        for mark in candidates
    }
    if not any(scores.values()):
        usual = (mark for mark in candidates if 2 * sum(mark in line for line in head) > len(head))
        return next(usual, candidates[0])
    return next(mark for mark in candidates if 2 * scores[mark] > max(scores.values()))


def _split(
    lines: Iterator[str], separator: str, is_figure: IsFigure, *, strict: bool
) -> Iterator[Row]:
    cleaned = lru_cache(maxsize=2**16)(clean)  # equal cells then share their memory
    if separator in (_ALIGNED, " "):
        for number, line in enumerate(lines, 1):
            yield Row(number, tuple(map(cleaned, _split_at_spaces(line, separator, is_figure))))
        return
    lines = (_comment(line, separator) if line.startswith("#") else line for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    start = 1
    try:
        for cells in reader:
            yield Row(start, tuple(map(cleaned, cells)))
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {start}: a quotation mark is out of place ({error})") from None


def _comment(line: str, separator: str) -> str:
    """A comment keeps no rule of quoting."""
    try:
        next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return line.replace('"', "")
    return line


def _split_at_spaces(line: str, separator: str, is_figure: IsFigure) -> list[str]:
    """In aligned columns one space belongs to a cell, unless the line is a tight row of figures."""
    line = line.strip()
    if line.startswith("#"):  # a comment, or NumPy's header; it holds no data
        line = line.lstrip("# ")
        if any(map(str.isdecimal, line)):
            return []
    words = re.findall(r'"[^"]*"|[^ \t]+', line)
    if separator == _ALIGNED:
        cells = re.split(r"[ \t]{2,}|\t", line)
        if len(cells) > 1 or not all(map(is_figure, words)):
            words = cells
    return [word.strip('"') for word in words]
