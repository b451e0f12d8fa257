"""Panels for a model's own stages and kinds, from the columns of a table over time."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epilayers.plots.measures import shade
from epilayers.plots.style import INK, PALETTE, RED, WIDTH, plain

LIMIT_LINE: dict[str, Any] = {"color": INK, "linestyle": "--", "linewidth": 1.1}
_COLUMNS, _MOST_STAGES = 4, 11  # of a long course, the last stages are drawn
_ROW_HEIGHT = 1.55


def with_stage_panels(
    height: float,
    table: pd.DataFrame,
    limit: pd.DataFrame | None = None,
    spells: pd.DataFrame | None = None,
    **options: Any,
) -> tuple[Figure, Any]:
    """A figure and two empty axes, over a panel for each stage and one for the kinds, if any.

    ``table`` is one solution, or runs, which are drawn as their median within their middle 90%.
    """
    stages = [name for name in table if str(name).startswith("in_")]
    stages = stages[-_MOST_STAGES:] if set(stages) - {"in_latent", "in_infectious"} else []
    kinds = [name for name in table if str(name).startswith("cumulative_")]
    rows = -(-(len(stages) + bool(kinds)) // _COLUMNS)
    figure = Figure(figsize=(WIDTH, height + rows * _ROW_HEIGHT), layout="constrained")
    if not rows:
        return figure, figure.subplots(1, 2, **options)
    above, below = figure.subfigures(
        2, squeeze=False, height_ratios=(height, rows * _ROW_HEIGHT)
    ).flat
    main = above.subplots(1, 2, **options)
    columns = min(_COLUMNS, len(stages) + bool(kinds))
    cells = list(below.subplots(rows, columns, squeeze=False).flat)
    panels = [(plain(str(name).removeprefix("in_")), {name: RED}) for name in stages]
    panels += [("Ever infected", dict(zip(kinds, cycle(PALETTE), strict=False)))] * bool(kinds)
    for axes, (title, colours) in zip(cells, panels, strict=False):
        for name, colour in colours.items():
            _draw(axes, table, str(name), colour)
            if limit is not None and len(limit):
                axes.plot(limit.t, limit[name], **LIMIT_LINE)
        axes.set(title=title, ylim=0, xmargin=0)
        axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}%")
        if kinds and kinds[0] in colours:
            axes.legend(fontsize="x-small", ncols=1 + len(kinds) // 7, handlelength=1)
        shade(axes, spells)
    for axes in cells[len(panels) :]:
        axes.remove()
    below.supylabel("Share of all, or of a kind", fontsize="medium")
    return figure, main


def _draw(axes: Axes, table: pd.DataFrame, name: str, colour: str) -> None:
    shares = pd.Series(table[name].to_numpy()).groupby(table.t.to_numpy())
    low, median, high = (shares.quantile(level) for level in (0.05, 0.5, 0.95))
    axes.plot(median, color=colour, label=plain(name.removeprefix("cumulative_")))
    axes.fill_between(median.index, low, high, color=colour, alpha=0.2, linewidth=0)
