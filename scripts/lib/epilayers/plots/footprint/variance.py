"""Figures 3.4, 3.7 and S2 to S7: outcomes against the variance of the workplace law."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from epilayers.plots.footprint.parts import LABELS, footnote, left_out, scatter_by_scenario
from epilayers.plots.style import INK, panels

_EXACT: dict[str, Any] = {"ls": "", "marker": "o", "ms": 1.8, "mew": 0, "color": INK}
_LINE: dict[str, Any] = {"color": INK, "linewidth": 0.5}


def variance(
    outbreaks: pd.DataFrame, growth: pd.DataFrame, fits: pd.DataFrame, limit: pd.DataFrame
) -> Figure:
    scenarios, outputs = list(fits.scenario.unique()), list(fits.output.unique())
    figure, grid = panels(len(outputs), len(scenarios), height=6.2, sharex=True, squeeze=False)
    for fit in fits.itertuples():
        axes = grid[outputs.index(fit.output), scenarios.index(fit.scenario)]
        exact = growth if fit.output == "growth_rate" else limit
        exact, runs = (table[table.scenario == fit.scenario] for table in (exact, outbreaks))
        if fit.output in runs:
            scatter_by_scenario(axes, runs, "variance", fit.output, 3)
        axes.plot(exact.variance, exact[fit.output], **_EXACT)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.ticklabel_format(useOffset=False)
        if pd.notna(fit.r_squared):
            ends = [fit.first_variance, fit.last_variance]
            axes.plot(ends, [fit.first, fit.last], **_LINE)
            kept = f"R² = {fit.r_squared:.3f}\n{fit.laws} of {fit.laws_in_set} laws"
            axes.text(0.05, 0.99, kept, transform=axes.transAxes, va="top", fontsize=7.5)
            low, high = axes.get_ylim()
            axes.set_ylim(low, high + 0.15 * (high - low))  # room for that text
        elif fit.laws == 0 and runs.empty:
            axes.text(0.5, 0.5, "No outbreak", transform=axes.transAxes, ha="center")
            axes.set_yticks([])
    for axes, scenario in zip(grid[0], scenarios, strict=True):
        axes.set_title(f"Scenario {scenario}")
    for axes, output in zip(grid[:, 0], outputs, strict=True):
        axes.set_ylabel(LABELS[output])
    for axes in grid[-1]:
        axes.set_xlabel("Workplace size\nvariance (people²)")
    keys = [
        Line2D(
            [],
            [],
            ls="",
            marker="o",
            ms=3,
            mew=0,
            color="#999999",
            label="Simulated outbreak (in colour)",
        ),
        Line2D([], [], **_EXACT, label="Exact r, or large-population limit"),
        Line2D([], [], **_LINE, label="Their least-squares line"),
    ]
    figure.legend(
        handles=keys,
        loc="outside upper center",
        ncols=3,
        markerscale=1.5,
        title=_design(fits.iloc[0]),
        title_fontsize=10,
    )
    figure.align_ylabels()
    footnote(figure, left_out(fits[fits.output == "final_size"]))
    return figure


def _design(fit: pd.Series) -> str:
    rates = "linear rates, λSI"
    if fit.local_exponent != 1:
        rates = f"sublinear rates, λSI$^{{{fit.local_exponent:g}}}$"
    return f"Set {fit['set']}: workplaces of mean size {fit.mean_size:.3g}; {rates}"
