"""Figures 2.2, 3.5 and 3.6: telework."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from epilayers.plots.footprint.parts import LABELS, footnote, left_out
from epilayers.plots.studies import draw_strategies
from epilayers.plots.style import INK, LAYER_COLOURS, STRATEGY_COLOURS, STRATEGY_LINES, panels

_RULES = {
    "linear": "Linear: ⌈{:g} k⌉ of k on site",
    "sublinear": "Sublinear: ⌈{:g} √k⌉ of k on site",
}


def _rate_axis(axes: Axes) -> None:
    axes.set_xlabel("Telework rate (people with no workplace contact)")
    axes.xaxis.set_major_formatter(PercentFormatter(1))


def headcount(table: pd.DataFrame) -> Figure:
    figure, both = panels(1, 2, height=2.9, sharey=True)
    for axes, (strategy, rows) in zip(both, table.groupby("strategy"), strict=True):
        axes.bar(rows["size"], rows.on_site, color=STRATEGY_COLOURS[strategy], label="On site")
        axes.bar(rows["size"], rows.at_home, bottom=rows.on_site, color="#CCCCCC", label="At home")
        axes.set_title(_RULES[strategy].format(rows.parameter.iloc[0]))
        axes.set_xlabel("Workplace size k (people)")
        axes.margins(x=0.02)
        axes.legend(reverse=True)
    both[0].set_ylabel("People")
    return figure


def reproduction(curves: pd.DataFrame, least: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(1, 2, height=3.3)
    draw_strategies(left, curves, least, "reproduction_number")
    left.axhline(1, color=INK, linewidth=0.6, zorder=0)
    left.set_ylabel("Reproduction number $R_I$")
    left.legend(title="Least rate for $R_I$ ≤ 1", alignment="left")
    handles = [
        Line2D([], [], color=c, label=name.capitalize()) for name, c in LAYER_COLOURS.items()
    ]
    for strategy in _RULES:
        rows, style = curves[curves.strategy == strategy], STRATEGY_LINES[strategy]
        handles.append(*right.plot([], [], style, color=INK, label=strategy.capitalize()))
        for layer, colour in LAYER_COLOURS.items():
            right.plot(rows.telework_rate, rows[f"share_{layer}"], style, color=colour)
    right.set(ylabel="Share of infections", ylim=(0, 0.8))
    right.legend(handles=handles, ncols=2, loc="upper left")
    for axes in (left, right):
        _rate_axis(axes)
    return figure


def outcomes(outbreaks: pd.DataFrame, means: pd.DataFrame) -> Figure:
    figure, both = panels(1, 2, height=3.3)
    for axes, output in zip(both, ("final_size", "peak_size"), strict=True):
        for strategy, rows in means.groupby("strategy"):
            runs, colour = outbreaks[outbreaks.strategy == strategy], STRATEGY_COLOURS[strategy]
            axes.plot(runs.telework_rate, runs[output], "o", color=colour, ms=2.5, mew=0, alpha=0.5)
            line = rows.exact_final_size if output == "final_size" else rows[output]
            style = STRATEGY_LINES[strategy]
            axes.plot(rows.telework_rate, line, style, color=colour, label=strategy.capitalize())
        axes.set_ylabel(LABELS[output])
        _rate_axis(axes)
    both[0].set_title("Outbreaks, and the exact value")
    both[1].set_title("Outbreaks, and their mean")
    both[0].legend()
    footnote(figure, left_out(means))
    return figure
