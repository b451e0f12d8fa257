"""One count for each time, out of the reports of several regions or sources."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise

from epilayers.support.errors import InputError
from epilayers.tables.cells import listing, quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.columns import is_key, sample
from epilayers.tables.counts.layout import Report, Reports
from epilayers.tables.counts.line_list import require_no_serial_numbers
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.counts.sums import (
    date_columns,
    label,
    member,
    parts_of,
    require_addable,
    several_series,
)
from epilayers.tables.named import parse_counts
from epilayers.tables.numerals import is_number
from epilayers.tables.options import Hint, UnclearError
from epilayers.tables.words import CODE

_PICKS: dict[str, Callable[[list[float]], float]] = {
    "max": max,
    "min": min,
    "first": lambda values: values[0],
    "last": lambda values: values[-1],
    "latest": lambda values: values[-1],
}


def one_series(
    found: Reports, options: CountOptions, notes: list[str], warnings: list[str]
) -> dict[float, float]:
    """The count at each time from ``from`` to ``to`` that has one, in order."""
    reports = _within(found, options)
    filled = [report for report in reports if report.text]
    cells = [(report.place, report.text) for report in filled]
    values = parse_counts(cells, options.decimal, found.table.separator)
    by_place = {report.place: value for report, value in zip(filled, values, strict=True)}
    if options.combine in (None, "sum") and not (options.disjoint or options.cumulative):
        require_no_serial_numbers(found)
    if options.combine == "sum":
        return _add_up(found, reports, by_place, options, notes, warnings)
    if options.combine is None:
        _require_one(found, filled, by_place, options)
    if options.combine == "latest":
        filled = _by_issue(found, filled)
    by_time = defaultdict(list)
    for report in filled:
        by_time[report.time].append(by_place[report.place])
    if shared := sum(len(each) > 1 for each in by_time.values()):
        notes.append(f"{shared:,} times have several rows, and take the {options.combine}")
    series = {time: _PICKS[options.combine or "first"](by_time[time]) for time in sorted(by_time)}
    if options.missing == "zero" and not options.cumulative:
        return {time: series.get(time, 0.0) for time in sorted({r.time for r in reports})}
    return series


def _within(found: Reports, options: CountOptions) -> list[Report]:
    """A running total also keeps the step before ``from``, on which its first count rests."""
    clock = found.clock
    times = sorted({report.time for report in found.reports if report.text})
    if not times:
        raise InputError(f"the rows chosen have no number in {quote(found.name)}")
    low = -math.inf if options.from_ is None else clock.bound("from", options.from_)
    high = math.inf if options.to is None else clock.bound("to", options.to)
    if not any(low <= time <= high for time in times):
        window = " ".join(f"{key} {x}" for key in ("from", "to") if (x := getattr(options, key)))
        raise InputError(
            f"there is no count {window}; the counts run from {clock.show(times[0])} to "
            f"{clock.show(times[-1])}"
        )
    if options.cumulative and (earlier := [time for time in times if time < low]):
        step = 31 if clock.form == "months" else min(b - a for a, b in pairwise(times))
        low = earlier[-1] if low - earlier[-1] <= step else low
    return [report for report in found.reports if low <= report.time <= high]


def _keys(found: Reports, reports: list[Report]) -> list[int]:
    """The columns that tell apart the rows of one time, or else one that names several series."""
    table, rows = found.table, list({report.row.line: report.row for report in reports}.values())
    times = Counter(report.time for report in reports)
    ranks = {}
    for column in found.others:
        title, distinct = spaced(table.title(column)), len({row.cell(column) for row in rows})
        is_text = not any(map(is_number, sample(rows, column)))
        is_few = distinct <= max(times.values())
        if distinct > 1 and is_key(table, column):
            ranks[column] = 0 if is_text or is_few or words.KEY.are(title) else 3
        elif distinct > 1 and (is_text or is_few):
            ranks[column] = 1 if is_text or CODE.within(title) else 2
    keys: list[int] = []
    told = len(times)
    for column in sorted(ranks, key=ranks.__getitem__):
        finer = len({(r.time, member(r, [*keys, column])) for r in reports})
        if finer > told and ranks[column] < 3:
            keys, told = [*keys, column], finer
    spliced = (c for c in ranks if ranks[c] == 0 and len({row.cell(c) for row in rows} - {""}) > 1)
    return keys or list(spliced)[:1]


def _require_one(
    found: Reports, reports: list[Report], values: dict[str, float], options: CountOptions
) -> None:
    """Offer each way to one series that the numbers allow."""
    keys = _keys(found, reports)
    if not keys and len({report.time for report in reports}) == len(reports):
        return
    names = [found.table.name(column) for column in keys]
    are_sources = any(words.SOURCE.within(spaced(name)) for name in names)
    if not are_sources:
        require_addable(found, reports, values, keys, options)
    longest = Counter(member(report, keys) for report in reports).most_common(1)[0][0]
    readings = {"choose one, as in {}": Hint(where=dict(zip(names, longest, strict=True)))}
    if are_sources:
        readings["take the largest count of each time with {}"] = Hint(combine="max")
    elif len(date_columns(found, reports, keys)) == 1:
        readings = {
            "if a later row restates the count, give {}": Hint(combine="latest"),
            "if it adds new cases, {}": Hint(combine="sum"),
        }
    else:
        readings["add them up with {}"] = Hint(combine="sum")
    raise UnclearError(
        several_series(found, reports, keys), ", or ".join(readings), "", *readings.values()
    )


def _by_issue(found: Reports, reports: list[Report]) -> list[Report]:
    """In the order of the dates on which they were issued."""
    keys = _keys(found, reports)
    issued = date_columns(found, reports, keys or found.others)
    if len(issued) != 1:
        raise InputError(
            "the latest count of a time is found by a second column of dates, and the table has "
            f"{len(issued) or 'none'}"
        )
    if others := [found.table.name(column) for column in keys if column not in issued]:
        cause = f"the table has several series, by {listing(others)}"
        raise UnclearError(cause, "choose one with {}", "where", dict.fromkeys(others, "VALUE"))
    (dates,) = issued.values()
    return [reports[index] for index in sorted(range(len(reports)), key=dates.__getitem__)]


def _add_up(
    found: Reports,
    reports: list[Report],
    values: dict[str, float],
    options: CountOptions,
    notes: list[str],
    warnings: list[str],
) -> dict[float, float]:
    """A time at which one of the series has no count has no sum."""
    keys = _keys(found, reports)
    if not options.disjoint:
        filled = [report for report in reports if report.text]
        warnings += require_addable(found, filled, values, keys, options)
    parts = parts_of(reports, values, keys)
    times = sorted({report.time for report in reports if report.text})
    series = dict.fromkeys(times, 0.0)
    holes = {r.time: member(r, keys) for r in reports if not r.text and r.time in series}
    for name, part in parts.items():
        value = 0.0
        for time in times:
            if time not in part:
                holes.setdefault(time, name)
            value = part.get(time, value if options.cumulative else 0.0)
            series[time] += value
    if holes and options.missing is None:
        time = min(holes)
        cause = (
            f"{listing(holes[time]) or 'a row'} has no count for {found.clock.show(time)}, and the "
            f"sum is incomplete at {len(holes):,} of the {len(times):,} times"
        )
        advice = "leave those times out with {}, or if no count means no case give {}"
        raise UnclearError(cause, advice, "missing", "skip", "zero")
    names = listing(map(found.table.name, keys))
    added = f"the sum of the {len(parts):,} series of {names}: {listing(map(label, parts), 30)}"
    notes.append(added if keys else "the rows of each time are added up")
    if options.missing == "zero":
        return series
    if len(holes) == len(times):
        raise InputError(
            f"no time has a count for all the series of {names}; choose some with where"
        )
    return {time: value for time, value in series.items() if time not in holes}
