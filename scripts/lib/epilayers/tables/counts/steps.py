"""The span of time that each count covers, and the rises of a running total."""

import calendar
import math
from collections import Counter
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from epilayers.support.errors import InputError
from epilayers.tables.cells import quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.clock import Clock
from epilayers.tables.counts.layout import Reports
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.grid import MAX_ROWS, require_within
from epilayers.tables.named import column_values
from epilayers.tables.options import UnclearError


class Step(NamedTuple):
    start: float
    end: float
    cases: float


class Spacing(NamedTuple):
    """A row covers ``step`` days, of which ``back`` lie before its time.

    Without a step it covers its entry of ``spans``, or else its month.
    """

    step: float | None
    back: float = 0
    spans: dict[float, tuple[float, float]] | None = None

    def covers(self, time: float) -> bool:
        return self.spans is None or time in self.spans

    def span(self, time: float) -> tuple[float, float]:
        if self.spans is not None:
            return self.spans[time]
        if self.step is not None:
            return time - self.back, time - self.back + self.step
        day = date.fromordinal(int(time))
        first = time - day.day + 1
        return first, first + calendar.monthrange(day.year, day.month)[1]


def find_steps(series: dict[float, float], spacing: Spacing, options: CountOptions) -> list[Step]:
    steps = [
        Step(*spacing.span(time), count) for time, count in series.items() if spacing.covers(time)
    ]
    if not steps:
        raise InputError("a row can last until the next only if there is another")
    if options.cumulative:
        if len(steps) == 1:
            raise InputError("a running total needs two times or more to give a count")
        return [Step(one.end, two.end, two.cases - one.cases) for one, two in pairwise(steps)]
    return _with_zeros(steps) if options.missing == "zero" else steps


def find_spacing(
    times: list[float], rows: list[float], clock: Clock, options: CountOptions
) -> Spacing:
    """``times`` have a count and are used. ``rows`` are all the times of the table."""
    if options.step == "next" and not options.cumulative:
        return _until_the_next(rows, clock, options)
    gaps, rows = _gaps(times), [time for time in rows if times[0] <= time <= times[-1]]
    step = None if options.step == "next" else options.step
    step = step or (7 if "weeks" in clock.form else None)
    if step is None and clock.dated and (clock.form == "months" or _are_monthly(rows)):
        return Spacing(None)
    if step is None:
        step = _usual_step(_gaps(rows), clock, cumulative=bool(options.cumulative))
        if not options.cumulative and options.missing is None:
            _require_one_pace(times, step, clock, has_blanks=rows != times)
    if clock.dated and step != int(step):
        raise InputError(f"step is {step:g}; between dates it must be a whole number of days")
    if gaps and min(gaps) < step - 1e-9 and not options.cumulative:
        first = gaps.index(min(gaps))
        raise InputError(
            f"the step is {step:g} days, but {clock.show(times[first])} and "
            f"{clock.show(times[first + 1])} are closer than that"
        )
    if step > 1:
        _require_stamp(clock, options)
    return Spacing(step, max(step - 1, 0) if options.stamp == "end" else 0)


def stated_spacing(found: Reports, options: CountOptions) -> Spacing:
    """Each row has its length in the column ``days``."""
    rows, column = [report.row for report in found.reports], found.table.find("days", "step")
    lengths = column_values(found.table, rows, column, options.decimal)
    spans = sorted((r.time, r.time + days) for r, days in zip(found.reports, lengths, strict=True))
    for (start, end), (following, _) in pairwise([*spans, (math.inf, math.inf)]):
        if not start < end <= following + 1e-6:
            raise InputError(
                f"the count of {found.clock.show(start)} covers {end - start:g} days; that must be "
                "above 0, and end before the next count starts"
            )
    return Spacing(None, spans={start: (start, end) for start, end in spans})


def _require_stamp(clock: Clock, options: CountOptions) -> None:
    if clock.names_steps and options.stamp == "end":
        raise InputError(f"stamp has no meaning where each time is {clock}")
    is_open = options.stamp is None and not clock.names_steps
    if is_open and words.END.within(spaced(clock.title)):
        cause = f"{quote(clock.title)} seems to give the last day of each step, and not the first"
        raise UnclearError(cause, "give {} or {}", "stamp", "end", "start")


def _until_the_next(rows: list[float], clock: Clock, options: CountOptions) -> Spacing:
    """Each row lasts until the next, or since the one before if its time is its last day.

    The row at the open end has a length only if the two weeks beside it have the same days.
    """
    _require_stamp(clock, options)
    sign = -1 if options.stamp == "end" else 1
    edges = sorted(sign * time for time in rows)
    week, before = ([t for t in edges if 0 <= edges[-1] - t - back < 7] for back in (0, 7))
    if week == [time + 7 for time in before]:
        edges.append(week[0] + 7)
    if sign < 0:
        return Spacing(None, spans={-one: (1 - two, 1 - one) for one, two in pairwise(edges)})
    return Spacing(None, spans={one: (one, two) for one, two in pairwise(edges)})


def _gaps(times: list[float]) -> list[float]:
    return [round(after - before, 9) for before, after in pairwise(times)]


def _require_one_pace(times: list[float], step: float, clock: Clock, *, has_blanks: bool) -> None:
    """Many offices went from daily to weekly reports within one file."""
    gaps = _gaps(times)
    for time, *run in zip(times, gaps, gaps[1:], gaps[2:], strict=False):
        if min(run) == max(run) > step:
            cause = (
                f"from {clock.show(time)} the counts are {run[0]:g} days apart, and not {step:g}"
            )
            advice = "if the days between are missing, give {}; if the counts cover them, "
            if not has_blanks:
                raise UnclearError(cause, advice + "{}", "step", _plain(step), "next")
            advice += "keep that part with from and to, and give {}"
            raise UnclearError(cause, advice, "step", _plain(step), _plain(run[0]))


def _are_monthly(times: list[float]) -> bool:
    """Whether all dates are the first of a month, or all the last."""
    days = [date.fromordinal(int(time)) for time in times]
    are_last = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in days)
    return len(days) > 2 and (are_last or all(day.day == 1 for day in days))


def _usual_step(gaps: list[float], clock: Clock, *, cumulative: bool) -> float:
    """Days and weeks are taken as they come. Any other spacing may hide missing rows."""
    if not gaps:
        return 1
    if all(gap % 7 == 0 for gap in gaps) and min(gaps) == 7:
        return 7
    usual, least = Counter(gaps).most_common(1)[0][0], min(gaps)
    if usual == least == 1 or (not clock.dated and len(set(gaps)) == 1):
        return least
    if cumulative:
        return min(least, 1)
    apart = f"{least:g}" + (f" to {max(gaps):g}" if max(gaps) > least else "")
    cause = f"the rows are {apart} days apart, and it is not clear how many days each covers"
    readings: dict[str, float | str] = {}
    if all(math.isclose(gap / least, round(gap / least)) for gap in gaps):
        readings[f"if each covers {least:g}, give {{}}"] = _plain(least)
    if len(set(gaps)) > 1:
        readings["if each lasts until the next, give {}"] = "next"
    if least > 1:
        readings["if each is one day, and the days between are missing, give {}"] = 1
    raise UnclearError(cause, "; ".join(readings), "step", *readings.values())


def _plain(number: float) -> float:
    return int(number) if number == int(number) else number


def _with_zeros(steps: list[Step]) -> list[Step]:
    filled = steps[:1]
    for step in steps[1:]:
        start, length = filled[-1].end, step.end - step.start
        count = round((step.start - start) / length)
        require_within(len(filled) + count, MAX_ROWS, "steps")
        if step.start - start > 1e-9:
            count = count if math.isclose(count * length, step.start - start) else 1
            edges = [start + n * length for n in range(count)] + [step.start]
            filled += [Step(*pair, 0.0) for pair in pairwise(edges)]
        filled.append(step)
    return filled
