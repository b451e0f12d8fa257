"""Running totals that are not declared, and the corrections that take cases back."""

from itertools import pairwise

from epilayers.support.errors import InputError
from epilayers.tables.cells import quote, spaced
from epilayers.tables.counts import words
from epilayers.tables.counts.clock import Clock
from epilayers.tables.counts.layout import Reports
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.counts.steps import Step
from epilayers.tables.numerals import parse_number
from epilayers.tables.options import UnclearError
from epilayers.tables.words import CUMULATIVE


def require_not_cumulative(found: Reports) -> None:
    """Judge all of the table's times: counts of new cases fall, sooner or later."""
    name = spaced(found.name)
    largest: dict[float, float] = {}
    for report in found.reports:
        for value in (parse_number(report.text, mark) for mark in ".,"):
            if value is not None:
                largest[report.time] = max(value, largest.get(report.time, value))
    values = [largest[time] for time in sorted(largest)]
    changes = [after - before for before, after in pairwise(values)]
    rises, falls = [c for c in changes if c > 0], [-c for c in changes if c < 0]
    are_few = 10 * len(falls) <= len(rises) or 20 * sum(falls) <= sum(rises)
    is_rising = are_few and bool(rises) and len(values) > 2
    is_named = CUMULATIVE.within(name) or (
        words.TOTAL.within(name) and not words.NEW.within(name) and 4 * len(falls) <= len(rises)
    )
    if is_named or is_rising:
        sign = f"{'hardly ever' if falls else 'never'} falls" if is_rising else "is named as one"
        cause = f"{quote(found.name)} may be a running total, since it {sign}"
        advice = "if it is, give {}; if each row counts new cases, {}"
        raise UnclearError(cause, advice, "cumulative", True, False)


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
        raise UnclearError(cause, "if each row counts new cases, give {}", "cumulative", False)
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
