"""A fit: observed against fitted, with the band in which 95% of new data would fall."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epilayers.plots.dates import label_time, step_name
from epilayers.plots.style import BLUE, INK, ORANGE, panels, plain

_BAND: dict[str, Any] = {
    "color": BLUE,
    "alpha": 0.22,
    "linewidth": 0,
    "label": "95% predictive band",
}
_OBSERVED: dict[str, Any] = {
    "color": INK,
    "marker": "o",
    "linestyle": "",
    "markersize": 2.5,
    "label": "Observed",
}
_MOST_SERIES = 12
_MOST_TYPES = 8  # of household; those with the most households are drawn


def fitted(result: Any) -> Figure:
    """From a ``Fit``."""
    return observed_and_fitted(result.households, result.cases)


def observed_and_fitted(households: pd.DataFrame, cases: pd.DataFrame) -> Figure:
    """From the tables of these names; either may be empty."""
    series = cases.groupby("report" if "report" in cases else "series", sort=False)
    parts = [(_cases, table) for _, table in series][:_MOST_SERIES]
    parts += [(_households, households)] * bool(len(households))
    figure, grid = panels(len(parts), 1, height=0.4 + 2.6 * len(parts), squeeze=False)
    entries: dict[str, Any] = {}
    for axes, (draw, table) in zip(grid[:, 0], parts, strict=True):
        draw(axes, table)
        entries |= dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=5)
    return figure


def _cases(axes: Axes, table: pd.DataFrame) -> None:
    """A row of events that is longer than the others is scaled to their length."""
    table = table.assign(**{key: table.get(key, False) for key in ("present", "held_out")})
    step, present, dated = float(table["length"].median()), table.present.any(), "date" in table
    bands = table.filter(regex="^(observed|fitted|low|high)")
    counts = bands if present else bands.mul(step / table["length"], axis=0)
    counts = counts.assign(time=pd.to_datetime(table["date"]) if dated else table["t"])
    seen, held = counts[~table.held_out], counts[table.held_out]
    axes.plot(counts.time, counts.observed, zorder=3, **_OBSERVED)
    axes.plot(seen.time, seen.fitted, color=BLUE, label="Fitted")
    axes.fill_between(seen.time, seen.low, seen.high, **_BAND)
    if len(held):
        style: Any = _BAND | {"color": ORANGE, "linewidth": 6 * (len(held) == 1)}
        axes.plot(held.time, held.fitted, color=ORANGE, label="Forecast")
        axes.fill_between(
            held.time, held.low, held.high, **style | {"label": "Its 50% and 95% bands"}
        )
        axes.fill_between(held.time, held.low_50, held.high_50, **style | {"label": None})
    label_time(axes, dated)
    unit = "People" if present else f"Count per {step_name(step, dated)}"
    axes.set(title=f"Reports: {plain(str(table['series'].iloc[0]))}", ylabel=unit)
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
            axes.plot(places, rows["observed"], zorder=3, **_OBSERVED)[0],
            axes.hlines(rows["fitted"], places - 0.4, places + 0.4, color=BLUE, label="Fitted"),
            axes.bar(places, rows["high"] - rows["low"], bottom=rows["low"], **_BAND),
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
