"""A forecast: a panel for each target, with its median and its 50% and 95% bands."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import date2num
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from epilayers.forecasting.result import TARGET_OF_R, Forecast
from epilayers.plots.dates import label_time, step_name
from epilayers.plots.measures import shade
from epilayers.plots.style import BLUE, INK, panels, plain

OBSERVED: dict[str, Any] = {"color": INK, "marker": "o", "linestyle": "", "markersize": 2.5}
_MOST_REPORTS, _MOST_PANELS = 8, 12  # of a long course, the last stages are drawn


def projection(result: Forecast) -> Figure:
    bands, dated = dict(list(result.bands().groupby("target"))), result.origin is not None
    first = [*result.reports[:_MOST_REPORTS], "infections", TARGET_OF_R]
    stages = [x for x in result.table.target.unique() if x not in (*first, *result.reports)]
    targets = [x for x in (*first, *stages[len(first) - _MOST_PANELS :]) if x in bands]
    columns = 2 if len(targets) <= 6 else 3
    rows = -(-len(targets) // columns)
    figure, grid = panels(rows, columns, height=0.8 + 1.9 * rows, squeeze=False, sharex=True)

    def times(table: pd.DataFrame) -> Any:
        return date2num(pd.to_datetime(table.target_end_date)) if dated else table.t

    zero = date2num(result.origin) if dated else 0.0
    spells = result.spells.assign(start=result.spells.start + zero, end=result.spells.end + zero)
    for axes, target in zip(grid.flat, targets, strict=False):
        _draw(axes, times(bands[target]), bands[target])
        if len(seen := result.observed[result.observed.target == target]):
            axes.plot(times(seen), seen.value, label="Observed", **OBSERVED)
        _label(axes, target, result)
        shade(axes, spells[spells.start < axes.get_xlim()[1]])
    for axes in grid.flat[len(targets) :]:
        axes.remove()
    for axes in grid.flat[max(len(targets) - columns, 0) : len(targets)]:
        label_time(axes, dated, ticks=7)
        axes.tick_params(labelbottom=True)
        axes.xaxis.get_offset_text().set_visible(True)
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        entries |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=5)
    figure.suptitle("A projection, under the model's measures and with constant rates")
    return figure


def _draw(axes: Axes, times: Any, band: pd.DataFrame) -> None:
    axes.plot(times, band["median"], "o" if len(band) == 1 else "-", color=BLUE, label="Median")
    if (band.low < band.high).any():
        style: dict[str, Any] = {"color": BLUE, "linewidth": 6 if len(band) == 1 else 0}
        axes.fill_between(times, band.low_50, band.high_50, alpha=0.35, label="50% band", **style)
        axes.fill_between(times, band.low, band.high, alpha=0.18, label="95% band", **style)
    axes.margins(x=0)


def _label(axes: Axes, target: str, result: Forecast) -> None:
    step = step_name(result.step, result.origin is not None)
    if target == TARGET_OF_R:
        axes.axhline(1, color=INK, linestyle="--", linewidth=0.8)
        title = "Reproduction number $R_t$"
    elif target in result.reports:
        title = f"Reported: {plain(target)}"
    elif target == "infections":
        title = f"New infections per {step}"
    else:
        title = f"In the stage {plain(target.removeprefix('in_'))}"
    axes.set(title=title, ylim=0)
    if axes.get_ylim()[1] >= 1000:
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
