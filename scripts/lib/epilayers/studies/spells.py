"""When each measure is in force, as a table to draw."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from epilayers.model import Model

_COLUMNS = ["measure", "start", "end"]


def spell_table(model: Model, spells: Iterable[tuple[Any, ...]]) -> pd.DataFrame:
    """From (name, start, end). A measure that only vaccinates is over with its last dose."""
    lasting = {name for name, each in model.measures.items() if each.scale or each.telework}
    lasting |= {name for name, each in model.measures.items() if each.quarantine}
    rounds = {name: each.rollout.over or 0 for name, each in model.measures.items()}
    rows = [
        (x, start, end if x in lasting else min(end, start + rounds[x])) for x, start, end in spells
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def median_spells(model: Model, runs: pd.DataFrame) -> pd.DataFrame:
    """Each first, second, … spell that half of these trajectories have, at its median times."""
    numbers = set(runs.run)
    found = [spell for spell in runs.attrs.get("in_force", ()) if spell[0] in numbers]
    table = spell_table(model, (spell[1:] for spell in found))
    rank = table.groupby([np.array([spell[0] for spell in found]), table.measure]).cumcount()
    alike = table.groupby([table.measure, rank.rename("rank")], sort=False)
    return alike.median()[2 * alike.size() >= len(numbers)].reset_index()[_COLUMNS]
