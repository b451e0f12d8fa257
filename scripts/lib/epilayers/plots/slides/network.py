"""The generalised network, and its epidemics against the limit of the plain model."""

from typing import Any

import pandas as pd
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from epilayers.plots.slides.labels import OUTPUTS, network_label
from epilayers.plots.style import (
    BLUE,
    GREEN,
    INK,
    LAYER_COLOURS,
    ORANGE,
    PURPLE,
    SKY,
    panels,
    plain,
)

_NETWORK = ["overlap", "mean_degree"]
_LINKS: dict[str, dict[str, Any]] = {
    "workplace": {"label": "Colleagues in contact", "color": LAYER_COLOURS["workplace"], "lw": 0.5},
    "household": {
        "label": "Housemates who work apart",
        "color": BLUE,
        "lw": 0.7,
        "ls": (0, (3, 2)),
    },
    "both": {"label": "Housemates who work together", "color": ORANGE, "lw": 1.9},
}
_STATES = {"s": "Susceptible (% of people)", "i": "Infectious (% of people)"}


def examples(people: pd.DataFrame, links: pd.DataFrame) -> Figure:
    rows, columns = people["mean_degree"].nunique(), people["overlap"].nunique()
    figure, grid = panels(rows, columns, height=3.0 * rows + 0.3, squeeze=False)
    for axes, (_, group) in zip(grid.flat, people.groupby(_NETWORK, sort=False), strict=True):
        overlap, degree = group[_NETWORK].iloc[0]
        own = links[(links["overlap"] == overlap) & (links["mean_degree"] == degree)]
        for kind, style in _LINKS.items():
            ends = own.loc[own["kind"] == kind, ["x", "y", "other_x", "other_y"]].to_numpy()
            axes.add_collection(LineCollection(list(ends.reshape(-1, 2, 2)), **style))
        axes.plot(group["x"], group["y"], "o", color=INK, mec="white", mew=0.6, ms=4.8)
        words = [
            "Overlap" if overlap else "No overlap",
            "complete" if degree == people["mean_degree"].max() else "thinned",
        ]
        axes.set_title(f"{', '.join(words)} ({network_label(overlap, degree)})", loc="center")
        axes.set_aspect("equal")
        axes.set_axis_off()
    handles = [Line2D([], [], **style) for style in _LINKS.values()]
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure


def trajectories(runs: pd.DataFrame, limits: pd.DataFrame) -> Figure:
    diseases = limits["disease"].unique()
    figure, grid = panels(len(diseases), 2, height=2.4 * len(diseases) + 0.3, squeeze=False)
    networks = runs[_NETWORK].drop_duplicates().itertuples(index=False)
    colours = dict(zip(networks, (SKY, GREEN, ORANGE, PURPLE), strict=False))
    for row, disease in zip(grid, diseases, strict=True):
        limit, own = limits[limits["disease"] == disease], runs[runs["disease"] == disease]
        for axes, (state, label) in zip(row, _STATES.items(), strict=True):
            for network, group in own.groupby(_NETWORK, sort=False):
                curves = group.pivot(index="t", columns="run", values=state)
                axes.plot(curves.index, curves, color=colours[network], lw=0.6, alpha=0.7)
            axes.plot(limit["t"], limit[state], "--", color=INK, lw=1.2)
            axes.set(
                title=plain(str(disease)), xlabel="Time (mean infectious periods)", ylabel=label
            )
            axes.set(xlim=(0, limit["t"].max()), ylim=(0, None))
            axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}")
    handles = [Line2D([], [], color=c, label=network_label(*n)) for n, c in colours.items()]
    handles.append(Line2D([], [], color=INK, ls="--", lw=1.2, label="Plain limit"))
    figure.legend(handles=handles, loc="outside lower center", ncols=5, columnspacing=1.2)
    return figure


def error(table: pd.DataFrame) -> Figure:
    import seaborn as sns  # here, as it doubles the time that a plot job spends on imports

    diseases, outcomes = table["disease"].unique(), ("peak_size", "final_size")
    figure, grid = panels(len(diseases), 2, height=2.5 * len(diseases), squeeze=False)
    FigureCanvasAgg(figure)  # seaborn measures the labels, and would make a renderer for each
    reach = max(100 * table["error"].abs().max(), 5.0)
    scale = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach, "cbar": False}
    for row, disease in zip(grid, diseases, strict=True):
        for axes, outcome in zip(row, outcomes, strict=True):
            own = table[(table["disease"] == disease) & (table["outcome"] == outcome)]
            cells = 100 * own.pivot(index="mean_degree", columns="overlap", values="error")
            cells = cells.sort_index(ascending=False).rename(index=_short, columns=_short)
            numbers = cells.map(lambda value: f"{value:z.1f}".replace("-", "−"))
            sns.heatmap(cells, annot=numbers, fmt="", linewidths=1, ax=axes, **scale)
            axes.set_title(f"{plain(str(disease))}: {OUTPUTS[outcome].lower()}")
            axes.set(xlabel="Overlap $q$", ylabel="Workplace mean degree $d$")
            axes.tick_params(length=0, rotation=0)
    bar = figure.colorbar(axes.collections[0], ax=grid, shrink=0.8, aspect=30)
    bar.set_label("Plain limit minus simulated mean (% of population)")
    bar.outline.set_linewidth(0.5)
    return figure


def _short(value: float) -> str:
    return f"{value:g}"
