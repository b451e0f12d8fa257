"""Labels and weights as they were written, and what kind of label each is."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from epilayers.tables.cells import fold, matches, quote
from epilayers.tables.options import UnclearError
from epilayers.tables.sizes import words
from epilayers.tables.sizes.classes import (
    SizeClass,
    parse_class,
    unnumbered,
)
from epilayers.tables.words import STATISTIC, TOTAL


class Entry(NamedTuple):
    """A label and its weight as they were written, and where."""

    place: str
    label: str
    weight: str


@dataclass(frozen=True)
class Series:
    """The entries of one law. ``captions`` are the texts that say what the weights count.

    ``origin`` is empty for weights that the user has typed, in a mapping.
    ``counts`` is known for rows that were counted. ``doubt`` says why bare labels are no sizes.
    """

    entries: list[Entry]
    origin: str
    captions: list[str]
    counts: str | None = None
    doubt: str = ""
    warning: str = ""


def is_skipped(label: str, skip: Iterable[str]) -> bool:
    size_class = parse_class(label)
    return any(matches(label, s) or (size_class and size_class == parse_class(s)) for s in skip)


def names_total(label: str) -> bool:
    begins = any(TOTAL.begin(text) for text in (label, unnumbered(label), _after_colon(label)))
    return not label or (begins and not STATISTIC.within(label))


def _after_colon(label: str) -> str:
    return label.partition(":")[2]


def is_summary(label: str) -> bool:
    """Whether a label names a total, a mean or the groups of unknown size."""
    is_total = bool(label) and names_total(label)
    return is_total or STATISTIC.within(label) or words.UNKNOWN_SIZE.within(label)


def gaps(classes: Iterable[SizeClass]) -> list[SizeClass]:
    """The sizes below the last class that none covers. The classes are in order."""
    found, top = [], 0.0
    for size_class in classes:
        if size_class.low > top + 1:
            found.append(SizeClass(int(top) + 1, size_class.low - 1))
        top = max(top, size_class.top)
    return found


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
