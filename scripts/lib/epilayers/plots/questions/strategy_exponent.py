"""Telework strategies against their exponent."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from epilayers.plots.style import PALETTE, panels, scenario_colour

_TICKS = {0: "0\ncap", 0.5: "½\nsublinear", 1: "1\nlinear"}


def strategy_exponent(least: pd.DataFrame, sizes: pd.DataFrame) -> Figure:
    scenarios = sizes.groupby("scenario", sort=False)
    figure, (first, *others) = panels(1, 1 + len(scenarios), height=3.5)
    reached = least.dropna().groupby("scenario", sort=False)
    for index, (scenario, rows) in enumerate(reached):
        colour = scenario_colour(str(scenario))
        first.plot(
            rows.exponent, rows.interpolated_sent_home, color=colour, label=f"Scenario {scenario}"
        )
        label = "Whole steps" if index == len(reached) - 1 else None
        first.plot(rows.exponent, rows.sent_home, "o", color=colour, ms=2.5, label=label)
    if len(reached):
        first.legend(loc="upper left")
    else:
        first.text(0.5, 0.5, "No telework is enough", transform=first.transAxes, ha="center")
    first.set(title=r"Telework for $R_I \leq 1$", ylabel="People sent home (share of N)")
    for axes, (scenario, rows) in zip(others, scenarios, strict=True):
        for colour, (share, own) in zip(PALETTE, rows.groupby("sent_home"), strict=False):
            axes.plot(own.exponent, own.final_size, color=colour, label=f"{share:.0%} sent home")
        axes.set(title=f"Scenario {scenario}", ylabel="Final size (share of N)")
    for axes in (first, *others):
        axes.set_xticks(list(_TICKS), list(_TICKS.values()))
        axes.set_xlabel("Exponent q")
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.legend(*others[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure
