"""Figures 3.4, 3.7 and S2 to S7: outcomes against the variance of the workplace law."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from epilayers.plots.footprint.parts import LABELS, footnote, left_out, scatter_by_scenario
from epilayers.plots.style import INK, panels


def variance(outbreaks: pd.DataFrame, growth: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    scenarios, outputs = list(fits.scenario.unique()), list(fits.output.unique())
    figure, grid = panels(len(outputs), len(scenarios), height=5.6, sharex=True, squeeze=False)
    for fit in fits.itertuples():
        axes = grid[outputs.index(fit.output), scenarios.index(fit.scenario)]
        table = growth if fit.output == "growth_rate" else outbreaks
        scatter_by_scenario(axes, table[table.scenario == fit.scenario], "variance", fit.output, 3)
        axes.yaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.ticklabel_format(useOffset=False)
        if pd.notna(fit.r_squared):
            ends = [fit.first_variance, fit.last_variance]
            axes.plot(ends, [fit.first, fit.last], color=INK, linewidth=0.8)
            axes.text(0.05, 0.97, f"R² = {fit.r_squared:.3f}", transform=axes.transAxes, va="top")
        elif fit.laws == 0:
            axes.text(0.5, 0.5, "No outbreak", transform=axes.transAxes, ha="center")
            axes.set_yticks([])
    for axes, scenario in zip(grid[0], scenarios, strict=True):
        axes.set_title(f"Scenario {scenario}")
    for axes, output in zip(grid[:, 0], outputs, strict=True):
        axes.set_ylabel(LABELS[output])
    for axes in grid[-1]:
        axes.set_xlabel("Workplace size\nvariance (people²)")
    figure.align_ylabels()
    footnote(figure, left_out(fits[fits.output == "final_size"]))
    return figure
