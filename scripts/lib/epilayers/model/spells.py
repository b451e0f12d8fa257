"""When each measure is in force, as a table to draw, from the ``attrs`` of a table over time."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from epilayers.model.definition import Model

_COLUMNS = ["measure", "start", "end"]


def time_attrs(model: Model) -> dict[str, Any]:
    """What a plot needs of the model: its ``origin``, and how long each of its ``campaigns`` takes.

    A campaign is a measure that only vaccinates, and so is over with its last dose.
    """
    campaigns = {
        name: each.rollout.over or 0.0
        for name, each in model.measures.items()
        if not (each.scale or each.telework or each.quarantine)
    }
    attrs = {"origin": model.origin and model.origin.isoformat(), "campaigns": campaigns}
    return {key: value for key, value in attrs.items() if value}


def spell_table(curve: pd.DataFrame) -> pd.DataFrame:
    """Of a solution of the limit."""
    return _table(curve, curve.attrs.get("in_force", ()))


def median_spells(runs: pd.DataFrame) -> pd.DataFrame:
    """Each first, second, … spell that half of these trajectories have, at its median times."""
    numbers = set(runs.run)
    found = [spell for spell in runs.attrs.get("in_force", ()) if spell[0] in numbers]
    table = _table(runs, (spell[1:] for spell in found))
    rank = table.groupby([np.array([spell[0] for spell in found]), table.measure]).cumcount()
    alike = table.groupby([table.measure, rank.rename("rank")], sort=False)
    return alike.median()[2 * alike.size() >= len(numbers)].reset_index()[_COLUMNS]


def _table(source: pd.DataFrame, spells: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    lengths = source.attrs.get("campaigns", {})
    rows = [(x, start, min(end, start + lengths.get(x, np.inf))) for x, start, end in spells]
    return pd.DataFrame(rows, columns=_COLUMNS)
