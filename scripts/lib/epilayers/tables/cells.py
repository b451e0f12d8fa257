"""The text of cells: cleaning it, comparing it, and quoting it in messages."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Superscripts mark footnotes, and normalisation would turn 10¹ into 101.
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f\xad\u200b-\u200f\u2060\ufeff¹²³⁰⁴-⁹⁽⁾]")
_MISSING = re.compile(r"(:( [a-z]+)?|\.+|[-–—?]|#?n[/.]?[ad]\.?|nan|null|none|#[\w/]+[!?])", re.I)
# Between a label and the class that the user has stated for it.
STATED = " → "


class Stored(str):
    """A number that a workbook stores as one: its decimal mark is a point in any country."""

    __slots__ = ()


def clean(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


@lru_cache(maxsize=2**16)
def fold(text: str) -> str:
    """Lower case without accents, and with spaces for underscores."""
    letters = unicodedata.normalize("NFD", clean(text).casefold().replace("_", " "))
    kept = "".join(letter for letter in letters if not "\u0300" <= letter <= "\u036f")
    return unicodedata.normalize("NFC", kept).strip()


def spaced(text: str) -> str:
    """With spaces between the words of camelCase."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)


def is_missing(text: str) -> bool:
    """Whether a cell holds a mark for an absent value, such as Eurostat's colon."""
    return _MISSING.fullmatch(text) is not None


def is_year(text: str) -> bool:
    return re.fullmatch(r"(19|20)\d\d(\.0)?", text) is not None


def matches(cell: str, wanted: str) -> bool:
    """Whether a user who typed ``wanted`` means this cell. ``FR:France`` goes by either half."""
    cell, wanted = fold(cell.partition(STATED)[0]), fold(wanted)
    if wanted == cell or (wanted and wanted in map(str.strip, cell.split(":", 1))):
        return True
    # 2018 is also 2018.0 and 2.018e3, but the region 01 is not the region 1.
    spelt_out = re.fullmatch(r"\d+\.(0{1,2}|\d+e\+?\d{1,2})", cell)
    return bool(spelt_out) and f"{float(cell):.15g}" == wanted


def quote(text: str) -> str:
    return repr(text if len(text) <= 80 else text[:77] + "...")


def listing(texts: Iterable[str], most: int = 8) -> str:
    """The first few distinct texts."""
    distinct = list(dict.fromkeys(texts))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return ", ".join(map(quote, distinct[:most])) + more
