"""Numbers under either decimal mark, with any thousands separator."""

import re
from collections.abc import Sequence
from functools import lru_cache

from epilayers.support.errors import InputError
from epilayers.tables.cells import Stored, is_missing, quote
from epilayers.tables.options import UnclearError

Cells = Sequence[tuple[str, str]]  # the place and the text of each

# A percent sign, a footnote's star, or Eurostat's flags ("36.3 e") may follow a number.
_SUFFIX = r"(?: ?%)?(?: ?\*+| \(?[bcdefnprsu]{1,3}\)?)?"
_NUMBER = {
    mark: re.compile(
        rf"(?P<sign>[-+−]?)(?=[{mark}]?\d)"
        rf"(?P<whole>\d*|[1-9]\d{{0,2}}(?P<gap>[ '’{other}])(?:\d{{2,3}}(?P=gap))*\d{{3}})"
        rf"(?:[{mark}](?P<fraction>\d*))?(?P<exponent>[eE][-+]?\d+)?{_SUFFIX}"
    )
    for mark, other in (".,", ",.")
}


def parse_number(text: str, decimal: str) -> float | None:
    if isinstance(text, Stored):
        return float(text)
    if not (found := _NUMBER[decimal].fullmatch(text)):
        return None
    whole = re.sub(r"\D", "", found["whole"])
    value = float(f"0{whole}.{found['fraction'] or 0}{found['exponent'] or ''}")
    return -value if found["sign"] in ("-", "−") else value


@lru_cache(maxsize=2**16)
def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _NUMBER.values())


def is_value(text: str) -> bool:
    """Whether a cell holds a number, or a mark in the place of one."""
    return is_number(text) or is_missing(text)


def readings(cells: Cells, decimal: str | None, what: str) -> list[list[float]]:
    """The numbers under each decimal mark that suits them all: a point, a comma, or both."""
    for place, text in cells:
        if not is_number(text):
            raise InputError(f"{place}: {quote(text)} is not a number")
    marked = {mark: [parse_number(text, mark) for _, text in cells] for mark in decimal or _NUMBER}
    whole = [
        [value for value in values if value is not None]
        for values in marked.values()
        if None not in values
    ]
    if not whole:
        misfits = [cells[values.index(None)] for values in marked.values()]
        shown = " and ".join(f"{quote(text)} ({place})" for place, text in misfits)
        if decimal:
            raise InputError(f"{shown} is not a number with the decimal mark {decimal!r}")
        raise InputError(f"{shown} have different decimal marks; write all {what} in one way")
    return whole


def unclear_mark(cells: Cells, with_point: list[float], with_comma: list[float]) -> UnclearError:
    pairs = zip(with_point, with_comma, strict=True)
    (place, text), (point, comma) = next(
        (cell, pair) for cell, pair in zip(cells, pairs, strict=True) if pair[0] != pair[1]
    )
    return UnclearError(
        f"{place}: {quote(text)} is {point:g} if the decimal mark is a point, and {comma:g} if it "
        "is a comma",
        "give {} or {}",
        "decimal",
        ".",
        ",",
    )
