"""The one form in which a whole column of times is written."""

from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from statistics import median

from epilayers.support.errors import InputError
from epilayers.tables.cells import quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.dates import ORDERS, needs_order, parse_time, period_mark, plain_date
from epilayers.tables.counts.options import CountOptions, Form
from epilayers.tables.numerals import is_number, parse_number
from epilayers.tables.options import UnclearError

_NAMES: dict[Form, str] = {
    "day-first": "a date with the day first",
    "month-first": "a date with the month first",
    "year-first": "a date",
    "iso-weeks": "an ISO week",
    "mmwr-weeks": "an MMWR week",
    "months": "a month",
    "excel": "a spreadsheet's number of a date",
    "days": "a number of days",
    "weeks": "a number of weeks",
}
# The numbers under which spreadsheets keep the dates of 1954 to 2064.
_EXCEL = (20_000, 60_000)


@dataclass(frozen=True)
class Clock:
    """Reads the cells of the column ``title``, as days."""

    form: Form
    title: str
    decimal: str = "."
    serial_offset: int = 0

    def __str__(self) -> str:
        return _NAMES[self.form]

    @property
    def dated(self) -> bool:
        return self.form not in ("days", "weeks")

    @property
    def names_steps(self) -> bool:
        """Whether a time is a whole week or month, and not one day of it."""
        return "weeks" in self.form or self.form == "months"

    def read(self, text: str) -> float | None:
        time = parse_time(text, self.form, self.decimal)
        return time + self.serial_offset if time and self.form == "excel" else time

    def show(self, time: float) -> str:
        return str(date.fromordinal(int(time))) if self.dated else f"day {time:g}"

    def bound(self, option: str, text: str) -> float:
        """``from`` or ``to``: a plain date, or else a week or a number as the table writes it."""
        time: float | None = plain_date(text) if self.dated else None
        if time is None and self.form not in ORDERS:
            time = replace(self, decimal=".").read(text)
        if time is None:
            needed = "a date such as 2020-03-17" if self.dated else f"{self}, as in the table"
            raise InputError(f"{option} is {quote(text)}; it must be {needed}")
        return time


def find_clock(
    places: dict[str, str], title: str, header: str, serial_offset: int, options: CountOptions
) -> Clock:
    """``places`` has each text that may be a time, of any series, and where it first stands.

    ``title`` is the name of the times, and ``header`` those of all the columns.
    """
    texts = list(places)
    ordered = [text for text in texts if needs_order(text)]
    plain = [text for text in texts if plain_date(text) is not None]
    if ordered and plain:
        raise InputError(
            f"the dates are written in two ways, as {quote(plain[0])} ({places[plain[0]]}) and "
            f"{quote(ordered[0])} ({places[ordered[0]]}), and a spreadsheet may have swapped the "
            "day and the month of some; write all in one way"
        )
    has_comma = any(is_number(text) and parse_number(text, ".") is None for text in texts)
    decimal = options.decimal or ("," if has_comma else ".")
    if options.dates:
        return Clock(options.dates, title, decimal, serial_offset)
    if ordered:
        return Clock(_order(ordered, places), title)
    if plain:
        return Clock("year-first", title, decimal)
    if periods := [text for text in texts if period_mark(text) is not None]:
        return Clock(_period(periods, title, header), title, decimal)
    return Clock(_number(texts, title), title, decimal)


def _order(texts: list[str], places: dict[str, str]) -> Form:
    read = {form: [parse_time(text, form) for text in texts] for form in ORDERS}
    valid = {form: list(filter(None, days)) for form, days in read.items() if None not in days}
    if not valid:
        day, month = (texts[read[form].index(None)] for form in ("day-first", "month-first"))
        problem = "is not a date"
        if day != month:
            problem = f"cannot have the day first, nor {quote(month)} ({places[month]}) the month"
        raise InputError(f"{places[day]}: {quote(day)} {problem}; correct the table")
    # 19/03/20 and 20/03/20 follow each other as days, and not as years.
    valid = {form: days for form, days in valid.items() if not _are_yearly(days)} or valid
    (first, days), *others = valid.items()
    for _, other in others:
        for text, one, two in zip(texts, days, other, strict=True):
            if one != two:
                shown = " or ".join(f"{date.fromordinal(int(d)):%d %B %Y}" for d in (one, two))
                cause = f"{places[text]}: {quote(text)} is {shown}, and no other date tells which"
                raise UnclearError(
                    cause, f"give {' or '.join(['{}'] * len(valid))}", "dates", *valid
                )
    return first


def _are_yearly(days: list[float]) -> bool:
    gaps = [after - before for before, after in pairwise(sorted(set(days)))]
    return len(gaps) > 1 and median(gaps) >= 365


def _period(texts: list[str], title: str, header: str) -> Form:
    """Of the forms that suit every text, the one that the letters or the names settle."""
    name, marks = spaced(title), {period_mark(text) for text in texts}
    if "m" in marks or (marks == {""} and words.MONTH.within(name)):
        return "months"
    is_week = any(marks) or words.WEEK.within(name) or words.MMWR.within(name)
    forms: list[Form] = ["iso-weeks", "mmwr-weeks", "months"]
    forms = forms[:2] if is_week else forms
    if words.MMWR.within(name):
        forms.reverse()
    elif any(marks):  # 2020-W12 is ISO's own notation
        forms = forms[:1] if None not in (parse_time(t, "iso-weeks") for t in texts) else forms
    # A week 53 of 2014 is MMWR's alone, and one of 2015 is ISO's.
    fitting = [form for form in forms if None not in (parse_time(text, form) for text in texts)]
    if len(fitting) < 2:
        return (fitting or forms)[0]
    if is_week and words.ISO.within(spaced(header)) and not words.MMWR.within(name):
        return "iso-weeks"
    starts = (date.fromordinal(int(parse_time(texts[0], form) or 1)) for form in fitting)
    shown = " or ".join(
        f"{day:%A %Y-%m-%d} as {_NAMES[f]}" for f, day in zip(fitting, starts, strict=True)
    )
    kind = "a week or a month" if "months" in fitting else "a week of either calendar"
    cause = f"{quote(texts[0])} may be {kind}, and starts on {shown}"
    advice = (
        f"give {' or '.join(['{}'] * len(fitting))} (Europe has ISO weeks, the Americas MMWR's)"
    )
    raise UnclearError(cause, advice, "dates", *fitting)


def _number(texts: list[str], title: str) -> Form:
    name = spaced(title)
    numbers = [n for text in texts if (n := parse_number(text, ".")) is not None]
    if numbers and _EXCEL[0] < min(numbers) and max(numbers) < _EXCEL[1]:
        cause = f"{numbers[0]:g} may be a spreadsheet's number of a date, or a count of days"
        raise UnclearError(cause, "give {} or {}", "dates", "excel", "days")
    is_longer = any(unit.within(name) for unit in (words.WEEK, words.MONTH, words.YEAR))
    if numbers and is_longer and not words.DAY.within(name):
        cause = f"the numbers in {quote(title)} do not seem to count days"
        advice = "if they count weeks give {}; to take them as they are, {}"
        raise UnclearError(cause, advice, "dates", "weeks", "days")
    return "days" if numbers or any(map(is_number, texts)) else "year-first"
