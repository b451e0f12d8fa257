"""Figures 3.1 and 4.1: one small epidemic, by generations."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from epilayers.plots.style import GREY, INK, LAYER_COLOURS, panels

_COLOURS = {**LAYER_COLOURS, "local": LAYER_COLOURS["workplace"], "initial": INK}
_ROUTES = {
    "initial": "First case",
    "general": "Infected in the general population",
    "household": "Infected at home",
    "workplace": "Infected at work",
    "local": "Infected locally, through a workplace",
}

Point = tuple[float, float]


def cases(table: pd.DataFrame) -> Figure:
    figure, (left, right) = panels(1, 2, height=4.5, width_ratios=(6, 5))
    _draw_groups(left, table)
    grid = {row.case: (row.workplace, row.household) for row in table.itertuples()}
    tree = _tree(table.set_index("case"))
    for axes, places, source in ((left, grid, "infector"), (right, tree, "credited_to")):
        for row in table.itertuples():
            colour = _COLOURS[row.route]
            axes.plot(*places[row.case], "o", color=colour, markersize=12.5, zorder=4)
            text = {"color": "white", "ha": "center", "va": "center_baseline", "fontsize": 7.5}
            axes.text(*places[row.case], str(row.case), zorder=5, **text)
            if parent := getattr(row, source):
                bend = 0.2 if axes is left else 0
                _arrow(axes, places[parent], places[row.case], colour, bend=bend)
    left.set_title("Who infected whom")
    _generation_axis(right, table, "The generations that $R_I$ counts")
    handles = [
        *_route_handles(["initial", "general", "household", "workplace"]),
        Patch(color=_COLOURS["household"], alpha=0.15, label="A household"),
        Patch(color=_COLOURS["workplace"], alpha=0.15, label="A workplace"),
        Line2D([], [], marker="o", ls="", mfc="white", mec=GREY, label="A member never infected"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, columnspacing=1.2)
    return figure


def households(table: pd.DataFrame) -> Figure:
    figure, axes = panels(height=3.8)
    places = _tree(table.set_index("household"))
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
    _generation_axis(axes, table, "Households, with their cases in order of infection")
    handles = _route_handles(["initial", "general", "local"])
    handles.append(Line2D([], [], marker="o", ls="", mfc="white", mec=INK, label="Never infected"))
    figure.legend(handles=handles, loc="outside lower center", ncols=4, columnspacing=1)
    return figure


def _draw_groups(axes: Axes, table: pd.DataFrame) -> None:
    """Households are rows and workplaces are columns. Other members wait at their ends."""
    for layer, across, order in (("household", "workplace", 1), ("workplace", "household", -1)):
        edge = table[across].max() + 0.5
        for number, members in table.groupby(layer):
            spared = members[f"{layer}_size"].iloc[0] - len(members)
            seats = [edge + 0.5 * (seat + 0.6) for seat in range(spared)]
            band = ([0.7, max([edge - 0.2, *seats])], [number] * 2)[::order]
            axes.plot(*band, color=_COLOURS[layer], lw=13, alpha=0.12, solid_capstyle="round")
            axes.plot(*(seats, [number] * spared)[::order], "o", mfc="white", mec=GREY, ms=5)
    axes.invert_yaxis()
    axes.set_axis_off()


def _tree(table: pd.DataFrame) -> dict[int, Point]:
    """Generations run left to right. A leaf has its own line; a parent sits amid its children."""
    places: dict[int, Point] = {}
    lines = iter(range(len(table)))

    def place(node: int) -> float:
        heights = [place(child) for child in table.index[table.credited_to == node]] or [
            next(lines)
        ]
        places[node] = (table.generation[node], (heights[0] + heights[-1]) / 2)
        return places[node][1]

    place(table.index[0])
    return places


def _generation_axis(axes: Axes, table: pd.DataFrame, title: str) -> None:
    last = table.generation.max()
    places = _tree(table.set_index(table.columns[0])).values()
    axes.set(title=title, xlabel="Generation", xticks=range(last + 1), yticks=[])
    axes.set(xlim=(-0.4, last + 0.4), ylim=(max(y for _, y in places) + 0.6, -0.6))
    axes.spines["left"].set_visible(False)


def _arrow(
    axes: Axes, start: Point, end: Point, colour: str, bend: float = 0, gap: float = 7, **ends: Any
) -> None:
    style: Mapping[str, Any] = {"arrowstyle": "-|>", "shrinkA": gap, "shrinkB": gap, **ends}
    arrow = {**style, "color": colour, "linewidth": 1.1, "connectionstyle": f"arc3,rad={bend}"}
    axes.annotate("", end, start, arrowprops=arrow, zorder=3.5)


def _route_handles(routes: Sequence[str]) -> list[Line2D]:
    return [Line2D([], [], marker="o", ls="", color=_COLOURS[x], label=_ROUTES[x]) for x in routes]
