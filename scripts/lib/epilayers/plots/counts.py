"""Counts of cases as they were read from a table."""

import numpy as np
import pandas as pd
from matplotlib.dates import date2num
from matplotlib.figure import Figure

from epilayers.plots.dates import label_time, step_name
from epilayers.plots.style import BLUE, GREY, panels, plain


def counts_over_time(table: pd.DataFrame, name: str) -> Figure:
    """A bar over the days of each count, whose area is the count. Gaps are shaded."""
    figure, axes = panels()
    dated = table["start"].dtype.kind == "M"
    starts = date2num(table["start"]) if dated else table["start"].to_numpy()
    days = table["days"].to_numpy()
    usual = float(table["days"].mode().iloc[0])
    step = usual if usual == 7 or (days == usual).all() else 1
    edges = np.column_stack([starts, starts + days]).ravel()
    heights = np.column_stack([table["count"] * step / days, np.zeros(len(days))]).ravel()
    axes.stairs(heights[:-1], edges, fill=True, color=BLUE, linewidth=0)
    if gaps := [(a, b - a) for a, b in edges[1:-1].reshape(-1, 2) if b - a > 1e-6]:
        shade = {"color": GREY, "alpha": 0.3, "linewidth": 0, "label": "No count"}
        axes.broken_barh(gaps, (0, 1), transform=axes.get_xaxis_transform(), **shade)
        figure.legend(loc="outside upper right")
    label_time(axes, dated)
    unit = step_name(step, dated=True)
    axes.set(title=plain(name), xlabel="" if dated else "Day", ylabel=f"Count per {unit}")
    axes.margins(x=0.01)
    return figure
