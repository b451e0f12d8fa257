"""Simulated runs beside deterministic curves: Figures 2, 3 and S1."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epilayers.plots.style import COMPARTMENT_COLOURS, GREEN, INK, panels

_Styles = Mapping[str, Mapping[str, Any]]

_STATES = {"s": "Susceptible (share of N)", "i": "Infectious (share of N)"}
_SOLID = {"color": INK, "linewidth": 1.3}
_DASHED = {"color": GREEN, "linestyle": (0, (3.5, 1.5)), "linewidth": 1.6}
_RINGS = {"color": INK, "linestyle": "", "marker": "o", "mfc": "white", "markevery": 0.1}

_LIMIT: _Styles = {"limit": {**_SOLID, "label": "Limit"}}
_EDGE_BASED: _Styles = {
    **_LIMIT,
    "edge-based, published start": {**_DASHED, "label": "Edge-based, published start"},
    "edge-based, consistent start": {**_RINGS, "label": "Edge-based, consistent start"},
}
_STARTS: _Styles = {
    "simulated": {**_SOLID, "label": "Limit from the averaged simulated state"},
    "uniform": {**_DASHED, "label": "Limit from a uniform start"},
    "eigenvector": {**_RINGS, "label": "Limit from the eigenvector"},
}


def limit_vs_simulation(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    return _columns(runs, curves, _LIMIT)


def ebcm_comparison(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    return _columns(runs, curves, _EDGE_BASED)


def limit_single_case(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    figure, grid = panels(1, 2, height=3.4)
    for axes, (state, label) in zip(grid, _STATES.items(), strict=True):
        _draw(axes, runs, curves, state, _STARTS)
        axes.set(xlabel=_clock(curves["align"].iloc[0], " "), ylabel=label)
    grid[0].set_title(f"{runs.run.nunique()} outbreaks from one case")
    _legend(figure, _STARTS)
    return figure


def _columns(runs: pd.DataFrame, curves: pd.DataFrame, styles: _Styles) -> Figure:
    """A column for each epidemic and ε, with the susceptible above the infectious."""
    groups = curves.groupby(["epidemic", "epsilon"])
    figure, grid = panels(2, len(groups), height=4.8, sharex="col", squeeze=False)
    first: dict[object, Any] = {}  # the columns of one epidemic share their scales
    for column, ((epidemic, epsilon), solved) in zip(grid.T, groups, strict=True):
        about = solved.iloc[0]
        simulated = runs[(runs.epsilon == epsilon) & (runs.epidemic == epidemic)]
        leaders = first.setdefault(epidemic, column)
        for axes, leader, state in zip(column, leaders, _STATES, strict=True):
            if axes is not leader:
                axes.sharey(leader)
                axes.tick_params(labelleft=False)
            _draw(axes, simulated, solved, state, styles)
        count = f"{simulated.run.nunique()} runs"
        if about.runs_left_out:
            count += f", {about.runs_left_out} left out"
        column[0].set_title(f"$R_I$ = {about.reproduction_number:.1f}, ε = {epsilon:g}\n{count}")
        column[1].set_xlabel(_clock(about["align"], "\n"))
    for axes, label in zip(grid[:, 0], _STATES.values(), strict=True):
        axes.set_ylabel(label)
    _legend(figure, styles)
    return figure


def _clock(align: float, space: str) -> str:
    return "Time" if pd.isna(align) else f"Time since{space}{100 * align:g}% infectious"


def _draw(
    axes: Axes, runs: pd.DataFrame, curves: pd.DataFrame, state: str, styles: _Styles
) -> None:
    lines = [run[["t", state]].to_numpy() for _, run in runs.groupby("run")]
    colour = COMPARTMENT_COLOURS[state]
    axes.add_collection(LineCollection(lines, colors=colour, linewidths=0.5, alpha=0.2))
    for name, style in styles.items():
        curve = curves[curves.curve == name]
        axes.plot(curve.t, curve[state], **style)
    axes.margins(x=0)


def _legend(figure: Figure, styles: _Styles) -> None:
    runs = [
        Line2D([], [], color=COMPARTMENT_COLOURS[state], alpha=0.6, label=f"Runs, {name}")
        for state, name in (("s", "susceptible"), ("i", "infectious"))
    ]
    curves = [Line2D([], [], **style) for style in styles.values()]
    figure.legend(handles=[*runs, *curves], loc="outside lower center", ncols=3)
