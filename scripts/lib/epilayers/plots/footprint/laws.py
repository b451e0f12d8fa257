"""Figures 2.1 and 3.3: workplaces by size."""

import pandas as pd
from matplotlib.figure import Figure

from epilayers.plots.style import LAYER_COLOURS, panels, scenario_colour, scenario_marker


def workplace_sizes(table: pd.DataFrame) -> Figure:
    figure, both = panels(1, 2, height=2.7)
    for axes, unit in zip(both, ("groups", "people"), strict=True):
        axes.bar(table["size"], table[f"share_of_{unit}"], color=LAYER_COLOURS["workplace"])
        label = f"Share of {unit.replace('groups', 'workplaces')}"
        axes.set(xlabel="Workplace size (people)", ylabel=label)
        axes.margins(x=0.02)
    return figure


def outbreak_size(table: pd.DataFrame) -> Figure:
    figure, axes = panels(height=3.4, width=5.2)
    for scenario, rows in table.groupby("scenario", sort=False):
        axes.plot(
            rows["size"],
            rows.mean_outbreak,
            color=scenario_colour(scenario),
            marker=scenario_marker(scenario),
            markevery=(4, 5),
            label=f"Scenario {scenario}: $λ_W$ = {rows.workplace_rate.iloc[0]:.4f}",
        )
    axes.set(xlabel="Workplace size (people)", ylabel="Mean outbreak in the workplace (people)")
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.legend(reverse=True)
    return figure
