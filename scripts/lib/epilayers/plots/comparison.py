"""A comparison: curves against their limit, cost against outcome, and a heat map of the sweep."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import EngFormatter

from epilayers.plots.dates import label_time
from epilayers.plots.style import GREY, INK, PALETTE, panels, plain

_MOST_LABELS = 12  # along a side of the heat map
_AMOUNT = EngFormatter(sep="")


def comparison(result: Any) -> Figure:
    """``result`` is a ``Comparison``. The outcome shown is the first that has a limit."""
    outcome = next(iter(result.limits), "infections")
    lower: list[Any] = ["outcome", *["sweep"] * bool(result.swept)]
    figure, _ = panels(height=6.2)
    figure.clear()
    axes = figure.subplot_mosaic([["curves"] * len(lower), lower])
    curves(axes["curves"], result)
    against_cost(axes["outcome"], result, outcome)
    if result.swept:
        heat_map(axes["sweep"], result, outcome)
    return figure


def variant_colours(result: Any) -> dict[str, str]:
    baseline, *others = result.table.variant.unique()
    return {baseline: GREY, **dict(zip(others, cycle(PALETTE), strict=False))}


def shown_curve(result: Any) -> tuple[str, float | None]:
    """The quantity whose peak has a limit, and that limit; or else the infectious."""
    quantities = set(result.curves.quantity)
    for outcome, limit in result.limits.items():
        quantity = "i" if outcome == "peak_size" else outcome.replace("peak_", "in_", 1)
        if quantity in quantities:
            return quantity, limit
    return "i", None


def curves(axes: Axes, result: Any) -> None:
    """The best choice of each variant, with a band for the best of all."""
    (quantity, limit), colours = shown_curve(result), variant_colours(result)
    best = result.choices.drop_duplicates("variant")
    for place, (variant, choice) in enumerate(zip(best.variant, best.choice, strict=True)):
        rows = result.curves[
            (result.curves.choice == choice) & (result.curves.quantity == quantity)
        ]
        style: dict[str, Any] = {"color": colours[variant], "linewidth": 1.3 if place else 2.2}
        axes.plot(rows.t, rows["median"], label=plain(choice), **style)
        if not place:
            axes.fill_between(rows.t, rows.low, rows.high, color=colours[variant], alpha=0.2, lw=0)
    if limit is not None:
        axes.axhline(limit, color=INK, linestyle="--", linewidth=1, label="Limit")
    stage = plain(quantity.removeprefix("in_"))
    axes.set(ylabel="People infectious" if quantity == "i" else f"People in stage {stage}", ylim=0)
    axes.set_title("The best choice of each variant" if result.swept else "Each variant")
    axes.margins(x=0)
    _count_upwards(axes)
    label_time(axes, result.origin is not None, origin=result.origin)
    axes.legend(fontsize=7, loc="upper left", bbox_to_anchor=(0, -0.16), ncols=1 + (len(best) > 3))


def against_cost(axes: Axes, result: Any, outcome: str) -> None:
    """Medians with 95% intervals. Without costs, the variants stand side by side."""
    table, colours = result.table, variant_colours(result)
    values, costs = (table[table.outcome == name] for name in (outcome, "cost"))
    places = values.variant.map(list(colours).index) if costs.empty else costs["mean"]
    for variant, colour in colours.items():
        own = (values.variant == variant).to_numpy()
        x, rows = places[own], values[own]
        axes.vlines(x, rows.low, rows.high, color=colour, linewidth=0.7, alpha=0.6)
        axes.plot(x, rows["median"], "o", color=colour)
    if outcome in result.limits:
        axes.axhline(result.limits[outcome], color=INK, linestyle="--", linewidth=1)
    if costs.empty:
        axes.set_xticks(range(len(colours)), map(plain, colours), rotation=20, ha="right")
    else:
        best = result.choices.iloc[0]
        axes.plot(best.cost, best[outcome], "o", ms=10, mfc="none", mec=INK)
        axes.set_xlabel("Mean cost")
        axes.xaxis.set_major_formatter(_AMOUNT)
    title = "Every choice" + ("" if costs.empty else ", with a ring on the best")
    axes.set(ylabel=plain(outcome), title=title)
    if values.low.min() >= 0:
        axes.set_ylim(bottom=0)
    _count_upwards(axes)


def _count_upwards(axes: Axes) -> None:
    """Ticks that followed the panel's height would change, and widen, after the layout is set."""
    axes.locator_params(axis="y", nbins=5)
    axes.yaxis.set_major_formatter(_AMOUNT)


def heat_map(axes: Axes, result: Any, outcome: str) -> None:
    """Over the numbers of the best swept choice. With one number, a row for each variant."""
    choices = result.choices
    best = choices.dropna(subset=list(result.swept), how="all").iloc[0]
    across, *others = (name for name in result.swept if pd.notna(best[name]))
    down = others[0] if others else "variant"
    rows = choices[choices[across].notna()]
    for name in ("variant", *others[1:]) if others else ():
        rows = rows[rows[name] == best[name]]
    rows = rows.drop_duplicates([down, across]).dropna(subset=[down])  # the best of the rest
    grid = rows.pivot(index=down, columns=across, values=outcome)
    image = axes.imshow(grid, origin="lower", aspect="auto", cmap="cividis")
    axes.figure.colorbar(image, ax=axes, format=_AMOUNT, label=plain(outcome))
    title = plain(str(best.variant)) if others else ""
    if result.limits:
        kept = rows.pivot(index=down, columns=across, values="within_limits") >= 0.95
        for y, x in np.argwhere(kept.to_numpy()):
            axes.add_patch(Rectangle((x - 0.45, y - 0.45), 0.9, 0.9, fill=False, ec="white", lw=1))
        title += "\n" * bool(title) + (
            "Framed: within" if kept.any(axis=None) else "None is within"
        )
        title += " the limits"
    for set_ticks, labels in ((axes.set_xticks, grid.columns), (axes.set_yticks, grid.index)):
        every = -(-len(labels) // (_MOST_LABELS // 2 if labels is grid.columns else _MOST_LABELS))
        texts = [f"{x:g}" if isinstance(x, float) else plain(str(x)) for x in labels]
        set_ticks(range(0, len(labels), every), texts[::every])
    axes.set(xlabel=plain(across), ylabel=plain(down) if others else "", title=title)
    if not isinstance(grid.columns[0], float):
        axes.tick_params(axis="x", labelrotation=30)
