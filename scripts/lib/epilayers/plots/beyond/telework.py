"""Telework that starts and stops."""

import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from epilayers.plots.style import STRATEGY_COLOURS, STRATEGY_LINES, panels

_OUTCOMES = {"final_size": "Final size", "peak_size": "Peak size"}


def telework_timing(table: pd.DataFrame) -> Figure:
    import seaborn as sns  # here, as it doubles the time that a plot job spends on imports

    figure, grid = panels(table.scenario.nunique(), 2, height=5, squeeze=False)
    FigureCanvasAgg(figure)  # seaborn measures the labels, and would make a renderer for each
    for row, (scenario, rows) in zip(grid, table.groupby("scenario", sort=False), strict=True):
        for axes, (column, name) in zip(row, _OUTCOMES.items(), strict=True):
            cells = 100 * rows.pivot(index="threshold", columns="duration", values=column)
            cells = cells[::-1].rename(index=lambda x: f"{100 * x:g}%", columns="{:g}".format)
            sns.heatmap(cells, annot=True, fmt=".1f", cmap="mako_r", cbar=False, lw=1, ax=axes)
            without = rows[f"{column}_without"].iloc[0]
            axes.set_title(
                f"Scenario {scenario}: {name.lower()}, % of N ({100 * without:.1f} without)"
            )
            axes.set(xlabel="Duration (infectious periods)", ylabel="Share infectious at the start")
            axes.tick_params(length=0, rotation=0)
    return figure


def temporary_telework(table: pd.DataFrame) -> Figure:
    lines = [(x, y) for x in table.scenario.unique() for y in _OUTCOMES]
    shape = len(lines), table.duration.nunique()
    figure, grid = panels(*shape, height=7, squeeze=False, sharey="row")
    for row, (scenario, outcome) in zip(grid, lines, strict=True):
        own = table[table.scenario == scenario].groupby("duration", sort=False)
        for axes, (duration, rows) in zip(row, own, strict=True):
            for name, curve in rows.groupby("strategy", sort=False):
                style = {"color": STRATEGY_COLOURS[name], "linestyle": STRATEGY_LINES[name]}
                points = curve.time_at_home, curve[outcome]
                axes.plot(*points, label=name.capitalize(), marker="o", ms=2, lw=1.1, **style)
            axes.set_title(f"Scenario {scenario}, for {duration:g} periods")
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        row[0].set_ylabel(f"{_OUTCOMES[outcome]} (share of N)")
    for axes in grid[-1]:
        axes.set_xlabel("Time at home, per person\n(infectious periods)")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
