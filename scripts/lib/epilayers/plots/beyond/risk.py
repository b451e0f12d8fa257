"""The chance of an outbreak, reproduction numbers and critical immunity."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from epilayers.plots.footprint.parts import scatter_by_scenario, scenario_legend
from epilayers.plots.style import BLUE, GREY, INK, ORANGE, PALETTE, panels

_MARKERS = "os^Dv"
_NUMBERS = {
    "basic_reproduction_number": ("$R_0$, by generations", INK),
    "reproduction_number": ("$R_I$", BLUE),
    "from_growth_rate": ("$1 + r/γ$", ORANGE),
}


def outbreak_risk(chances: pd.DataFrame, sizes: pd.DataFrame) -> Figure:
    figure, grid = panels(2, 2, height=5, sharex="col", height_ratios=(5, 3))
    styles: dict[str, dict[str, Any]] = {
        history: {"color": colour, "marker": marker, "linestyle": ""}
        for history, colour, marker in zip(
            chances.history.unique(), PALETTE, _MARKERS, strict=False
        )
    }
    for (top, bottom), table in zip(grid.T, (chances, sizes), strict=True):
        for (history, near), rows in table.groupby(["history", "near_threshold"]):
            style = {**styles[history], "markerfacecolor": "white" if near else None}
            top.plot(rows.exact, rows.simulated, **style)
            if not near:
                bars = 2 * rows.standard_error
                bottom.errorbar(rows.exact, rows.gap, bars, elinewidth=0.7, markersize=3, **style)
        _diagonal(top)
        bottom.axhline(0, color=GREY, linewidth=0.8, zorder=0)
        bottom.set_ylabel("Simulated less exact")
    grid[0, 0].set(title=f"{chances.runs.sum():,} runs", ylabel="Share of runs that are outbreaks")
    grid[0, 1].set(title=f"{sizes.runs.sum():,} outbreaks", ylabel="Mean final size (share of N)")
    grid[1, 0].set_xlabel("Exact outbreak probability")
    grid[1, 1].set_xlabel("Exact final size (share of N)")
    handles = [Line2D([], [], label=history, **style) for history, style in styles.items()]
    handles.append(
        Line2D([], [], ls="", marker="o", c=INK, mfc="white", label="Near the threshold")
    )
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure


def reproduction_numbers(table: pd.DataFrame) -> Figure:
    figure, grid = panels(2, 2, height=4, width_ratios=(5, 4), height_ratios=(5, 3), sharex="col")
    for unused in grid[:, 0]:
        unused.remove()
    left, (right, below) = figure.add_subplot(grid[0, 1].get_gridspec()[:, 0]), grid[:, 1]
    bars = table.set_index("scenario")[list(_NUMBERS)]
    for place, (column, (label, colour)) in enumerate(_NUMBERS.items()):
        places = [row + 0.27 * (place - 1) for row in range(len(bars))]
        left.bar(places, bars[column], 0.27, color=colour, label=label)
    left.axhline(1, color=GREY, linewidth=0.8, zorder=0)
    left.set_xticks(range(len(bars)), bars.index)
    left.set(xlabel="Scenario", ylabel="Reproduction number")
    left.legend()
    scatter_by_scenario(right, table, "uniform_mixing_immunity", "critical_immunity", 6, alpha=1)
    _diagonal(right)
    scatter_by_scenario(below, table, "uniform_mixing_immunity", "excess", 6, alpha=1)
    below.axhline(0, color=GREY, linewidth=0.8, zorder=0)
    right.set_ylabel("Critical immunity (share of N)")
    below.set(xlabel="$1 - 1/R_0$", ylabel="Its excess")
    for axis in (below.xaxis, below.yaxis, right.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    scenario_legend(figure, table)
    return figure


def _diagonal(axes: Axes) -> None:
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8, zorder=0)
