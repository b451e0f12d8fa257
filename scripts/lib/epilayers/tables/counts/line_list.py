"""Line lists, which have a row for each case."""

from collections import Counter
from dataclasses import replace

from epilayers.support.errors import InputError
from epilayers.tables.cells import Stored, quote
from epilayers.tables.counts.layout import Report, Reports
from epilayers.tables.counts.options import CountOptions
from epilayers.tables.grid import MAX_ROWS, require_within
from epilayers.tables.options import UnclearError


def counted(found: Reports, options: CountOptions) -> tuple[Reports, CountOptions]:
    """A report for each time, and the options to read them with.

    Between the first case and the last, a time without a row has no case, unless ``missing`` says
    to skip it.
    """
    if not found.reports:
        raise InputError("no row has a time")
    counts = Counter(report.time for report in found.reports)
    first, last, step = min(counts), max(counts), options.step
    is_weekly = len(counts) > 2 and all((time - first) % 7 == 0 for time in counts)
    if step is None and not (found.clock.names_steps or is_weekly):
        step = 1
    if options.missing != "skip" and (fill := 7 if step is None and is_weekly else step) in (1, 7):
        require_within(int(last - first), MAX_ROWS, "steps")
        counts.update(
            dict.fromkeys((first + day for day in range(0, int(last - first), int(fill))), 0)
        )
    row = found.reports[0].row
    reports = [Report(time, Stored(n), row, found.clock.show(time)) for time, n in counts.items()]
    changes = {"step": step, "cumulative": False, "missing": options.missing or "zero"}
    return replace(found, reports=reports, others=[]), options.model_copy(update=changes)


def require_no_serial_numbers(found: Reports) -> None:
    """Where rows share times and their "counts" rise by one, these number the cases."""
    texts = [report.text for report in found.reports]
    if len(texts) < 6 or len({report.time for report in found.reports}) == len(texts):
        return
    numbers = {int(text) for text in texts if text.isdecimal() and len(text) < 19}
    if len(numbers) == len(texts) and max(numbers) - min(numbers) < len(texts):
        cause = f"{quote(found.name)} numbers the rows, and counts nothing"
        advice = "if each row is one case, give {} and name no column of counts"
        raise UnclearError(cause, advice, "rows", "cases")
