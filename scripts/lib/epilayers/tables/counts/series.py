"""One count for each time, out of the reports of several regions or sources."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import pairwise

from epilayers.support.errors import InputError
from epilayers.tables.cells import listing, quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.layout import Report, Reports, is_key, sample
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.named import parse_counts
from epilayers.tables.numerals import is_number
from epilayers.tables.options import Hint, UnclearError
from epilayers.tables.words import CODE, SUMMARY

_PICKS: dict[str, Callable[[list[float]], float]] = {
    "max": max,
    "min": min,
    "first": lambda values: values[0],
    "last": lambda values: values[-1],
}
Member = tuple[str, ...]


def one_series(found: Reports, options: CountOptions, notes: list[str]) -> dict[float, float]:
    """The count at each time from ``from`` to ``to`` that has one, in order."""
    reports = _within(found, options)
    filled = [report for report in reports if report.text]
    cells = [(report.place, report.text) for report in filled]
    values = parse_counts(cells, options.decimal, found.table.separator)
    if options.combine == "sum":
        by_place = {report.place: value for report, value in zip(filled, values, strict=True)}
        return _add_up(found, reports, by_place, options, notes)
    if options.combine is None:
        _require_one(found, filled)
    by_time = defaultdict(list)
    for report, value in zip(filled, values, strict=True):
        by_time[report.time].append(value)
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
        finer = len({(r.time, _member(r, [*keys, column])) for r in reports})
        if finer > told and ranks[column] < 3:
            keys, told = [*keys, column], finer
    spliced = (c for c in ranks if ranks[c] == 0 and len({row.cell(c) for row in rows} - {""}) > 1)
    return keys or list(spliced)[:1]


def _member(report: Report, keys: list[int]) -> Member:
    return tuple(report.row.cell(column) for column in keys)


def _require_one(found: Reports, reports: list[Report]) -> None:
    if keys := _keys(found, reports):
        names = [found.table.name(column) for column in keys]
        held = "; ".join(
            f"{quote(name)} holds {listing(report.row.cell(column) for report in reports)}"
            for name, column in zip(names, keys, strict=True)
        )
        longest = Counter(_member(report, keys) for report in reports).most_common(1)[0][0]
        choice = Hint(where=dict(zip(names, longest, strict=True)))
        cause = f"the table has several series: {held}"
        if any(words.SOURCE.within(spaced(name)) for name in names):
            advice = "choose one, as in {}, or take the largest count of each time with {}"
            raise UnclearError(cause, advice, "combine", choice, "max")
        advice = "choose one, as in {}, or add them up with {}"
        raise UnclearError(cause, advice, "combine", choice, "sum")
    seen: dict[float, Report] = {}
    for report in reports:
        if (first := seen.setdefault(report.time, report)) is not report:
            when = found.clock.show(report.time)
            cause = f"{first.place} and {report.place} both give a count for {when}"
            advice = "if the later replaces the earlier give {}; if they are parts of one count, {}"
            raise UnclearError(cause, advice, "combine", "last", "sum")


def _add_up(
    found: Reports,
    reports: list[Report],
    values: dict[str, float],
    options: CountOptions,
    notes: list[str],
) -> dict[float, float]:
    """A time at which one of the series has no count has no sum."""
    keys = _keys(found, reports)
    parts: dict[Member, dict[float, float]] = defaultdict(dict)
    for report in reports:
        part = parts[_member(report, keys)]
        if report.text:
            part[report.time] = part.get(report.time, 0.0) + values[report.place]
    times = sorted({report.time for report in reports if report.text})
    series = dict.fromkeys(times, 0.0)
    holes = {r.time: _member(r, keys) for r in reports if not r.text and r.time in series}
    for member, part in parts.items():
        value = 0.0
        for time in times:
            if time not in part:
                holes.setdefault(time, member)
            value = part.get(time, value if options.cumulative else 0.0)
            series[time] += value
    _require_no_total(parts, series)
    if holes and options.missing is None:
        time = min(holes)
        cause = (
            f"{listing(holes[time]) or 'a row'} has no count for {found.clock.show(time)}, and the "
            f"sum is incomplete at {len(holes):,} of the {len(times):,} times"
        )
        advice = "leave those times out with {}, or if no count means no case give {}"
        raise UnclearError(cause, advice, "missing", "skip", "zero")
    names = listing(map(found.table.name, keys))
    notes.append(
        f"the sum of the {len(parts):,} series of {names}" if keys else "rows are added up"
    )
    if options.missing == "zero":
        return series
    if len(holes) == len(times):
        raise InputError(
            f"no time has a count for all the series of {names}; choose some with where"
        )
    return {time: value for time, value in series.items() if time not in holes}


def _require_no_total(parts: dict[Member, dict[float, float]], sums: dict[float, float]) -> None:
    for member, part in parts.items():
        is_half = sum(sums.values()) >= 100 and all(
            math.isclose(2 * part.get(time, 0), total, rel_tol=0.01) for time, total in sums.items()
        )
        is_named = any(SUMMARY.are(cell) and len(cell) > 1 for cell in member)
        if (is_half and len(parts) > 2) or (is_named and len(parts) > 1):
            raise InputError(
                f"{listing(member)} is the total of the other rows, so their sum would count each "
                "case twice; choose it alone, or a list of its parts, with where"
            )
