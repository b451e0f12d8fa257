"""Results that have no time axis: an analysis, the outcomes of runs, a size law."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from epilayers.plots.style import BLUE, panels, plain

_OF_ANALYSIS = {
    "shares": "Early infections, by route",
    "final_size_by_kind": "Ever infected, by kind",
    "entered": "Ever in each stage",
}


def analysis(result: Any) -> Figure:
    shown = {x: values for x in _OF_ANALYSIS if len(values := getattr(result, x) or {}) > 1}
    shown = shown or {"shares": result.shares}
    rows = max(map(len, shown.values()))
    figure, grid = panels(1, len(shown), height=1.1 + 0.25 * rows, squeeze=False)
    for axes, (name, values) in zip(grid[0], shown.items(), strict=True):
        bars = axes.barh(list(map(plain, values)), list(values.values()), color=BLUE)
        axes.bar_label(bars, fmt=lambda share: f"{100 * share:.3g}%", padding=2)
        axes.set(title=_OF_ANALYSIS[name], xlim=(0, 1.25), xticks=[], ylim=(rows - 0.5, -0.5))
        axes.spines["bottom"].set_visible(False)
    size = "" if result.final_size is None else f", final size {result.final_size:.1%}"
    figure.suptitle(
        f"$R_I$ {result.reproduction_number:.3g}, growth rate {result.growth_rate:.3g}{size}"
    )
    return figure


def run_outcomes(table: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(1, 2, sharey=True)
    left.hist(table.final_size, bins=50, range=(0, 1), color=BLUE)
    right.hist(table.peak_size, bins=50, range=(0, table.peak_size.max() or 1), color=BLUE)
    title = f"An outbreak in {table.outbreak.sum():,} of {len(table):,} runs"
    left.set(xlabel="Ever infected", ylabel="Runs", title=title)
    right.set(xlabel="Infectious at the peak")
    for axes in (left, right):
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return figure


def size_law(table: pd.DataFrame) -> Figure:
    figure, axes = panels()
    axes.bar(table["size"], table.probability, color=BLUE)
    axes.set(xlabel="Size of a group", ylabel="Share of the groups")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure
