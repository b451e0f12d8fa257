"""The design and the indices of the sensitivity analysis."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, NullLocator

from epilayers.plots.slides.labels import input_label, layer_label, output_label
from epilayers.plots.style import (
    BLUE,
    GREY,
    INK,
    LAYER_COLOURS,
    ORANGE,
    PALETTE,
    PURPLE,
    RED,
    SKY,
    WIDTH,
    YELLOW,
    panels,
)

_EFFECTS = {"S1": ("Main effect", BLUE), "ST": ("Total effect (labelled)", ORANGE)}
_LINE_STYLES = {
    "rate": "-",
    "mean": "--",
    "variance": ":",
    "weight": "-.",
    "size_exponent": (0, (5, 1, 1, 1, 1, 1)),
}
_MODEL_COLOURS = {
    "general_rate": RED,
    "recovery_rate": PURPLE,
    "latent_rate": ORANGE,
    "latent_shape": YELLOW,
    "infectious_shape": SKY,
    "local_exponent": GREY,
    "immune": INK,
}
_COLUMNS = 3


def design(inputs: pd.DataFrame, laws: pd.DataFrame) -> Figure:
    names, layers = inputs["parameter"].unique(), laws["layer"].unique()
    heights = [1.25 * math.ceil(len(names) / 4), 2.2 * math.ceil(len(layers) / 2)]
    figure = Figure(figsize=(WIDTH, sum(heights)), layout="constrained")
    parts: Any = figure.subfigures(2, height_ratios=heights) if len(layers) else [figure]
    top, bottom = parts[0], parts[-1]

    for index, name in enumerate(names):
        axes, bins = top.add_subplot(math.ceil(len(names) / 4), 4, index + 1), _rows(inputs, name)
        edges = [*bins["low"], bins["high"].iloc[-1]]
        axes.stairs(bins["density"], edges, fill=True, color=_colour(name), alpha=0.6)
        axes.set(xlabel=input_label(name), ylabel="" if index % 4 else "Density")
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.yaxis.set_major_locator(MaxNLocator(3))
        axes.margins(y=0.15)

    for index, layer in enumerate(layers):
        axes = bottom.add_subplot(math.ceil(len(layers) / 2), min(len(layers), 2), index + 1)
        table = laws[laws["layer"] == layer]
        shares = table.pivot(index="size", columns="sample", values="probability")
        colour = _colour(f"{layer}.rate")
        lines = axes.plot(shares.index, shares.iloc[:, 1:], color=colour, lw=0.6, alpha=0.3)
        lines[0].set(alpha=0.7, label=f"{len(lines)} sampled laws")
        axes.plot(shares.index, shares[0], "o", color=INK, ms=2.5, label="Reference law")
        axes.set(xlabel=f"{layer_label(str(layer))} size (people)", ylabel="Share of groups")
        if shares[0].min() > 0 and shares[0].max() > 100 * shares[0].min():
            axes.set_yscale("log")
        else:
            axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.legend(loc="best")
    return figure


def effects(table: pd.DataFrame, summary: pd.DataFrame) -> Figure:
    names = table["parameter"].unique()
    figure, grid = _output_panels(summary, height=0.75 + 0.23 * max(len(names), 4))
    places = np.arange(len(names))
    for axes, output in zip(grid, summary.itertuples(), strict=True):
        rows = table[table["output"] == output.output]
        for offset, (key, (_, colour)) in zip((-0.19, 0.19), _EFFECTS.items(), strict=True):
            style: dict[str, Any] = {"color": colour, "error_kw": {"ecolor": INK, "lw": 0.8}}
            axes.barh(places + offset, rows[key], 0.38, xerr=rows[f"{key}_conf"], **style)
        for place, row in enumerate(rows.dropna().itertuples()):
            end = max(row.ST + row.ST_conf, row.S1 + row.S1_conf)
            text = f"{row.ST:.2f}" if row.ST >= 0.005 else "< 0.01"
            axes.text(end + 0.02, place + 0.19, text, va="center", fontsize=7, color=INK)
        axes.set_yticks(places, map(input_label, names))
        axes.set(ylim=(len(names) - 0.4, -0.6), xlabel="Share of the variance")
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x", color=GREY, alpha=0.25, lw=0.5)
        axes.set_axisbelow(True)
    grid[0].set_xticks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"])
    grid[0].set_xlim(0, max(1.0, (table["ST"] + table["ST_conf"]).max() + 0.18))
    handles = [Patch(color=colour, label=label) for label, colour in _EFFECTS.values()]
    _legend(figure, grid, [*handles, Line2D([], [], color=INK, lw=0.8, label="Bootstrap interval")])
    return figure


def convergence(table: pd.DataFrame, summary: pd.DataFrame) -> Figure:
    figure, grid = _output_panels(summary, height=2.0)
    names, counts = table["parameter"].unique(), table["base_samples"].unique()
    styles: dict[str, dict[str, Any]] = {
        name: {"color": _colour(name), "ls": _LINE_STYLES.get(name.rpartition(".")[2], "-")}
        for name in names
    }
    for axes, output in zip(grid, summary["output"], strict=True):
        for name in names:
            rows = _rows(table[table["output"] == output], name)
            total, margin = rows["ST"], rows["ST_conf"]
            axes.plot(counts, total, lw=1.2, **styles[name])
            axes.fill_between(
                counts, total - margin, total + margin, color=_colour(name), alpha=0.15, lw=0
            )
        axes.set(xscale="log", xlim=(counts[0], counts[-1]), ylim=(-0.02, 1.1))
        axes.set(xlabel="Base samples", ylabel="Total effect" if _starts_row(axes) else "")
        ticks = counts[:: -math.ceil(len(counts) / 4)]
        axes.set_xticks(ticks, [f"{count:,}" for count in ticks])
        axes.xaxis.set_minor_locator(NullLocator())
    _legend(figure, grid, [Line2D([], [], label=input_label(n), **styles[n]) for n in names])
    return figure


def _output_panels(summary: pd.DataFrame, height: float) -> tuple[Figure, list[Axes]]:
    """A titled panel for each output, which says so if the output has no indices."""
    columns = min(len(summary), _COLUMNS)
    rows = math.ceil(len(summary) / columns)
    figure, grid = panels(
        rows, columns, height=rows * height, sharex=True, sharey=True, squeeze=False
    )
    for spare in grid.flat[len(summary) :]:
        spare.set_axis_off()
    for axes, output in zip(grid.flat, summary.itertuples(), strict=False):
        axes.set_title(output_label(str(output.output)))
        axes.tick_params(labelbottom=True)
        if output.status != "varies":
            note = f"No indices: the output\nis {output.status}"
            axes.text(0.5, 0.5, note, ha="center", va="center", transform=axes.transAxes)
    return figure, list(grid.flat[: len(summary)])


def _legend(figure: Figure, used: list[Axes], handles: list[Patch | Line2D]) -> None:
    """In the first spare panel, or else under the figure."""
    if spare := figure.axes[len(used) :]:
        spare[0].legend(handles=handles, loc="center left").set_in_layout(False)
    else:
        figure.legend(handles=handles, loc="outside lower center", ncols=3)


def _starts_row(axes: Axes) -> bool:
    place = axes.get_subplotspec()
    return place is not None and place.is_first_col()


def _rows(table: pd.DataFrame, parameter: str) -> pd.DataFrame:
    return table[table["parameter"] == parameter]


def _colour(name: str) -> str:
    layer = name.rpartition(".")[0]
    if not layer:
        return _MODEL_COLOURS.get(name, GREY)
    return LAYER_COLOURS.get(layer) or PALETTE[sum(layer.encode()) % len(PALETTE)]
