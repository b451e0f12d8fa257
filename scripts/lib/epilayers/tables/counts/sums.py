"""Whether the rows of each time may be added up. Their numbers decide, as names can be anything."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epilayers.support.arrays import Floats
from epilayers.tables.cells import listing, quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.dates import is_date, plain_date
from epilayers.tables.counts.layout import Report, Reports
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.options import Hint, UnclearError
from epilayers.tables.words import SUMMARY

Member = tuple[str, ...]
Parts = dict[Member, dict[float, float]]

# How far a series may be from a sum, as a share of its cases, and be taken for its total. Among
# many subsets one may come close by chance, so they are held to more than the sum of all others.
_OF_ALL, _OF_SOME, _DOUBTFUL = 0.05, 0.01, 0.2
_MOST_SEARCHED = 300  # series


class _Total(NamedTuple):
    member: Member
    parts: list[Member]
    gap: float


def member(report: Report, keys: list[int]) -> Member:
    return tuple(report.row.cell(column) for column in keys)


def label(name: Member) -> str:
    return ", ".join(name)


def parts_of(reports: list[Report], values: dict[str, float], keys: list[int]) -> Parts:
    """The counts of each series by time. ``values`` has the count at each place."""
    parts: Parts = defaultdict(dict)
    for report in reports:
        part = parts[member(report, keys)]
        if report.text:
            part[report.time] = part.get(report.time, 0.0) + values[report.place]
    return parts


def several_series(found: Reports, reports: list[Report], keys: list[int]) -> str:
    return "the table has several series: " + "; ".join(
        f"{quote(found.table.name(key))} holds {listing(each.row.cell(key) for each in reports)}"
        for key in keys
    )


def date_columns(
    found: Reports, reports: list[Report], columns: list[int]
) -> dict[int, list[float]]:
    """Those of the columns that hold a date in each row, with these dates."""
    dated = {}
    for column in (c for c in columns if is_date(reports[0].row.cell(c))):
        cells = [report.row.cell(column) for report in reports]
        read = {cell: plain_date(cell) or found.clock.read(cell) for cell in set(cells)}
        if None not in read.values():
            dated[column] = [read[cell] or 0 for cell in cells]
    return dated


def require_addable(
    found: Reports,
    reports: list[Report],
    values: dict[str, float],
    keys: list[int],
    options: CountOptions,
) -> list[str]:
    """Refuse rows that may hold the same cases, with what to do instead. Returns lesser doubts."""
    _require_told_apart(found, reports, keys)
    if not keys:
        return []
    has_ids = len({member(report, keys) for report in reports}) == len(reports) > 5
    if (
        has_ids
        and reports[0].time != reports[-1].time
        and not words.CASES.within(spaced(found.name))
    ):
        cause = f"each row has its own {listing(map(found.table.name, keys))}, as in a line list"
        cause += f", and {quote(found.name)} may not count cases"
        advice = "if each row is one case, give {}; if it holds that many, {}"
        added = Hint(combine="sum", disjoint=True, missing="zero")
        raise UnclearError(cause, advice, "rows", "cases", added)
    if not options.cumulative:
        _require_not_restated(found, reports, values, keys)
    parts = parts_of(reports, values, keys)
    # A total over one column shows most clearly once the other columns are summed out.
    views = {(c,): parts_of(reports, values, [c]) for c in keys if keys[1:]} | {tuple(keys): parts}
    totals = {columns: _totals(view, options) for columns, view in views.items()}
    if any(total.gap <= _OF_ALL for each in totals.values() for total in each):
        raise _counted_twice(found, several_series(found, reports, keys), keys, views, totals)
    doubts = [
        f"{quote(label(total.member))} is within {total.gap:.0%} of the sum of the other series; "
        "if it is their total, choose it alone with where"
        for total in totals[tuple(keys)]
    ]
    seen: dict[tuple[tuple[float, float], ...], Member] = {}
    for name, part in parts.items():
        if sum(part.values()) >= 50 and seen.setdefault(tuple(part.items()), name) != name:
            twin = seen[tuple(part.items())]
            doubts.append(
                f"{listing(map(label, (twin, name)))} have the same counts; both are added"
            )
    return doubts


def _require_told_apart(found: Reports, reports: list[Report], keys: list[int]) -> None:
    seen: dict[tuple[float, Member], Report] = {}
    for report in reports:
        if (first := seen.setdefault((report.time, member(report, keys)), report)) is report:
            continue
        when = found.clock.show(report.time)
        cause = f"nothing tells {first.place} and {report.place} apart, which are both of {when}"
        names = [found.table.name(column) for column in keys]
        choice = {"where": dict.fromkeys(names, "VALUE")} if keys else {}
        readings = {
            "if the later replaces the earlier, give {}": Hint(**choice, combine="last"),
            "if they count different cases, {}": Hint(combine="sum", disjoint=True),
        }
        if not words.CASES.within(spaced(found.name)):
            readings["if each row is one case, {}"] = Hint(rows="cases")
        raise UnclearError(cause, "; ".join(readings), "", *readings.values())


def _require_not_restated(
    found: Reports, reports: list[Report], values: dict[str, float], keys: list[int]
) -> None:
    """In a reporting triangle, a day's count grows from each date of issue to the next."""
    for column, dates in date_columns(found, reports, keys).items():
        rest = [key for key in keys if key != column]
        name, times = found.table.name(column), [report.time for report in reports]
        is_issue = sum(dates) >= sum(times)  # otherwise the times are the dates of issue
        events, issues = (times, dates) if is_issue else (dates, times)
        versions = sorted(
            (member(report, rest), event, issue, values[report.place])
            for report, event, issue in zip(reports, events, issues, strict=True)
        )
        changes = [two[3] - one[3] for one, two in pairwise(versions) if one[:2] == two[:2]]
        if len(changes) >= 4 and 10 * sum(change < 0 for change in changes) < len(changes):
            event, issue = (found.clock.title, name) if is_issue else (name, found.clock.title)
            cause = (
                f"the count of a date in {quote(event)} hardly ever falls from one date in "
                f"{quote(issue)} to the next, so the rows restate it, and cannot be added up"
            )
            hint = Hint(combine="latest") if is_issue else Hint(time_column=name, combine="latest")
            raise UnclearError(cause, "take the last statement with {}", "", hint)


def _totals(parts: Parts, options: CountOptions) -> list[_Total]:
    """The series that are about the sum of others, from the smallest."""
    names = sorted(parts, key=lambda name: sum(parts[name].values()))
    times = sorted({time for part in parts.values() for time in part})
    if len(names) < 2 or 20 * sum(map(len, parts.values())) < len(names) * len(times):
        return []  # rows with ids of their own are no series
    counts = np.array([[parts[name].get(time, np.nan) for time in times] for name in names])
    if options.cumulative and len(times) > 1:
        counts = np.diff(counts)
    totals: list[_Total] = []
    leaves: list[int] = []
    for index, name in enumerate(names):
        is_last = index == len(names) - 1
        is_named = any(SUMMARY.are(cell) and len(cell) > 1 for cell in name)
        found = None
        if is_last or len(names) <= _MOST_SEARCHED:
            known = ~np.isnan(counts[index])
            others = np.nan_to_num(counts[leaves][:, known])
            found = _sum_among(others, counts[index, known], is_last=is_last)
        if found is None and is_named and index:
            found = np.arange(len(leaves)), _OF_ALL
        if found is None:
            leaves.append(index)
        else:
            gap = min(found[1], _OF_ALL) if is_named else found[1]
            totals.append(_Total(name, [names[leaves[n]] for n in found[0]], gap))
    return totals


def _sum_among(others: Floats, total: Floats, *, is_last: bool) -> tuple[np.ndarray, float] | None:
    """Which of ``others`` add up to about ``total``, and how far off they are."""
    cases, times = np.abs(total).sum(), np.count_nonzero(total)
    if len(others) < 2 or cases < 15:
        return None

    def gap(summed: Floats) -> float:
        return float(np.abs(summed - total).sum() / cases)

    if min(map(gap, others)) < 2 * gap(others.sum(axis=0)) <= 2 * _DOUBTFUL:
        return None  # it is as much like one of them as like their sum
    everything, whole = np.arange(len(others)), others.sum(axis=0)
    if is_last and (gap(whole) <= _OF_ALL if cases >= 50 else gap(whole) == 0 and times >= 4):
        return everything, gap(whole)
    if times >= 5 and cases >= 50:
        # A nation, its regions and their districts hold each case three times.
        levels = round(whole.sum() / cases)
        if is_last and 1 < levels <= len(others) / 2 and gap(whole / levels) <= _OF_SOME:
            return everything, gap(whole / levels)
        from scipy.optimize import nnls

        scale = 1 / np.sqrt(np.abs(total) + 1)
        try:
            weights = nnls((others * scale).T, total * scale, maxiter=30 * len(others))[0]
        except RuntimeError:
            weights = np.zeros(len(others))
        chosen = np.flatnonzero(weights > 0.5)
        summed = others[chosen].sum(axis=0)
        # Separate series differ by their Poisson noise at least, which makes this about 1.
        noise = np.sum((summed - total) ** 2 / (np.abs(summed) + np.abs(total) + 1)) / times
        allowed = _OF_ALL if times >= 15 and noise <= 0.2 else _OF_SOME
        if len(chosen) > 1 and gap(summed) <= allowed:
            return chosen, gap(summed)
    return (everything, gap(whole)) if is_last and _OF_ALL < gap(whole) <= _DOUBTFUL else None


def _counted_twice(
    found: Reports,
    series: str,
    keys: list[int],
    views: dict[tuple[int, ...], Parts],
    totals: dict[tuple[int, ...], list[_Total]],
) -> UnclearError:
    """Offer the largest series alone, and the sum of the parts if that is all there is to it."""
    totals = {key: [t for t in each if t.gap <= _OF_ALL] for key, each in totals.items()}
    by_column = {key[0]: each for key, each in totals.items() if len(key) == 1 and each}
    shown = [total for each in by_column.values() for total in each] or totals[tuple(keys)]
    cause = "; ".join(
        f"{quote(label(total.member))} is {'about ' * (total.gap > 0)}the total of "
        f"{listing(map(label, total.parts))}"
        for total in shown[-3:]
    )
    cause = f"{series}. A sum of all would count each case twice, as {cause}"
    parts, names = views[tuple(keys)], [found.table.name(column) for column in keys]
    largest = max(
        (t.member for t in totals[tuple(keys)]), default=None, key=lambda m: sum(parts[m].values())
    )
    choice = dict(zip(names, largest or ["VALUE"] * len(keys), strict=True))
    readings = {"choose one series, as in {}": Hint(where=choice)}
    leaves = {
        found.table.name(column): [
            name for (name,) in views[(column,)] if (name,) not in [total.member for total in each]
        ]
        for column, each in by_column.items()
    }
    if not leaves or any(total.gap for total in shown) or max(map(len, leaves.values())) > 30:
        leaves = {name: ["VALUE", "VALUE"] for name in leaves or names}
    readings["list the parts to be added, as in {}"] = Hint(where=leaves, combine="sum")
    return UnclearError(cause, ", or ".join(readings), "", *readings.values())
