"""Figures of a user's own model."""

from collections.abc import Callable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from epilayers.plots.measures import shade
from epilayers.plots.stages import LIMIT_LINE, with_stage_panels
from epilayers.plots.states import state_label
from epilayers.plots.style import (
    BLUE,
    COMPARTMENT_COLOURS,
    GREY,
    STRATEGY_COLOURS,
    STRATEGY_LINES,
    panels,
    plain,
)

MOST_LINES = 20  # runs; more are drawn as bands

_CLOCK, _BANDS = "Time, in the model's unit", ": median, middle 50% and 90%"
_PEAK = {
    "peak_size": "Peak size (share of the population)",
    "final_size": "Final size (share of the population)",
    "time_at_home": "Time at home, per person",
}
_TELEWORK = {
    "reproduction_number": "Reproduction number $R_I$",
    "final_size": "Final size (share of the population)",
    "outbreak_probability": "Chance of an outbreak from one case",
}


def draw_runs(axes: Axes, runs: pd.DataFrame, states: str) -> None:
    """Thin lines for each run, with one legend entry per state."""
    for state in states:
        lines = [run[["t", state]].to_numpy() for _, run in runs.groupby("run")]
        colour = COMPARTMENT_COLOURS[state]
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.6, alpha=0.45))
        axes.plot([], [], color=colour, label=state_label(state, runs))
    axes.autoscale_view()
    axes.set_ylabel("Share of the population")
    axes.margins(x=0)


def draw_bands(axes: Axes, runs: pd.DataFrame, states: str) -> None:
    """The median of the runs at each time, within their middle 50% and 90%."""
    import seaborn as sns  # here, as it doubles the time that a plot job spends on imports

    shares = runs[["t", *states]].copy()
    shares.attrs = {}  # pandas would copy them for each time
    for state in states:
        line = {"x": "t", "y": state, "color": COMPARTMENT_COLOURS[state], "estimator": "median"}
        for width, label in ((90, None), (50, state_label(state, runs))):
            band = {"errorbar": ("pi", width), "err_kws": {"alpha": 0.2, "linewidth": 0}}
            sns.lineplot(shares, **line, **band, label=label, legend=False, ax=axes)
    axes.set_ylabel("Share of the population")
    axes.margins(x=0)


def runs_and_curve(
    runs: pd.DataFrame,
    curve: pd.DataFrame,
    name: str,
    clock: str,
    spells: pd.DataFrame | None = None,
    draw: Callable[[Axes, pd.DataFrame, str], None] = draw_runs,
) -> Figure:
    """Runs against a deterministic curve: every state, and the infected ones enlarged."""
    figure, (left, right) = with_stage_panels(3.1, runs, curve, spells)
    infected = "ei" if curve.e.any() or runs.e.any() else "i"
    for axes, states in ((left, f"s{infected}r"), (right, infected)):
        draw(axes, runs, states)
        for state in states if len(curve) else "":
            label = name if state == states[-1] else None
            axes.plot(curve.t, curve[state], label=label, **LIMIT_LINE)
        shade(axes, spells)
        axes.set_xlabel(clock)
    left.set_title(f"{runs.run.nunique()} simulated epidemics{_BANDS * (draw is draw_bands)}")
    right.set_title("The infected, enlarged")
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def study_trajectories(
    runs: pd.DataFrame, limit: pd.DataFrame, spells: pd.DataFrame | None = None
) -> Figure:
    draw = draw_bands if runs.run.nunique() > MOST_LINES else draw_runs
    return runs_and_curve(runs, limit, "Large-population limit", _CLOCK, spells, draw)


def simulated_runs(
    runs: pd.DataFrame, summary: pd.DataFrame, spells: pd.DataFrame | None = None
) -> Figure:
    """``runs`` are the trajectories of some of the rows of ``summary``."""
    figure, (left, right) = with_stage_panels(3.3, runs, spells=spells, width_ratios=(3, 2))
    count = runs.run.nunique()
    (draw_bands if count > MOST_LINES else draw_runs)(left, runs, "seir" if runs.e.any() else "sir")
    shade(left, spells)
    kind = "outbreak" if summary.outbreak[runs.run.unique()].all() else "run"
    left.set(
        xlabel=_CLOCK, title=f"{count} {kind}{'s' * (count > 1)}{_BANDS * (count > MOST_LINES)}"
    )
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    right.hist(summary.final_size, bins=50, range=(0, 1), color=BLUE)
    right.set(
        xlabel="Final size (share of the population)",
        ylabel="Runs",
        title=f"An outbreak in {summary.outbreak.sum():,} of {len(summary):,}",
    )
    return figure


def draw_strategies(axes: Axes, curves: pd.DataFrame, least: pd.DataFrame, column: str) -> None:
    """A line per strategy, with a dot at its least rate that reaches the target."""
    for row in least.itertuples():
        curve, colour = curves[curves.strategy == row.strategy], STRATEGY_COLOURS[row.strategy]
        answer = f"{row.telework_rate:.1%}" if row.reached else "target out of reach"
        label = f"{row.strategy.capitalize()}: {answer}"
        style = STRATEGY_LINES[row.strategy]
        axes.plot(curve.telework_rate, curve[column], style, color=colour, label=label)
        if row.reached:
            axes.plot(row.telework_rate, getattr(row, column), "o", color=colour, zorder=3)


def telework_curves(curves: pd.DataFrame, least: pd.DataFrame) -> Figure:
    labels, name = (_PEAK, "a peak") if "peak_size" in curves else (_TELEWORK, "$R_I$")
    for column in set(curves.filter(regex="^peak_")) - {"peak_size", "peak_time"}:  # of a stage
        stage = plain(str(column).removeprefix("peak_"))
        labels = {str(column): f"Peak in {stage} (share of the population)", **_PEAK}
        del labels["peak_size"]
    columns = {x: label for x, label in labels.items() if x in curves and curves[x].notna().any()}
    figure, grid = panels(1, len(columns), height=3.5, squeeze=False)
    for axes, (column, label) in zip(grid[0], columns.items(), strict=True):
        draw_strategies(axes, curves, least, column)
        axes.set(ylabel=label)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    whom = "members" if "members" in curves else "people"
    figure.supxlabel(f"Telework rate ({whom} with no contact in the layer)", fontsize="medium")
    target = least.target.iloc[0]
    grid[0, 0].axhline(target, color=GREY, linewidth=0.8, zorder=0)
    handles, texts = grid[0, 0].get_legend_handles_labels()
    title = f"Least rate for {name} ≤ {target:g}"
    figure.legend(handles, texts, title=title, loc="outside upper center", ncols=len(least))
    return figure
