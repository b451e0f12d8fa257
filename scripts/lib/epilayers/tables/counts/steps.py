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
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.grid import MAX_ROWS, require_within
from epilayers.tables.options import UnclearError


class Step(NamedTuple):
    start: float
    end: float
    cases: float


class Spacing(NamedTuple):
    """A row covers ``step`` days, of which ``back`` lie before its time; or else its month."""

    step: float | None
    back: float = 0

    def span(self, time: float) -> tuple[float, float]:
        if self.step is not None:
            return time - self.back, time - self.back + self.step
        day = date.fromordinal(int(time))
        first = time - day.day + 1
        return first, first + calendar.monthrange(day.year, day.month)[1]


def find_steps(series: dict[float, float], spacing: Spacing, options: CountOptions) -> list[Step]:
    steps = [Step(*spacing.span(time), count) for time, count in series.items()]
    if options.cumulative:
        if len(steps) == 1:
            raise InputError("a running total needs two times or more to give a count")
        return [Step(one.end, two.end, two.cases - one.cases) for one, two in pairwise(steps)]
    return _with_zeros(steps) if options.missing == "zero" else steps


def find_spacing(
    times: list[float], rows: list[float], clock: Clock, options: CountOptions
) -> Spacing:
    """``times`` have a count. ``rows`` also has the times between them whose count is blank."""
    gaps = _gaps(times)
    step = options.step or (7 if "weeks" in clock.form else None)
    if step is None and clock.dated and (clock.form == "months" or _are_monthly(rows)):
        return Spacing(None)
    if step is None:
        step = _usual_step(_gaps(rows), clock, cumulative=bool(options.cumulative))
        if not options.cumulative and options.missing is None:
            _require_one_pace(times, step, clock)
    if clock.dated and step != int(step):
        raise InputError(f"step is {step:g}; between dates it must be a whole number of days")
    if gaps and min(gaps) < step - 1e-9 and not options.cumulative:
        first = gaps.index(min(gaps))
        raise InputError(
            f"the step is {step:g} days, but {clock.show(times[first])} and "
            f"{clock.show(times[first + 1])} are closer than that"
        )
    if clock.names_steps and options.stamp == "end":
        raise InputError(f"stamp has no meaning where each time is {clock}")
    is_open = step > 1 and options.stamp is None and not clock.names_steps
    if is_open and words.END.within(spaced(clock.title)):
        cause = f"{quote(clock.title)} seems to give the last day of each step, and not the first"
        raise UnclearError(cause, "give {} or {}", "stamp", "end", "start")
    return Spacing(step, max(step - 1, 0) if options.stamp == "end" else 0)


def _gaps(times: list[float]) -> list[float]:
    return [round(after - before, 9) for before, after in pairwise(times)]


def _require_one_pace(times: list[float], step: float, clock: Clock) -> None:
    """Many offices went from daily to weekly reports within one file."""
    gaps = _gaps(times)
    for time, *run in zip(times, gaps, gaps[1:], gaps[2:], strict=False):
        if min(run) == max(run) > step:
            cause = (
                f"from {clock.show(time)} the counts are {run[0]:g} days apart, and not {step:g}"
            )
            advice = (
                "if the days between are missing, give {}; if the counts cover them, keep that "
                "part with from and to, and give {}"
            )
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
    cause = f"most rows are {usual:g} days apart, and it is not clear how many days each covers"
    if usual == least:
        advice = "give {}, or {} if the days between are missing"
        raise UnclearError(cause, advice, "step", _plain(usual), 1)
    advice = "if each covers as many as the closest two, and the days between are missing, give {}"
    raise UnclearError(
        cause, advice + "; or keep a regular part with from and to", "step", _plain(least)
    )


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
