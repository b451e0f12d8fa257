"""Check labels and weights as they were written, and turn them into classes and numbers."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from epilayers.support.errors import InputError
from epilayers.tables import words
from epilayers.tables.cells import fold, is_missing, listing, matches, quote
from epilayers.tables.classes import FORMS, SizeClass, is_bare, is_date, parse_class
from epilayers.tables.numerals import is_number, parse_numbers
from epilayers.tables.options import Options, UnclearError
from epilayers.tables.table import DATE_ADVICE

# Published figures are rounded, so their sum may miss their total by this share of it.
_ROUNDING = 0.02
# The numbers under which spreadsheets keep the dates of 1927 to 2064.
_DATE_NUMBERS = range(10_001, 60_000)


class Entry(NamedTuple):
    """A label and its weight as they were written, and where."""

    place: str
    label: str
    weight: str


@dataclass(frozen=True)
class Series:
    """The entries of one law. ``captions`` are the texts that say what the weights count."""

    entries: list[Entry]
    origin: str
    captions: list[str]


def is_skipped(label: str, skip: Iterable[str]) -> bool:
    size_class = parse_class(label)
    return any(matches(label, s) or (size_class and size_class == parse_class(s)) for s in skip)


def _is_total(label: str) -> bool:
    return not label or (words.TOTAL.begin(label) and not words.STATISTIC.within(label))


def is_summary(label: str) -> bool:
    """Whether a label names a total, a mean or the groups of unknown size."""
    unknown = words.UNKNOWN_SIZE.within(label)
    return words.TOTAL.begin(label) or words.STATISTIC.within(label) or unknown


def read_weights(series: Series, options: Options) -> tuple[dict[SizeClass, float], list[Entry]]:
    """The weight of each class, and the entries that are left out."""
    kept, left_out = [], []
    for entry in series.entries:
        if is_skipped(entry.label, options.skip):
            left_out.append(entry)
        elif size_class := parse_class(entry.label):
            kept.append((size_class, entry))
        elif is_summary(entry.label) or (not entry.label and entry is series.entries[-1]):
            left_out.append(entry)
        else:
            raise _unreadable(entry)
    if not kept:
        raise InputError("the law is empty: no size class is left")
    kept.sort(key=lambda pair: (pair[0].low, pair[0].top))
    _require_disjoint(kept)
    _require_no_date_numbers(kept)
    entries = [entry for _, entry in kept]
    _require_numbers(entries)

    # A total helps to check the reading only if every part of it is known.
    parts = [e for e in left_out if words.UNKNOWN_SIZE.within(e.label) and is_number(e.weight)]
    totals = [e for e in left_out if _is_total(e.label) and is_number(e.weight)]
    totals = [] if options.skip else totals
    cells = [(entry.place, entry.weight) for entry in entries + (parts + totals if totals else [])]
    values = parse_numbers(cells, options.decimal)
    weights = values[: len(entries)]
    for entry, total in zip(totals, values[len(values) - len(totals) :], strict=True):
        _require_total(entry, total, sum(weights), sum(values[: len(entries) + len(parts)]))
    return dict(zip((size_class for size_class, _ in kept), weights, strict=True)), left_out


def _unreadable(entry: Entry) -> InputError:
    if not entry.label:
        return InputError(f"{entry.place}: the weight {quote(entry.weight)} has no size")
    if is_date(entry.label):
        return InputError(f"{entry.place}: {quote(entry.label)} {DATE_ADVICE}")
    return UnclearError(
        f"{entry.place}: {quote(entry.label)} is not a size class",
        f"write it in a form such as {FORMS}, or leave it out with {{}}",
        "skip",
        entry.label,
    )


def _require_disjoint(kept: list[tuple[SizeClass, Entry]]) -> None:
    for (one, first), (other, second) in pairwise(kept):
        if one == other:
            raise InputError(
                f"the size class {one} is repeated ({first.place} and {second.place}); keep one"
            )
        if one.overlaps(other):
            raise UnclearError(
                f"the classes {quote(first.label)} ({first.place}) and {quote(second.label)} "
                f"({second.place}) overlap",
                "correct their bounds, which are both included, or leave out a subtotal, as in {}",
                "skip",
                (second if one.low == other.low else first).label,
            )


def _require_no_date_numbers(kept: list[tuple[SizeClass, Entry]]) -> None:
    if any(size_class.low != size_class.high for size_class, _ in kept):
        for size_class, entry in kept:
            if is_bare(entry.label) and size_class.low in _DATE_NUMBERS:
                raise InputError(f"{entry.place}: {quote(entry.label)} {DATE_ADVICE}")


def _require_numbers(entries: list[Entry]) -> None:
    for entry in entries:
        if not is_number(entry.weight):
            absent = not entry.weight or is_missing(entry.weight)
            problem = "missing" if absent else "not a number"
            shown = f" ({quote(entry.weight)})" if entry.weight else ""
            cause = f"{entry.place}: the weight of {quote(entry.label)} is {problem}{shown}"
            if not any(is_number(other.weight) for other in entries):
                raise InputError(f"{cause}, as are all the others; choose other rows or columns")
            advice = "write a number (0 for none), or leave the class out with {}"
            raise UnclearError(cause, advice, "skip", entry.label)
    marked = ["%" in entry.weight for entry in entries if entry.weight != "0"]
    if any(marked) and not all(marked):
        shown = listing(entry.weight for entry in entries)
        raise InputError(f"only some weights are percentages ({shown}); write all in one unit")


def is_whole(total: float) -> bool:
    """Whether weights with this sum are all of the fractions, or all of the percentages."""
    return any(math.isclose(total, whole, rel_tol=_ROUNDING) for whole in (1, 100))


def _require_total(entry: Entry, total: float, known: float, with_unknown: float) -> None:
    if any(math.isclose(total, value, rel_tol=_ROUNDING) for value in (known, with_unknown)):
        return
    if not entry.label:
        raise _unreadable(entry)
    if not is_whole(with_unknown) or is_whole(total):  # shares may stand beside a total count
        raise UnclearError(
            f"{entry.place}: {quote(entry.label)} is {total:,.10g}, but the classes add up to "
            f"{with_unknown:,.10g}",
            "look for a missing class, or if this is not their total give {}",
            "skip",
            entry.label,
        )


def require_groups(series: Series, titles: list[str]) -> None:
    """Ask what the weights count, if a text speaks of people before it speaks of groups."""
    texts = [(caption, words.PEOPLE) for caption in series.captions]
    if not any(map(words.GROUPS.within, series.captions)):
        texts += [(title, words.PEOPLE_BY) for title in titles]
    for text, phrase in texts:
        people = phrase.pattern.search(fold(text))
        if people and not words.GROUPS.within(fold(text)[: people.start()]):
            cause = f"{quote(text)} suggests that the weights count people and not groups"
            raise UnclearError(cause, "give {} or {}", "counts", "people", "groups")
