"""Simulated runs beside deterministic curves: Figures 2, 3 and S1."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from epilayers.plots.style import GREEN, INK, ORANGE, PURPLE, SKY, panels

_STATES = {"s": "Susceptible (share of N)", "i": "Infectious (share of N)"}
_Styles = Mapping[str, Mapping[str, Any]]

_RUN_COLOURS = {"s": SKY, "i": ORANGE}
_LIMIT: _Styles = {"limit": {"color": INK, "label": "Limit"}}
_EDGE_BASED: _Styles = {
    "limit": {"color": INK, "label": "Limit", "linewidth": 2.2},
    "edge-based, consistent start": {
        "color": "#F0E442",
        "linestyle": (0, (1, 1.6)),
        "label": "Edge-based, consistent start",
    },
    "edge-based, published start": {
        "color": "#882255",
        "linestyle": "--",
        "label": "Edge-based, published start",
    },
}
_STARTS: _Styles = {
    "simulated": {"color": INK, "label": "From the averaged simulated state", "linewidth": 2},
    "eigenvector": {"color": GREEN, "linestyle": ":", "label": "From the eigenvector"},
    "uniform": {"color": PURPLE, "linestyle": "--", "label": "From a uniform start"},
}


def limit_vs_simulation(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    rows = curves.epsilon.nunique()
    return _grid(runs, curves, _LIMIT, rows, curves.epidemic.nunique(), height=0.4 + 2.5 * rows)


def ebcm_comparison(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    return _grid(runs, curves, _EDGE_BASED, 1, curves.epsilon.nunique(), height=3.3)


def limit_single_case(runs: pd.DataFrame, curves: pd.DataFrame) -> Figure:
    figure, grid = panels(1, 2, height=3.4)
    for axes, (state, label) in zip(grid, _STATES.items(), strict=True):
        _draw(axes, runs, curves, state, _STARTS)
        axes.set(xlabel="Time since the alignment", ylabel=label)
    grid[0].set_title(f"{runs.run.nunique()} outbreaks from one case")
    _legend(figure, _STARTS, columns=3)
    return figure


def _grid(
    runs: pd.DataFrame,
    curves: pd.DataFrame,
    styles: _Styles,
    rows: int,
    columns: int,
    height: float,
) -> Figure:
    figure, grid = panels(rows, columns, height=height, sharey=True, squeeze=False)
    groups = curves.groupby(["epsilon", "epidemic"], sort=False)
    for axes, (_, solved) in zip(grid.flat, groups, strict=True):
        about = solved.iloc[0]
        simulated = runs[(runs.epsilon == about.epsilon) & (runs.epidemic == about.epidemic)]
        for state in _STATES:
            _draw(axes, simulated, solved, state, styles)
        count = f"{simulated.run.nunique()} runs"
        if about.runs_left_out:
            count += f" ({about.runs_left_out} left out)"
        clock = "" if pd.isna(about["align"]) else f" since {100 * about['align']:g}% infectious"
        axes.set_title(f"$R_I$ = {about.reproduction_number:.1f}, ε = {about.epsilon:g}, {count}")
        axes.set(xlabel=f"Time{clock}", ylim=(-0.01, 1.01))
    for axes in grid[:, 0]:
        axes.set_ylabel("Share of the population")
    _legend(figure, styles, columns=3)
    return figure


def _draw(
    axes: Axes, runs: pd.DataFrame, curves: pd.DataFrame, state: str, styles: _Styles
) -> None:
    lines = [run[["t", state]].to_numpy() for _, run in runs.groupby("run")]
    axes.add_collection(
        LineCollection(lines, colors=_RUN_COLOURS[state], linewidths=0.5, alpha=0.35)
    )
    for name, style in styles.items():
        curve = curves[curves.curve == name]
        axes.plot(curve.t, curve[state], **style)
    axes.margins(x=0)


def _legend(figure: Figure, styles: _Styles, columns: int) -> None:
    plot = figure.axes[0].plot
    handles = [
        *plot([], [], color=_RUN_COLOURS["s"], label="Runs: susceptible"),
        *plot([], [], color=_RUN_COLOURS["i"], label="Runs: infectious"),
        *(plot([], [], **style)[0] for style in styles.values()),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=columns)
