"""Read a table into counts over time, and say what was understood."""

import datetime
import logging
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError
from epilayers.tables.counts.layout import Reports, find_reports, is_figure
from epilayers.tables.counts.line_list import counted
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.counts.series import one_series
from epilayers.tables.counts.steps import (
    Spacing,
    Step,
    find_spacing,
    find_steps,
    stated_spacing,
)
from epilayers.tables.counts.totals import require_not_cumulative, without_corrections
from epilayers.tables.frames import as_cell
from epilayers.tables.grid import Grid
from epilayers.tables.options import Spelling, as_key
from epilayers.tables.reader import read_table
from epilayers.tables.selection import conditions

logger = logging.getLogger("epilayers")


@dataclass(frozen=True)
class Counts:
    """Each count covers ``lengths`` days from its start, which is a date or a plain number.

    The steps are in order and never overlap. Time that no step covers was not observed.
    """

    starts: NDArray[Any]
    lengths: Floats
    counts: Floats
    name: str

    @property
    def dated(self) -> bool:
        return self.starts.dtype.kind == "M"

    def times(self, origin: datetime.date | None) -> Floats:
        """The starts since time 0, whose date is ``origin``. Plain numbers stay as they are."""
        if not self.dated:
            return self.starts
        if origin is None:
            raise InputError(
                f"the counts have dates, from {self.starts[0]}; give origin, the date of time 0"
            )
        days: Floats = (self.starts - np.datetime64(origin, "D")).astype(float)
        return days


class _Reading(NamedTuple):
    found: Reports
    spacing: Spacing
    steps: list[Step]
    notes: list[str]
    warnings: list[str]


def read_counts(
    table: Any, options: CountOptions | None = None, spell: Spelling = as_key
) -> Counts:
    """The new cases in a path, a DataFrame or a Series."""
    options = options or CountOptions()
    reading, source = read_table(
        table, options, spell, is_figure=is_figure, understand=_read, as_frame=_as_frame
    )
    _report(reading, options, source, spell)
    starts, ends, counts = np.array(reading.steps, dtype=float).T.copy()
    lengths = np.round(ends - starts, 9)
    if reading.found.clock.dated:
        starts = np.datetime64(datetime.date.min) + (starts.astype(np.int64) - 1)
    return Counts(starts, lengths, counts, reading.found.name)


def _as_frame(series: Any, options: CountOptions) -> tuple[Any, CountOptions]:
    index = series.index
    if index.nlevels == 1 and index.name is None and index.dtype.kind in "iuf":
        raise InputError(
            "the index of the Series may be the numbers of its rows; index it by date, or if it "
            'counts days give series.rename_axis("day")'
        )
    name = as_cell(series.name)
    name = name if name.strip("0123456789") and name not in index.names else "count"
    changes: dict[str, Any] = {"count_column": options.count_column or name}
    if index.nlevels == 1:
        changes["time_column"] = options.time_column or ("1",)
    return series.to_frame(name), options.model_copy(update=changes)


def _read(grid: Grid, options: CountOptions) -> _Reading:
    notes: list[str] = []
    if is_own := _is_own_form(grid, options):
        own = {"time_column": ("start",), "count_column": "count", "cumulative": False}
        options = options.model_copy(update=own)
    found = find_reports(grid, options)
    warnings = list(found.warnings)
    if options.rows:
        found, options = counted(found, options)
    series = one_series(found, options, notes, warnings)
    if options.cumulative is None:
        require_not_cumulative(found)
    first, times = min(series), sorted({report.time for report in found.reports})
    if is_own:
        spacing = stated_spacing(found, options)
    else:
        spacing = find_spacing(list(series), times, found.clock, options)
    if open_ended := [time for time in series if not spacing.covers(time)]:
        warnings.append(
            f"the row of {found.clock.show(open_ended[0])} has no length, and is left out"
        )
    steps = find_steps(series, spacing, options)
    if options.cumulative:
        shown = f"{series[first]:,.10g} by {found.clock.show(first)}"
        notes.append(f"the counts are the rises of a running total, from {shown}")
    steps = without_corrections(steps, found.clock, options, warnings)
    return _Reading(found, spacing, steps, notes, warnings)


def _is_own_form(grid: Grid, options: CountOptions) -> bool:
    """Whether the table is a result of ``counts``, and no option gives it another meaning."""
    has_header = bool(grid.rows) and list(filter(None, grid.rows[0].cells)) == [
        "start",
        "days",
        "count",
    ]
    return has_header and not (options.step or options.stamp or options.cumulative or options.rows)


def _report(reading: _Reading, options: CountOptions, source: str, spell: Spelling) -> None:
    found, spacing, steps, notes, warnings = reading
    show = found.clock.show
    logger.info("%s: %s%s", source, found.origin, conditions(options.where))
    for note in notes:
        logger.info("  %s", note)
    lengths = sorted({round(step.end - step.start, 9) for step in steps})
    days = f"{lengths[0]:g}" + (f" to {lengths[-1]:g}" if lengths[1:] else "")
    peak = max(steps, key=lambda step: step.cases)
    logger.info(
        "  %s",
        f"{len(steps):,} counts of {days} day{'s' * (days != '1')}, from {show(steps[0].start)} "
        f"to {show(steps[-1].start)}; {sum(step.cases for step in steps):,.10g} in all, at most "
        f"{peak.cases:,.10g} ({show(peak.start)})",
    )
    gaps = [(one.end, two.start) for one, two in pairwise(steps) if two.start - one.end > 1e-9]
    is_daily = spacing.step == 1 and not (options.step or options.missing or options.rows)
    if gaps:
        warnings.append(
            f"days without a count ({sum(end - start for start, end in gaps):g}, the first being "
            f"{show(gaps[0][0])}) are left out: they are neither zeros nor part of the next count"
            + (
                f". If each row lasts until the next, give {spell('step', 'next')}"
                if is_daily
                else ""
            )
        )
    is_longer = (spacing.spans and options.step) or (spacing.step or 0) > 1
    if options.stamp is None and is_longer and not found.clock.names_steps:
        warnings.append(
            f"each time is taken as the first of the {days} days that its row covers; "
            f"if it is the last, give {spell('stamp', 'end')}"
        )
    if fraction := next((step for step in steps if not step.cases.is_integer()), None):
        warnings.append(
            f"the count of {show(fraction.start)} is {fraction.cases:g}; rates and smoothed "
            "series do not vary as counts do"
        )
    for warning in warnings:
        logger.warning("%s: %s", source, warning)
