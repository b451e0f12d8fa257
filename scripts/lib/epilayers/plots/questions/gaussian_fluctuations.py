"""The spread and the law of √N (run − limit)."""

import pandas as pd
from matplotlib.figure import Figure

from epilayers.plots.style import GREY, INK, PALETTE, panels

_STATES = {"s": "Susceptible", "i": "Infectious"}


def gaussian_fluctuations(
    spreads: pd.DataFrame, samples: pd.DataFrame, summary: pd.DataFrame
) -> Figure:
    figure, grid = panels(2, 2, height=5.6)
    for (above, below), (state, name) in zip(grid.T, _STATES.items(), strict=True):
        rows = summary[summary.state == state].to_dict("records")
        for colour, row in zip(PALETTE, rows, strict=False):
            curve, sample = (
                table[(table.state == state) & (table.population == row["population"])]
                for table in (spreads, samples)
            )
            label = f"N = {row['population']:,} ({row['runs']:,} runs)"
            above.plot(curve.t, curve.standard_deviation, color=colour, lw=1.1, label=label)
            band = (curve.standard_deviation + side * curve.standard_error for side in (-2, 2))
            above.fill_between(curve.t, *band, color=colour, alpha=0.15, lw=0)
            label = f"Skewness {row['skewness']:z.2f} ± {row['skewness_error']:.2f}".replace(
                "-", "−"
            )
            below.plot(sample.normal_quantile, sample.value, "o", color=colour, ms=2, label=label)
        first = rows[0]
        normal = {"slope": first["standard_deviation"], "label": "A centred normal law"}
        below.axline((0, 0), color=INK, lw=0.8, **normal)
        above.axvline(first["t"], color=GREY, lw=0.8, ls="--")
        above.set(title=f"{name}: spread over time", xlabel="Time (unit of the rates)")
        below.set(title=f"{name}: law at time {first['t']:.3g}", xlabel="Standard normal quantile")
        below.legend(loc="upper left", fontsize=7.5, markerscale=2)
    grid[0, 0].set_ylabel("Standard deviation of\n√N (run − limit)")
    grid[1, 0].set_ylabel("√N (run − limit)")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure
