"""Figures 3.1 and 4.1: one small epidemic, by generations."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from epilayers.plots.style import INK, LAYER_COLOURS, panels

_COLOURS = {**LAYER_COLOURS, "local": LAYER_COLOURS["workplace"], "initial": INK}
_ROUTES = {
    "initial": "First case",
    "general": "Infected in the general population",
    "household": "Infected at home",
    "workplace": "Infected at work",
    "local": "Infected locally, through a workplace",
}
_SPARED = {"household": "Housemate spared", "workplace": "Colleague spared"}

Point = tuple[float, float]


def cases(table: pd.DataFrame) -> Figure:
    """Both panels are trees, so that no arrows cross."""
    figure, (left, right) = panels(1, 2, height=4.5, width_ratios=(6, 5))
    chains = _tree(table.set_index("case").infector)
    generations = _tree(table.set_index("case").credited_to)
    _draw_groups(figure, left, table, chains)
    for axes, places, source in ((left, chains, "infector"), (right, generations, "credited_to")):
        for row in table.itertuples():
            colour = _COLOURS[row.route]
            axes.plot(*places[row.case], "o", color=colour, markersize=12.5, zorder=4)
            text = {"color": "white", "ha": "center", "va": "center_baseline", "fontsize": 7.5}
            axes.text(*places[row.case], str(row.case), zorder=5, **text)
            if parent := getattr(row, source):
                _arrow(axes, places[parent], places[row.case], colour)
    _tree_axis(left, chains, "Who infected whom", "Links from the first case")
    _tree_axis(right, generations, "The generations that $R_I$ counts", "Generation")
    handles = [
        *_route_handles(["initial", "general", "household", "workplace"]),
        Patch(color=_COLOURS["household"], alpha=0.2, label="One household"),
        Patch(color=_COLOURS["workplace"], alpha=0.2, label="One workplace"),
        *(
            Line2D([], [], marker="o", ls="", mfc="white", mec=_COLOURS[layer], label=label)
            for layer, label in _SPARED.items()
        ),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, columnspacing=1)
    return figure


def households(table: pd.DataFrame) -> Figure:
    figure, axes = panels(height=3.8)
    places = _tree(table.set_index("household").credited_to)
    boxes = {}
    for row in table.itertuples():
        colour, members = _COLOURS[row.route], str(row.cases).split()
        boxes[row.household] = axes.text(
            *places[row.household],
            " ".join([*members, *"○" * (row.size - len(members))]),
            ha="center",
            va="center",
            bbox={"boxstyle": "round,pad=0.45", "fc": (colour, 0.15), "ec": colour},
        ).get_bbox_patch()
        if parent := row.credited_to:
            ends = {"patchA": boxes[parent], "patchB": boxes[row.household], "gap": 2}
            _arrow(axes, places[parent], places[row.household], colour, **ends)
    _tree_axis(axes, places, "Households, with their cases in order of infection", "Generation")
    handles = _route_handles(["initial", "general", "local"])
    handles.append(Line2D([], [], marker="o", ls="", mfc="white", mec=INK, label="Never infected"))
    figure.legend(handles=handles, loc="outside lower center", ncols=4, columnspacing=1)
    return figure


def _draw_groups(
    figure: Figure, axes: Axes, table: pd.DataFrame, places: Mapping[int, Point]
) -> None:
    """A band joins the cases of a group. Its other members stand by the case that brought it in."""
    for layer, side in (("household", 1), ("workplace", -1)):
        colour = _COLOURS[layer]
        for _, members in table.groupby(layer):
            # One path for the whole group, so that its shade is even where the links overlap.
            path: list[Point] = []
            for row in members.iloc[1:].itertuples():
                path += [places[row.infector], places[row.case], (math.nan, math.nan)]
            axes.plot(
                *zip(*path, strict=True), color=colour, lw=16, alpha=0.16, solid_capstyle="round"
            )
            spared = members[f"{layer}_size"].iloc[0] - len(members)
            for seat in range(spared):
                across = 5 * (seat - (spared - 1) / 2)
                beside = offset_copy(axes.transData, figure, across, 11 * side, "points")
                place = places[members.case.iloc[0]]
                axes.plot(*place, "o", mfc="white", mec=colour, ms=3.5, mew=0.8, transform=beside)


def _tree(parents: pd.Series) -> dict[int, Point]:
    """Depth runs left to right. A leaf has its own line; a parent sits amid its children."""
    places: dict[int, Point] = {}
    lines = iter(range(len(parents)))

    def place(node: int, depth: int) -> float:
        children = parents.index[parents == node]
        heights = [place(child, depth + 1) for child in children] or [next(lines)]
        places[node] = (depth, (heights[0] + heights[-1]) / 2)
        return places[node][1]

    place(parents.index[0], 0)
    return places


def _tree_axis(axes: Axes, places: Mapping[int, Point], title: str, label: str) -> None:
    last, lowest = map(max, zip(*places.values(), strict=True))
    axes.set(title=title, xlabel=label, xticks=range(int(last) + 1), yticks=[])
    axes.set(xlim=(-0.4, last + 0.4), ylim=(lowest + 0.6, -0.6))
    axes.spines["left"].set_visible(False)


def _arrow(axes: Axes, start: Point, end: Point, colour: str, gap: float = 7, **ends: Any) -> None:
    style: Mapping[str, Any] = {"arrowstyle": "-|>", "shrinkA": gap, "shrinkB": gap, **ends}
    axes.annotate("", end, start, arrowprops={**style, "color": colour, "lw": 1.1}, zorder=3.5)


def _route_handles(routes: Sequence[str]) -> list[Line2D]:
    return [Line2D([], [], marker="o", ls="", color=_COLOURS[x], label=_ROUTES[x]) for x in routes]
