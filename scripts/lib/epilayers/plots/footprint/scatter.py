"""Figures 3.2, B.1 and S1: a point for each run, or each size law."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, ScalarFormatter

from epilayers.plots.footprint.parts import LABELS, scatter_by_scenario, scenario_legend
from epilayers.plots.style import GREY, INK, panels, scenario_colour


def threshold(runs: pd.DataFrame) -> Figure:
    figure, axes = panels(height=3.5, width=5.8)
    axes.axvline(1, color=GREY, linewidth=0.8)
    scatter_by_scenario(axes, runs, "reproduction_number", "final_size", size=3)
    axes.set(xlabel="Reproduction number $R_I$", ylabel=LABELS["final_size"])
    axes.set_title(f"All {len(runs):,} runs")
    scenario_legend(figure, runs)
    return figure


def final_size_by_general_share(runs: pd.DataFrame) -> Figure:
    figure, axes = panels(height=4)
    scatter_by_scenario(axes, runs, "share_general", "final_size")
    axes.set(xlabel=LABELS["share_general"], ylabel=LABELS["final_size"], xlim=(0, 1))
    axes.set_title(f"All {len(runs):,} runs")
    scenario_legend(figure, runs)
    return figure


def scenario_map(laws: pd.DataFrame, reference: pd.DataFrame, literature: pd.DataFrame) -> Figure:
    figure, axes = panels(height=4.4)
    x, y = "share_general", "reduced_reproduction_number"
    scatter_by_scenario(axes, laws, x, y, size=3, alpha=0.7)
    for scenario, *point in reference[["scenario", x, y]].itertuples(index=False):
        circle = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": scenario_colour(scenario)}
        axes.text(*point, scenario, ha="center", va="center", fontsize=7, bbox=circle)
    for mark in literature.itertuples():
        label = f"{mark.disease} ({mark.source})"
        if np.isnan(mark.share_general):
            axes.axhspan(mark.low, mark.high, color=GREY, alpha=0.15, linewidth=0)
            axes.axhline(mark.reproduction_number, color=INK, ls="--", lw=0.8, label=label)
        else:
            point = [mark.share_general, mark.reproduction_number]
            axes.plot(*point, "*", color=INK, markersize=9, label=label, zorder=4)
    for covid in reference[reference.scenario == "1"].to_dict("records"):
        axes.annotate(
            f"Scenario 1, “COVID-19-like”, has $R_I$ = {covid['reproduction_number']:.2f}.\n"
            f"Fast spread at home raises its 1 + r/γ to {covid[y]:.2f}.",
            (covid[x], covid[y]),
            (0.6, 0.8),
            textcoords="axes fraction",
            fontsize=7.5,
            arrowprops={"arrowstyle": "-", "lw": 0.6, "shrinkB": 6, "relpos": (0, 0)},
        )
    axes.plot([], [], "o", mfc="white", mec=INK, markersize=7, label="Reference workplace law")
    axes.set(xlabel=LABELS[x], ylabel="Reproduction number of the reduction, 1 + r/γ")
    axes.set(xlim=(0, 1), yscale="log", yticks=[0.5, 1, 2, 3, 5, 7])
    axes.yaxis.set(major_formatter=ScalarFormatter(), minor_formatter=NullFormatter())
    axes.legend(loc="lower right", fontsize=7)
    scenario_legend(figure, laws)
    return figure
