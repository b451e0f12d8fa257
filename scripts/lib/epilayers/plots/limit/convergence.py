"""Gaps between runs and the limit, against the population."""

import pandas as pd
from matplotlib.figure import Figure

from epilayers.plots.style import INK, PALETTE, panels


def limit_convergence(runs: pd.DataFrame, fits: pd.DataFrame) -> Figure:
    histories = fits.groupby("history", sort=False)
    figure, grid = panels(1, len(histories), height=3.0, sharey=True, squeeze=False)
    for axes, colour, (history, fit) in zip(grid[0], PALETTE, histories, strict=False):
        gaps = runs[runs.history == history]
        axes.loglog(gaps.population, gaps.gap, "_", color=colour, alpha=0.5, label="One run")
        axes.plot(fit.population, fit.fitted_gap, color=INK, linewidth=1, label="Fitted power of N")
        axes.plot(fit.population, fit.gap, "o", color=colour, mec=INK, label="Geometric mean")
        slope = f"{fit.slope.iloc[0]:.2f} ± {fit.slope_error.iloc[0]:.2f}".replace("-", "−")
        axes.set(title=f"{history}\nslope {slope}", xlabel="Population N")
    grid[0, 0].set_ylabel("Largest gap in s or i (share of N)")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
