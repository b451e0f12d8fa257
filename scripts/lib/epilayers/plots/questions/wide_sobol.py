"""Total effects of the size laws and of the rates, as the size laws spread out."""

import pandas as pd
from matplotlib.figure import Figure

from epilayers.plots.slides.labels import output_label
from epilayers.plots.style import BLUE, INK, ORANGE, RED, panels

_GROUPS = {
    "rates": ("All the rates", RED, "-"),
    "general_rate": ("The general rate β alone", ORANGE, "--"),
    "sizes": ("Both size laws", INK, "-"),
    "household": ("The household law alone", BLUE, "--"),
}
_COLUMNS = 3


def wide_sobol(effects: pd.DataFrame) -> Figure:
    outputs = effects.groupby("output", sort=False)
    lines = len(outputs) // _COLUMNS + 1  # the legend takes the place of a panel
    figure, grid = panels(lines, _COLUMNS, height=2.6 * lines, sharey=True)
    for axes, (output, rows) in zip(grid.flat, outputs, strict=False):
        for group, (label, colour, style) in _GROUPS.items():
            own = rows[rows.group == group]
            means = own.greatest_household_mean
            axes.plot(means, own.ST, style, color=colour, marker="o", ms=3, label=label)
            band = own.ST - own.ST_conf, own.ST + own.ST_conf
            axes.fill_between(means, *band, color=colour, alpha=0.12, lw=0)
        axes.set(
            title=output_label(str(output)), xlabel="Greatest mean household size", ylim=(0, 1.15)
        )
        if axes.get_subplotspec().is_first_col():
            axes.set_ylabel("Total effect (share of variance)")
    for axes in grid.flat[len(outputs) :]:
        axes.set_axis_off()
    widest = effects.iloc[-1]
    title = (
        "Mean sizes at the right end:\n"
        f"{widest.least_household_mean:g} to {widest.greatest_household_mean:g} (households) and\n"
        f"{widest.least_workplace_mean:g} to {widest.greatest_workplace_mean:g} (workplaces)"
    )
    handles = grid.flat[0].get_legend_handles_labels()
    grid.flat[len(outputs)].legend(*handles, loc="center", title=title).set_in_layout(False)
    return figure
