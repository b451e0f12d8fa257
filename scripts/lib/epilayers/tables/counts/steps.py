"""The span of time that each count covers, with running totals and their corrections undone."""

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
from epilayers.tables.options import Hint, UnclearError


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


def find_spacing(times: list[float], clock: Clock, options: CountOptions) -> Spacing:
    """``times`` are those of all rows from the first count to the last, blank or not."""
    gaps = [round(after - before, 9) for before, after in pairwise(times)]
    step = options.step or (7 if "weeks" in clock.form else None)
    if step is None and clock.dated and (clock.form == "months" or _are_monthly(times)):
        return Spacing(None)
    step = step or _usual_step(gaps, clock, cumulative=bool(options.cumulative))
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


def without_corrections(
    steps: list[Step], clock: Clock, options: CountOptions, notes: list[str]
) -> list[Step]:
    """A negative count takes back cases of other days, and no law of counts can give it."""
    if not (falls := [step for step in steps if step.cases < 0]):
        return steps
    where = f"{falls[0].cases:g} on {clock.show(falls[0].start)}"
    where += f", and {len(falls) - 1:,} more" if falls[1:] else ""
    if options.cumulative and len(falls) > max(2, len(steps) / 4):
        cause = f"the counts fall {len(falls):,} times in {len(steps):,}, as no running total does"
        raise UnclearError(
            cause, "if each row counts new cases, give {}", "", Hint(cumulative=False)
        )
    if options.negative is None:
        what = "the running total falls" if options.cumulative else "a count is negative"
        advice = (
            "to join such a correction with its neighbours in one longer step, give {}; "
            "to leave it out, {}"
        )
        raise UnclearError(f"{what} ({where})", advice, "negative", "merge", "skip")
    done = "left out" if options.negative == "skip" else "joined with their neighbours"
    notes.append(f"downward corrections ({where}) are {done}")
    kept = _merged(steps, clock) if options.negative == "merge" else steps
    if not (kept := [step for step in kept if step.cases >= 0]):
        raise InputError("all the counts are negative")
    return kept


def _merged(steps: list[Step], clock: Clock) -> list[Step]:
    """The larger neighbour goes first: it is the likelier to hold the cases that were wrong."""
    done: list[Step] = []
    ahead = steps[::-1]
    while ahead:
        step = first = ahead.pop()
        while step.cases < 0:
            sides = [side for side in (done, ahead) if side and _touch(step, side[-1])]
            if not sides:
                cause = f"the correction on {clock.show(first.start)} outweighs its neighbours"
                raise UnclearError(cause, "leave it out with {}", "negative", "skip")
            other = max(sides, key=lambda side: side[-1].cases).pop()
            start, end = min(step.start, other.start), max(step.end, other.end)
            step = Step(start, end, step.cases + other.cases)
        done.append(step)
    return done


def _touch(one: Step, other: Step) -> bool:
    return min(abs(one.end - other.start), abs(other.end - one.start)) < 1e-9
