"""The public function that draws any result."""

import io
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from epilayers.model.spells import median_spells, spell_table
from epilayers.plots.comparison import comparison
from epilayers.plots.counts import counts_over_time
from epilayers.plots.dates import with_dates
from epilayers.plots.fit import fitted
from epilayers.plots.forecast import projection
from epilayers.plots.limit.solution import solution
from epilayers.plots.slides.sobol import effects
from epilayers.plots.studies import study_trajectories, telework_curves
from epilayers.plots.style import styled
from epilayers.plots.summaries import analysis, run_outcomes, size_law
from epilayers.support.errors import InputError


def plot(result: Any) -> Figure:
    """A matplotlib figure of what another function of epilayers returned, as ``--plot`` draws it.

    That is ``analyze``, ``limit``, ``reduce``, ``simulate``, ``trajectories``, ``telework``,
    ``fit``, ``forecast``, ``compare``, ``sobol``, ``sizes`` or ``counts``. It needs no display,
    and a notebook shows it; ``savefig`` writes it.
    """
    figure = styled(figure_of, result)
    figure._repr_png_ = partial(_as_png, figure)  # type: ignore[attr-defined]
    return figure


def _as_png(figure: Figure) -> bytes:
    """A notebook shows a figure by itself only once pyplot has been used."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=120)
    return image.getvalue()


def figure_of(result: Any) -> Figure:
    if isinstance(result, pd.DataFrame):
        if len(result) and (figure := _of_table(result)):
            return figure
    elif draw := _BY_CLASS.get(type(result).__name__):
        return draw(result)
    what = "this table" if isinstance(result, pd.DataFrame) else f"a {type(result).__name__}"
    raise InputError(
        f"plot cannot draw {what}; give it a whole result of analyze, limit, reduce, simulate, "
        "trajectories, telework, fit, forecast, compare, sobol, sizes or counts"
    )


_BY_CLASS: dict[str, Any] = {
    "Analysis": analysis,
    "Comparison": comparison,
    "Fit": fitted,
    "Forecast": projection,
    "Sensitivity": lambda result: effects(result.effects, result.summary),
    "Telework": lambda result: telework_curves(result.curves, result.least),
}


def _of_table(table: pd.DataFrame) -> Figure | None:
    columns, origin = set(table), table.attrs.get("origin")
    if columns >= {"run", "t", *"seir"}:
        return with_dates(study_trajectories(table, table.iloc[:0], median_spells(table)), origin)
    if columns >= {"t", *"seir"} and "final_size" in table.attrs:
        return with_dates(solution(table, spell_table(table)), origin)
    if columns >= {"final_size", "peak_size", "outbreak"}:
        return run_outcomes(table)
    if columns >= {"size", "probability"}:
        return size_law(table)
    return counts_over_time(table, "") if columns >= {"start", "days", "count"} else None
