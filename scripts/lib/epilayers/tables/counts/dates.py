"""What the text of one cell can mean as a time, in each form. Dates are ordinals of days."""

import re
from datetime import date
from functools import lru_cache

from epilayers.tables.cells import fold
from epilayers.tables.counts.options import Form
from epilayers.tables.numerals import parse_number

ORDERS: dict[Form, str] = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}
_EXCEL_ZERO = date(1899, 12, 30).toordinal()
_MONTHS = [
    re.compile(names)
    for names in (
        "jan(v|vier|uary?)?|ene(ro)?", "feb(ruary?|rero)?|fevr?(ier)?", "mar(ch|s|z|zo)?|mrz",
        "a[pvb]r(il)?", "ma[iy]|mayo", "jun(e|io?)?|juin", "jul(y|io?)?|juil(let)?",
        "aug(ust)?|aout|ago(sto)?", "sept?(ember|embre|iembre)?", "o[ck]t(ober|obre|ubre)?",
        "nov(ember|embre|iembre)?", "de[cz](ember|embre)?|dic(iembre)?",
    )
]  # fmt: skip
_ZONE = r"(?:z|utc|msk|[a-z]{1,4}t|me[sz]{1,2}|[a-z]+/[a-z /]+)"
_OFFSET = r"[-+]\d\d?(?::?\d\d)?"
# A weekday or R's X before a date; a time of day, a zone, or the end of a pandas Period after it.
_AROUND = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |x(?=\d))"
    r"|(?:t|,? )\d\d?:\d\d(?::[\d.]+)?(?: ?[ap]m)?"
    rf"(?: ?{_ZONE})?(?: ?{_OFFSET})?(?: ?[(\[]?{_ZONE}[)\]]?)?(?=(?: \d{{4}})?$)"
    rf"|(?<=^\d{{4}}-\d\d-\d\d)(?:/\d{{4}}-\d\d-\d\d| {_ZONE})$"
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_WORDED = re.compile(
    r"(?:(?P<d>\d\d?)(?:st|nd|rd|th|er)?[-/. ]*(?:de )?(?P<m>[a-z]+)[-/., ]*(?:de )?"
    r"|(?P<m2>[a-z]+)[-/. ]*(?P<d2>\d\d?)(?:st|nd|rd|th)?[-/., ]+)(?P<y>\d\d|\d{4})"
)
_PERIOD = re.compile(r"(\d{4})(?:[- ]?(?P<mark>k?w|s|m)|[-/ ]|(?=\d\d$))(\d\d?)")


@lru_cache(maxsize=2**16)
def _bare(text: str) -> str:
    return _AROUND.sub("", fold(text))


def _ordinal(year: str, month: str | int, day: str) -> int | None:
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900  # as strptime does
    try:
        return date(century + int(year), int(month), int(day)).toordinal()
    except ValueError:
        return None


@lru_cache(maxsize=2**16)
def plain_date(text: str) -> int | None:
    """A date that has one meaning: 2020-03-17, 20200317, 17 March 2020."""
    text = _bare(text)
    if found := _COMPACT.fullmatch(text):
        return _ordinal(*found.groups())
    if (found := _NUMERIC.fullmatch(text)) and len(found[1]) == 4:
        return _ordinal(found[1], found[3], found[4])
    if found := _WORDED.fullmatch(text):
        for month, names in enumerate(_MONTHS, 1):
            if names.fullmatch(found["m"] or found["m2"]):
                return _ordinal(found["y"], month, found["d"] or found["d2"])
    return None


def needs_order(text: str) -> bool:
    """Whether this is a date such as 01/02/2020."""
    found = _NUMERIC.fullmatch(_bare(text))
    return found is not None and len(found[1]) <= 2 and len(found[4]) in (2, 4)


def period_mark(text: str) -> str | None:
    """The letter of 2020-W12 or 2020M03; empty for 202012 and 2020-12; None for other text."""
    found = _PERIOD.fullmatch(fold(text))
    return (found["mark"] or "") if found and 1800 < int(found[1]) < 2200 else None


@lru_cache(maxsize=2**16)
def is_date(text: str) -> bool:
    """Whether a cell is written as a date, a week or a month, and not as a mere number."""
    if not any(map(str.isdecimal, text)) or (text.isdecimal() and len(text) != 8):
        return False
    return plain_date(text) is not None or needs_order(text) or period_mark(text) is not None


def parse_time(text: str, form: Form, decimal: str = ".") -> float | None:
    if form in ORDERS:
        if not needs_order(text):
            return plain_date(text)
        parts = dict(zip(ORDERS[form], re.findall(r"\d+", _bare(text)), strict=True))
        return _ordinal(parts["y"], parts["m"], parts["d"])
    if form in ("days", "weeks", "excel"):
        number = parse_number(text, decimal)
        if number is None or not abs(number) < 1e6:
            return None
        if form == "excel":
            return _EXCEL_ZERO + int(number) if number > 60 else None
        return number * (7 if form == "weeks" else 1)
    mark = period_mark(text)
    if mark is None or (mark and (mark == "m") != (form == "months")):
        return None
    year, number = fold(text)[:4], int(re.findall(r"\d+", fold(text)[4:])[0])
    if form == "months":
        return _ordinal(year, number, "1")
    first, after = (_first_week(int(year) + n, sunday=form == "mmwr-weeks") for n in (0, 1))
    start = first + 7 * (number - 1)
    return start if first <= start < after else None


def _first_week(year: int, *, sunday: bool) -> int:
    """Week 1 holds 4 January. An ISO week starts on Monday, and an MMWR week on Sunday."""
    fourth = date(year, 1, 4)
    return fourth.toordinal() - (fourth.weekday() + sunday) % 7
