"""Measures: the time that they are in force, and their variants side by side."""

from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from epilayers.plots.style import GREY, PALETTE, PURPLE, SKY, YELLOW, panels, plain

_NAMED = 4  # measures; more share one colour and one label
_STAGES = 2  # that a comparison shows
_OUTCOMES = {"final_size": "Ever infected", "peak_size": "Infectious,\nat the peak"}


def shade(axes: Axes, spells: pd.DataFrame | None) -> None:
    """A band for each spell, or a line for one of no length. The time axis keeps its ends."""
    if spells is None or spells.empty:
        return
    ends = axes.get_xlim()
    if spells.measure.nunique() > _NAMED:
        spells = spells.assign(measure="A measure in force")
    groups = spells.groupby(spells.measure.astype(str), sort=False)
    for (name, rows), colour in zip(groups, (GREY, PURPLE, SKY, YELLOW), strict=False):
        label: str | None = plain(str(name))
        for start, end in zip(
            rows.start, rows.end.fillna(ends[1]).clip(upper=ends[1]), strict=True
        ):
            if end > start:
                axes.axvspan(start, end, color=colour, alpha=0.22, lw=0, zorder=0, label=label)
            else:
                axes.axvline(start, color=colour, linestyle=":", zorder=0, label=label)
            label = None
    axes.set_xlim(ends)


def variants(table: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    """The infectious, and the last stages that follow them, such as hospital."""
    stages = [str(name).removeprefix("in_") for name in curves.filter(regex="^in_")][-_STAGES:]
    shown = {"i": "Infectious", **{f"in_{stage}": plain(stage) for stage in stages}}
    outcomes = dict(_OUTCOMES)
    for stage in stages:
        column, when = (
            ("peak", "at its peak") if f"peak_{stage}" in table else ("entered", "in the end")
        )
        outcomes[f"{column}_{stage}"] = f"{plain(stage)},\n{when}"
    if table.time_at_home.any():
        outcomes["time_at_home"] = "Time at home,\nper person"
    figure, _ = panels(height=3.6 + 0.22 * len(table))
    figure.clear()
    heights = (2.8, 0.8 + 0.22 * len(table))
    above, below = figure.subfigures(2, squeeze=False, height_ratios=heights).flat
    names = table.variant.astype(str)
    colours = [GREY, *(colour for colour, _ in zip(cycle(PALETTE), names[1:], strict=False))]
    top = above.subplots(1, len(shown), squeeze=False)[0]
    for axes, (column, title) in zip(top, shown.items(), strict=True):
        for place, (name, colour) in enumerate(zip(names, colours, strict=True)):
            curve = curves[curves.variant.astype(str) == name]
            line = "--" if place > len(PALETTE) else "-"
            axes.plot(curve.t, curve[column], line, color=colour, label=plain(name))
        axes.set(xlabel="Time, in the model's unit", title=title, xlim=0, ylim=0)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    top[0].set_ylabel("Share of the population")
    if not stages:  # the bars below name the colours too, and narrow panels have no room
        top[0].legend()
    for axes, (column, label) in zip(
        below.subplots(1, len(outcomes), sharey=True), outcomes.items(), strict=True
    ):
        bars = axes.barh(names.map(plain), table[column], color=colours)
        style = "{:.3g}".format if column == "time_at_home" else lambda x: f"{100 * x:.3g}%"
        axes.bar_label(bars, fmt=style, padding=2)
        axes.set(title=label, xticks=[], ylim=(len(table) - 0.5, -0.5))
        axes.set_xlim(0, (1.3 + 0.15 * len(stages)) * table[column].max() or 1)
        axes.spines["bottom"].set_visible(False)
    return figure
