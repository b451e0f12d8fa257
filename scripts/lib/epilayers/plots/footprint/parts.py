"""What several of the paper's figures share."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epilayers.plots.style import scenario_colour, scenario_marker

LABELS = {
    "growth_rate": "Growth rate r\n(per infectious period)",
    "final_size": "Final size (share of N)",
    "peak_size": "Peak size (share of N)",
    "share_general": "Share of infections in the general population, $p_G$",
}


def scatter_by_scenario(
    axes: Axes, table: pd.DataFrame, x: str, y: str, size: float = 2.2, alpha: float = 0.55
) -> None:
    for scenario, rows in table.groupby("scenario", sort=False):
        axes.plot(
            rows[x],
            rows[y],
            scenario_marker(scenario),
            color=scenario_colour(scenario),
            markersize=size,
            markeredgewidth=0,
            alpha=alpha,
            rasterized=len(table) > 2000,
        )


def scenario_handles(table: pd.DataFrame) -> list[Line2D]:
    return [
        Line2D([], [], ls="", marker=scenario_marker(x), color=scenario_colour(x), label=x)
        for x in table.scenario.unique()
    ]


def scenario_legend(figure: Figure, table: pd.DataFrame) -> None:
    figure.legend(handles=scenario_handles(table), title="Scenario", loc="outside right center")


def left_out(counts: pd.DataFrame) -> str:
    runs = counts.runs.sum()
    return f"{runs - counts.outbreaks.sum():,} of {runs:,} runs had no outbreak and are left out"


def footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(text, fontsize=7.5, color="#555555")
