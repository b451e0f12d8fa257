"""Time axes: in dates, where there are any."""

import datetime
from typing import Any

from matplotlib.axes import Axes
from matplotlib.dates import MONTHLY, AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import Locator

Origin = datetime.date | str | None


def label_time(axes: Axes, dated: bool, ticks: int = 9, origin: Origin = None) -> None:
    """The x values of a ``dated`` axis are days since ``origin``; without one, they are dates."""
    axes.set_xlabel("" if dated else "Time, in the model's unit")
    if dated:
        offset = float(date2num(datetime.date.fromisoformat(str(origin)))) if origin else 0.0
        dates = AutoDateLocator(minticks=min(ticks // 2, 3), maxticks=ticks)
        dates.maxticks[MONTHLY] = max(ticks, 5)  # or matplotlib warns of a span of 20 months
        axes.xaxis.set_major_locator(_Ticks(dates, offset))
        axes.xaxis.set_major_formatter(_Labels(dates, offset))


def with_dates(figure: Figure, origin: Origin) -> Figure:
    """For a figure in a model's own time: each x axis with ticks whose label is a time or empty."""
    for axes in figure.axes if origin else ():
        if axes.get_xlabel().split(",")[0] in ("Time", "") and len(axes.get_xticks()):
            narrow = axes.get_subplotspec().get_gridspec().ncols > 2  # type: ignore[union-attr]
            label_time(axes, True, 4 if narrow else 7, origin)
    return figure


def step_name(step: float, dated: bool) -> str:
    if dated:
        return {1.0: "day", 7.0: "week"}.get(step, f"{step:g} days")
    return "unit of time" if step == 1 else f"{step:g} units of time"


class _Ticks(Locator):
    def __init__(self, dates: AutoDateLocator, offset: float) -> None:
        self._dates, self._offset = dates, offset

    def __call__(self) -> Any:
        self._dates.create_dummy_axis()
        axis: Any = self._dates.axis
        own: Any = self.axis
        ends = own.get_view_interval() + self._offset
        axis.set_view_interval(*ends)
        axis.set_data_interval(*ends)
        return self._dates() - self._offset


class _Labels(ConciseDateFormatter):
    def __init__(self, dates: AutoDateLocator, offset: float) -> None:
        super().__init__(dates)
        self._days = offset

    def format_ticks(self, values: Any) -> list[str]:
        return super().format_ticks([value + self._days for value in values])

    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x + self._days, pos)

    def format_data_short(self, value: float) -> str:
        return super().format_data_short(value + self._days)
