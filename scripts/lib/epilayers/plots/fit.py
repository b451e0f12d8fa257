"""A fit: observed against fitted, with the band in which 95% of new data would fall."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from epilayers.plots.style import BLUE, INK, panels, plain

_BAND = {"color": BLUE, "alpha": 0.22, "linewidth": 0, "label": "95% predictive band"}
_OBSERVED = {"color": INK, "marker": "o", "linestyle": "", "markersize": 2.5, "label": "Observed"}
_MOST_TYPES = 8  # of household; those with the most households are drawn


def observed_and_fitted(households: pd.DataFrame, cases: pd.DataFrame) -> Figure:
    """From the tables of these names; either may be empty."""
    parts = [(draw, x) for draw, x in ((_cases, cases), (_households, households)) if len(x)]
    figure, grid = panels(len(parts), 1, height=0.4 + 2.6 * len(parts), squeeze=False)
    for axes, (draw, table) in zip(grid[:, 0], parts, strict=True):
        draw(axes, table)
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def _cases(axes: Axes, table: pd.DataFrame) -> None:
    """A row that is longer than the others is scaled to their length."""
    step = float(table["length"].median())
    counts = table[["observed", "fitted", "low", "high"]].mul(step / table["length"], axis=0)
    dated = "date" in table
    times = pd.to_datetime(table["date"]) if dated else table["t"]
    axes.plot(times, counts["observed"], zorder=3, **_OBSERVED)  # type: ignore[arg-type]
    axes.plot(times, counts["fitted"], color=BLUE, label="Fitted")
    axes.fill_between(times, counts["low"], counts["high"], **_BAND)  # type: ignore[arg-type]
    unit = f"{step:g} unit{'s' * (step != 1)} of time"
    if dated:
        axes.xaxis.set_major_locator(locator := AutoDateLocator())
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
        unit = {1.0: "day", 7.0: "week"}.get(step, f"{step:g} days")
    else:
        axes.set_xlabel("Time, in the model's unit")
    axes.set(title=f"Reports: {plain(str(table['series'].iloc[0]))}", ylabel=f"Count per {unit}")
    axes.set_ylim(bottom=0)
    axes.margins(x=0.01)


def _households(axes: Axes, table: pd.DataFrame) -> None:
    types = table.groupby(["susceptibles", "index"])
    shown = types["observed"].sum().nlargest(_MOST_TYPES).sort_index().index
    ticks: dict[float, str] = {}
    left = 0
    for susceptibles, index in shown:
        rows = types.get_group((susceptibles, index))
        places = left + rows["infected"].to_numpy()
        marks = (
            axes.plot(places, rows["observed"], zorder=3, **_OBSERVED)[0],  # type: ignore[arg-type]
            axes.hlines(rows["fitted"], places - 0.4, places + 0.4, color=BLUE, label="Fitted"),
            axes.bar(places, rows["high"] - rows["low"], bottom=rows["low"], **_BAND),  # type: ignore[arg-type]
        )
        for mark in marks if left else ():
            mark.set_label("_")
        every = 1 + len(table) // 45
        ticks |= dict(zip(places[::every], map(str, rows["infected"].iloc[::every]), strict=True))
        label = f"of {susceptibles}" + (f"\n{index} index" if table["index"].any() else "")
        axes.annotate(
            label,
            (np.mean(places), 0),
            (0, -18),
            xycoords=("data", "axes fraction"),
            textcoords="offset points",
            ha="center",
            va="top",
        )
        left = places[-1] + 2
    axes.set_xticks(list(ticks), list(ticks.values()))
    some = f", of the {len(shown)} commonest types" if len(shown) < types.ngroups else ""
    axes.set(title=f"Households by the number of susceptibles infected{some}", ylabel="Households")
    axes.set_ylim(0, 1.05 * table[["observed", "high"]].to_numpy().max())
