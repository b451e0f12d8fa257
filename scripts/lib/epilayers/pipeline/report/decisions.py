"""What the report opens on: a study's comparison, with the data of its picker, and its forecast."""

import base64
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from epilayers.comparison.result import Comparison, choices_as_text
from epilayers.forecasting.result import Forecast, summary_as_text
from epilayers.plots.style import GREY, PALETTE

MOST_ROWS = 200  # of the table of choices
MOST_CURVES = 1000  # choices whose curves the page holds, at about 5 kB each
_STEPS = 2**16 - 1  # a curve is held in this many steps of its greatest value
_TITLES = {"cost": "Mean cost", "within_limits": "Keeps the limits"}


def comparison_entry(result: Comparison) -> dict[str, Any]:
    shown = choices_as_text(result).head(MOST_ROWS)
    rows = zip(result.choices.variant.map(str), shown.itertuples(name=None), strict=False)
    return {
        "decision": result.decision,
        "basis": result.basis,
        "header": [_TITLES.get(name, name) for name in shown],
        "rows": [(name, str(choice).removeprefix(name), cells) for name, (choice, *cells) in rows],
        "count": len(result.choices),
        "swept": result.swept,
        "data": _picker_data(result),
    }


def forecast_entry(result: Forecast) -> dict[str, Any]:
    summary = summary_as_text(result)
    rows = list(summary.itertuples(name=None))
    return {"basis": result.basis, "header": list(summary), "rows": rows}


def _picker_data(result: Comparison) -> dict[str, Any]:
    """What ``templates/picker.js`` reads. The choices are ranked, the best first."""
    outcome = next(iter(result.limits), "infections")
    variants = [str(name) for name in result.table.variant.unique()]
    labels = ["variant", *result.swept]
    spread = result.table.loc[result.table.outcome == outcome, [*labels, "low", "high"]]
    choices = result.choices.merge(spread, on=labels, how="left")
    held = choices.choice[(choices.index < MOST_CURVES) | ~choices.duplicated("variant")]
    quantities = result.curves.quantity.unique().tolist()
    curves: dict[Any, dict[Any, Any]] = {}
    groups = result.curves[result.curves.choice.isin(held)].groupby(["choice", "quantity"])
    for (choice, quantity), rows in groups:
        curves.setdefault(choice, {})[quantity] = _packed(rows)
    records: list[Any] = choices.to_dict("records")
    return {
        "origin": result.origin and result.origin.isoformat(),
        "variants": variants,
        "colours": [GREY, *(x for x, _ in zip(cycle(PALETTE), variants[1:], strict=False))],
        "swept": result.swept,
        "outcome": outcome,
        "limit": result.limits.get(outcome),
        "quantities": [_quantity(name, result.limits) for name in quantities],
        "choices": [
            {
                "name": str(row["choice"]),
                "variant": variants.index(str(row["variant"])),
                "point": [None if pd.isna(row[name]) else row[name] for name in result.swept],
                "cost": row.get("cost"),
                "within": row.get("within_limits"),
                "outcome": [row["low"], row[outcome], row["high"]],
                "curves": curves.get(row["choice"]),
            }
            for row in records
        ],
    }


def _quantity(name: str, limits: dict[str, float]) -> dict[str, Any]:
    stage = name.removeprefix("in_")
    return {
        "name": name,
        "label": "People infectious" if name == "i" else f"People in stage {stage}",
        "limit": limits.get("peak_size" if name == "i" else f"peak_{stage}"),
    }


def _packed(curve: pd.DataFrame) -> dict[str, Any]:
    """The median at even times from 0 to ``end``; then the band's two edges, if it has a width."""
    values = curve[["median", "low", "high"] if (curve.low < curve.high).any() else ["median"]]
    top = float(values.to_numpy().max())
    steps = np.rint(values.to_numpy().T * (_STEPS / (top or 1))).astype("<u2")
    content = base64.b64encode(steps.tobytes()).decode()
    return {"end": float(curve.t.iloc[-1]), "top": top, "points": len(curve), "steps": content}
