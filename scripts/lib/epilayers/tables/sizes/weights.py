"""Check labels and weights as they were written, and turn them into classes and numbers."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice, pairwise

from epilayers.support.errors import InputError
from epilayers.tables.cells import STATED, is_missing, listing, matches, quote
from epilayers.tables.numerals import Cells, is_number, readings, unclear_mark
from epilayers.tables.options import COLUMN, LABEL, SIZES, Hint, UnclearError
from epilayers.tables.sizes import words
from epilayers.tables.sizes.classes import (
    FORMS,
    SizeClass,
    is_bare,
    is_date,
    numbers_in,
    parse_class,
)
from epilayers.tables.sizes.entries import Entry, Series, gaps, is_skipped, is_summary, names_total
from epilayers.tables.sizes.layout import DATE_ADVICE
from epilayers.tables.sizes.options import Options
from epilayers.tables.sizes.stated import require_used, state
from epilayers.tables.words import STATISTIC

# Published figures are rounded, so their sum may miss their total by this share of it.
_ROUNDING = 0.02
# A larger share of the groups is left out only on the user's word.
MATERIAL = 0.05
# The numbers under which spreadsheets keep the dates of 1927 to 2064.
_DATE_NUMBERS = range(10_001, 60_000)


Kept = list[tuple[SizeClass, Entry]]


def read_weights(series: Series, options: Options) -> tuple[dict[SizeClass, float], list[Entry]]:
    """The weight of each class, and the entries that are left out."""
    labels = [entry.label for entry in series.entries]
    require_used(labels, options.classes)
    # "1 person" is skipped as 1, unless that is meant for another label, such as "One-person".
    loose = [name for name in options.skip if not any(matches(label, name) for label in labels)]
    # Surveys write 99 for no answer, which shows beside households.
    codes = {"99", "999", "9999"} if series.origin else set()
    if any(c.top > 20 for c in map(parse_class, set(labels) - codes) if c) or set(labels) <= codes:
        codes = set()
    kept, skipped, rest = [], [], []
    for written in series.entries:
        entry = written._replace(label=state(written.label, options.classes))
        if is_skipped(entry.label, loose) or any(matches(entry.label, s) for s in options.skip):
            skipped.append(entry)
        elif entry.label in codes or (series.doubt and is_bare(entry.label)):
            rest.append(entry)
        elif found := parse_class(entry.label):
            kept.append((found, entry))
        elif entry.label or written is series.entries[-1]:
            rest.append(entry)
        else:
            raise InputError(f"{entry.place}: the weight {quote(entry.weight)} has no size")
    kept.sort(key=lambda pair: (pair[0].low, pair[0].top))
    _require_no_date_numbers(kept)
    value = _values([entry for _, entry in kept], rest, skipped, options.decimal)
    _require_understood(kept, rest, value, series.doubt, stated=bool(options.classes))
    if not kept:
        raise InputError("the law is empty: no size class is left")
    _require_one_unit([entry for _, entry in kept])

    weights: dict[SizeClass, float] = {}
    for size_class, entry in kept:
        weights[size_class] = weights.get(size_class, 0.0) + value[entry]
    unknown = [entry for entry in rest if words.UNKNOWN_SIZE.within(entry.label) and entry in value]
    _require_totals(weights, [e for e in rest if e in value], unknown + skipped, value)
    _require_little_lost(kept, unknown, value)
    return weights, skipped + rest


def parse_weights(cells: Cells, decimal: str | None) -> list[float]:
    """1,234 beside 5,678 gives one law under either decimal mark; beside 567 it does not."""
    first, *others = readings(cells, decimal, "weights")
    for (place, text), value in zip(cells, first, strict=True):
        if not 0 <= value < 1e100:
            raise InputError(f"{place}: the weight is {quote(text)}; it must be from 0 to 1e100")
    for other in others:
        ratios = [point / comma for point, comma in zip(first, other, strict=True) if comma]
        if not all(math.isclose(ratio, ratios[0]) for ratio in ratios):
            raise unclear_mark(cells, first, other)
    return first


def _values(
    entries: list[Entry], rest: list[Entry], skipped: list[Entry], decimal: str | None
) -> dict[Entry, float]:
    """The weights that are numbers. One that is no part of the law need not suit the others."""

    def parse(chosen: list[Entry]) -> dict[Entry, float]:
        chosen = [entry for entry in chosen if is_number(entry.weight)]
        cells = [(entry.place, entry.weight) for entry in chosen]
        return dict(zip(chosen, parse_weights(cells, decimal), strict=True))

    rest = [entry for entry in rest if not STATISTIC.within(entry.label)]
    with suppress(InputError):
        return parse(entries + rest + skipped)
    return parse(entries + [entry for entry in rest if is_summary(entry.label) or not entry.label])


def _require_understood(
    kept: Kept, rest: list[Entry], value: dict[Entry, float], doubt: str, *, stated: bool
) -> None:
    """Name every label that is in the way. Advise a skip only where it cannot lose a class."""
    classes = [size_class for size_class, _ in kept]
    holes = gaps(classes)
    is_complete = not holes and any(size_class.high is None for size_class in classes)
    known = sum(value.get(entry, 0) for _, entry in kept)
    totals = [value[entry] for entry in rest if names_total(entry.label) and entry in value]
    misses = [
        abs(total - known) for total in totals if math.isclose(total, known, rel_tol=_ROUNDING)
    ]
    next_sizes = {size_class.top + 1 for size_class in classes} - {c.low for c in classes}
    causes: list[str] = []
    spare: list[Entry] = []
    unread: list[Entry] = []

    for entry in rest:
        if is_date(entry.label):
            raise InputError(f"{entry.place}: {quote(entry.label)} {DATE_ADVICE}")
        # "Total_3up" is no total beside 1 and 2, and "Media" may stand between small and large.
        in_gap = stated and holes and STATISTIC.are(entry.label)
        if not entry.label or (
            is_summary(entry.label) and not in_gap and not numbers_in(entry.label) & next_sizes
        ):
            continue
        is_outside = any(miss < value.get(entry, 0) / 2 for miss in misses)
        if not (is_outside and entry.label.endswith(":")):  # the heading of a block of classes
            (spare if is_complete or is_outside else unread).append(entry)
    if len(spare + unread) == 1 and not doubt:
        causes += [f"{e.place}: {quote(e.label)} is not a size class" for e in spare + unread]
    elif spare or unread:
        causes.append(doubt or f"{listing(e.label for e in spare + unread)} are not size classes")

    absent = [entry for _, entry in kept if entry not in value]
    if absent:
        first = absent[0]
        problem = "missing" if not first.weight or is_missing(first.weight) else "not a number"
        shown = f" ({quote(first.weight)})" if first.weight else ""
        cause = f"{first.place}: the weight of {quote(first.label)} is {problem}{shown}"
        if len(absent) == len(kept):
            raise InputError(f"{cause}, as are all the others; choose other rows or columns")
        others = f", as are those of {listing(e.label for e in absent[1:])}" if absent[1:] else ""
        causes.append(f"{cause}{others} (write a number, 0 for none)")

    # Blocks, such as family and other households, add up if the total says so.
    do_add = any(miss <= 1e-3 * known for miss in misses)
    for cause, subtotal, pair in islice(_clashes(kept, value, do_add=do_add), 30):
        causes.append(cause)
        spare += [subtotal] if subtotal else []
        unread += [] if subtotal else pair
    if not causes:
        return
    advice: dict[str, Hint] = {}
    if spare:
        advice["leave out what the other classes cover with {}"] = Hint(
            skip=list(dict.fromkeys(entry.label.partition(STATED)[0] for entry in spare))
        )
    if unread:
        names = list(dict.fromkeys(entry.label.partition(STATED)[0] for entry in unread))[:30]
        advice[f"state the sizes of each class (such as {FORMS}) with {{}}"] = Hint(
            classes=dict.fromkeys(names, SIZES)
        )
    if absent or (unread and not doubt):
        advice["what is no class of groups goes out with {}"] = Hint(skip=LABEL)
    raise UnclearError("; ".join(causes[:8]), "; ".join(advice), "", *advice.values())


def _clashes(
    kept: Kept, value: dict[Entry, float], *, do_add: bool
) -> Iterator[tuple[str, Entry | None, list[Entry]]]:
    """Classes that overlap, and the one of them that only repeats others, if its weight says so."""
    for (one, first), (other, second) in pairwise(kept):
        places = f"{first.place} and {second.place}"
        if one == other:
            are_named = first.label != second.label
            if do_add or (are_named and STATED in first.label and STATED in second.label):
                continue
            if not are_named or value.get(first) != value.get(second):
                cause = f"the size class {one} is repeated ({places})"
                advice = "keep one; if each row is a group, give {}; if each row is a person, {}"
                by_rows = (Hint(rows=kind, size_column=COLUMN) for kind in ("groups", "people"))
                raise UnclearError(cause, advice, "", *by_rows)
            yield f"the size class {one} is repeated ({places})", second, []
        elif one.overlaps(other):
            wide, outer = (other, second) if one.low == other.low else (one, first)
            inner = [e for c, e in kept if c != wide and wide.low <= c.low and c.top <= wide.top]
            parts = sum(value.get(entry, 0) for entry in inner)
            is_sum = len(inner) > 1 and math.isclose(value.get(outer, -1), parts, rel_tol=_ROUNDING)
            cause = f"the classes {quote(first.label)} and {quote(second.label)} overlap ({places})"
            yield f"{cause}, as both bounds count", outer if is_sum else None, [first, second]


def _require_no_date_numbers(kept: Kept) -> None:
    if any(size_class.low != size_class.high for size_class, _ in kept):
        for size_class, entry in kept:
            if is_bare(entry.label) and size_class.low in _DATE_NUMBERS:
                raise InputError(f"{entry.place}: {quote(entry.label)} {DATE_ADVICE}")


def _require_one_unit(entries: list[Entry]) -> None:
    marked = ["%" in entry.weight for entry in entries if entry.weight != "0"]
    if any(marked) and not all(marked):
        shown = listing(entry.weight for entry in entries)
        raise InputError(f"only some weights are percentages ({shown}); write all in one unit")


def is_whole(total: float) -> bool:
    """Whether weights with this sum are all of the fractions, or all of the percentages."""
    return any(math.isclose(total, whole, rel_tol=_ROUNDING) for whole in (1, 100))


def _require_totals(
    weights: dict[SizeClass, float],
    rest: list[Entry],
    parts: list[Entry],
    value: dict[Entry, float],
) -> None:
    """A total may count any of ``parts``: the groups of unknown size, and what is skipped."""
    known, extra = sum(weights.values()), [value[entry] for entry in parts if entry in value]
    sums = [known + sum(extra)]
    sums += [known + sum(some) for count in range(4) for some in combinations(extra[:20], count)]
    totals = [entry for entry in rest if names_total(entry.label)]
    wrong = [
        entry
        for entry in totals
        if not any(math.isclose(value[entry], each, rel_tol=_ROUNDING) for each in sums)
        # Shares may stand beside a total count.
        and (
            not entry.label
            or is_whole(value[entry])
            or not any(map(is_whole, sums))
            or (numbers_in(entry.label) and value[entry] < known)
        )
    ]
    if not wrong:
        return
    first = wrong[0]
    if not first.label:
        raise InputError(f"{first.place}: the weight {quote(first.weight)} has no size")
    cause = (
        f"{first.place}: {quote(first.label)} is {value[first]:,.10g}, but the classes add up to "
        f"{known:,.10g}"
    )
    is_complete = not gaps(weights) and any(size_class.high is None for size_class in weights)
    if len(wrong) < len(totals) or (is_complete and not parts):
        advice = "correct the table, or if this is not their total give {}"
        raise UnclearError(cause, advice, "skip", [entry.label for entry in wrong])
    advice = "look for a missing class; state one with {}; what is not their total goes out with {}"
    raise UnclearError(cause, advice, "classes", {LABEL: SIZES}, Hint(skip=LABEL))


def _require_little_lost(kept: Kept, unknown: list[Entry], value: dict[Entry, float]) -> None:
    lost = [e for size_class, e in kept if size_class.top == 0 and STATED not in e.label] + unknown
    whole = sum(value[entry] for entry in [*(entry for _, entry in kept), *unknown])
    if (share := sum(value[entry] for entry in lost) / (whole or 1)) > MATERIAL:
        labels = [entry.label for entry in lost if value[entry]]
        cause = f"{100 * share:.3g}% of the weight has size 0 or no known size ({listing(labels)})"
        advice = "leave it out with {}, or state sizes with {}"
        # 0, 1, 2 may number the classes, or count the staff beside an owner.
        is_plain = all(is_bare(entry.label) for _, entry in kept) and lost != unknown
        raise UnclearError(
            cause, advice, "skip", LABEL if is_plain else labels, Hint(classes={LABEL: SIZES})
        )
