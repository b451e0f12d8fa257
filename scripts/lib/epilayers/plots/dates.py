"""Dates on the time axes of a figure that was drawn in a model's own time."""

import datetime
from typing import Any

from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import Locator


def with_dates(figure: Figure, origin: datetime.date | str | None) -> Figure:
    """For each x axis with ticks whose label is a time, or empty. Only the ticks change."""
    if origin is None:
        return figure
    offset = float(date2num(datetime.date.fromisoformat(str(origin))))
    for axes in figure.axes:
        if axes.get_xlabel().split(",")[0] not in ("Time", "") or not len(axes.get_xticks()):
            continue
        narrow = axes.get_subplotspec().get_gridspec().ncols > 2  # type: ignore[union-attr]
        dates = AutoDateLocator(minticks=2, maxticks=4 if narrow else 7)
        axes.xaxis.set_major_locator(_Ticks(dates, offset))
        axes.xaxis.set_major_formatter(_Labels(dates, offset))
        axes.set_xlabel("")
    return figure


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
