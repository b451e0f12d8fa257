"""Figures 4.2, 4.3 and S8 to S12, and the preprint's 6.8 and 6.9: the parsimonious reduction."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from epilayers.plots.footprint.parts import (
    LABELS,
    footnote,
    left_out,
    scatter_by_scenario,
    scenario_handles,
    scenario_legend,
)
from epilayers.plots.studies import runs_and_curve
from epilayers.plots.style import GREY, INK, PALETTE, panels, scenario_colour

_OUTPUTS = {"peak_size": "Peak size", "final_size": "Final size"}
_STATISTICS = {
    "least": "whislo",
    "lower_quartile": "q1",
    "median": "med",
    "upper_quartile": "q3",
    "most": "whishi",
}


def trajectories(runs: pd.DataFrame, reduced: pd.DataFrame) -> Figure:
    clock = "Time since 1% infectious (infectious periods)"
    return runs_and_curve(runs, reduced, "Reduced SIR", clock)


def error_boxes(boxes: pd.DataFrame) -> Figure:
    histories = boxes.groupby("history", sort=False)
    figure, grid = panels(len(histories), 2, height=0.8 + 2.1 * len(histories), squeeze=False)
    for pair, (_, rows) in zip(grid, histories, strict=True):
        _draw_boxes(pair, rows, "scenario")
    footnote(figure, _left_out(boxes))
    return figure


def errors_by_scenario(boxes: pd.DataFrame, runs: pd.DataFrame, curve: pd.DataFrame) -> Figure:
    figure, lower = _boxes_above(boxes, "scenario")
    scatter_by_scenario(lower, runs, "peak_size", "final_size")
    (line,) = lower.plot(curve.peak_size, curve.final_size, color=INK, lw=1, label="Reduced SIR")
    handles = [*scenario_handles(boxes), line]
    lower.legend(handles=handles, title="Scenario", ncols=4, loc="lower right")
    return figure


def errors_by_history(boxes: pd.DataFrame, runs: pd.DataFrame, curve: pd.DataFrame) -> Figure:
    figure, lower = _boxes_above(boxes, "history")
    # Gamma periods enter the reduction only through r, so all of them lie on the curve of the SIR.
    shared = boxes.history.str.startswith("κ").all()
    for index, history in enumerate(boxes.history.unique()):
        colour = PALETTE[index % len(PALETTE)]
        points, line = runs[runs.history == history], curve[curve.history == history]
        style: dict[str, Any] = {"color": colour, "ms": 2.5, "mew": 0, "alpha": 0.6}
        lower.plot(points.peak_size, points.final_size, "o", label=f"Outbreaks, {history}", **style)
        if not shared:
            label = f"Reduced SEIR, {history}"
            lower.plot(line.peak_size, line.final_size, color=colour, linewidth=1, label=label)
    if shared:
        line = curve.sort_values("growth_rate")
        lower.plot(
            line.peak_size, line.final_size, color=INK, lw=1, label="Reduced SIR, for every κ"
        )
    lower.legend(loc="lower right", markerscale=2)
    return figure


def final_vs_peak(runs: pd.DataFrame, curve: pd.DataFrame, counts: pd.DataFrame) -> Figure:
    histories = curve.groupby("history", sort=False)
    figure, grid = panels(1, len(histories), height=3.3, sharey=True, squeeze=False)
    for axes, (history, line) in zip(grid[0], histories, strict=True):
        scatter_by_scenario(axes, runs[runs.history == history], "peak_size", "final_size")
        axes.plot(line.peak_size, line.final_size, color=INK, linewidth=1, label="Reduced SEIR")
        axes.set(title=history, xlabel=LABELS["peak_size"])
    grid[0, 0].set_ylabel(LABELS["final_size"])
    grid[0, -1].legend(loc="lower right")
    scenario_legend(figure, counts)
    footnote(figure, left_out(counts))
    return figure


def _left_out(boxes: pd.DataFrame) -> str:
    return left_out(boxes[boxes.output == "final_size"])


def _boxes_above(boxes: pd.DataFrame, key: str) -> tuple[Figure, Axes]:
    """A figure with the two box plots, and the empty axes below them."""
    figure, _ = panels(height=6)
    figure.clear()
    axes = figure.subplot_mosaic("ab\ncc")
    _draw_boxes([axes["a"], axes["b"]], boxes, key)
    axes["c"].set(xlabel=LABELS["peak_size"], ylabel=LABELS["final_size"])
    footnote(figure, _left_out(boxes))
    return figure, axes["c"]


def _draw_boxes(pair: list[Axes], boxes: pd.DataFrame, key: str) -> None:
    for axes, (output, title) in zip(pair, _OUTPUTS.items(), strict=True):
        rows = boxes[boxes.output == output].rename(columns=_STATISTICS)
        for index, row in enumerate(rows.to_dict("records")):
            by_scenario = key == "scenario"
            colour = scenario_colour(row[key]) if by_scenario else PALETTE[index % len(PALETTE)]
            axes.bxp(
                [row],
                positions=[index],
                widths=0.6,
                showfliers=False,
                showcaps=False,
                patch_artist=True,
                manage_ticks=False,
                boxprops={"facecolor": (colour, 0.45), "edgecolor": colour},
                whiskerprops={"color": colour},
                medianprops={"color": INK},
            )
        axes.axhline(0, color=INK, linewidth=0.6, zorder=0)
        for bound in (0.05, -0.05) if rows.whislo.min() < -0.04 else (0.05,):
            axes.axhline(bound, color=GREY, linewidth=0.8, linestyle="--", zorder=0)
        axes.set_xticks(range(len(rows)), rows[key])
        axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.set_xlim(-0.7, len(rows) - 0.3)
        if key == "scenario":
            axes.set(xlabel="Scenario", title=f"{title}, {rows.history.iloc[0]}")
        else:
            axes.set(xlabel="Natural history", title=title)
    pair[0].set_ylabel("Reduced − simulated (% of N)")
