"""The paper's model at given rates, and what its figures share."""

import pandas as pd

from epilayers.model import Layer, Model
from epilayers.papers.limit.config import Rates, Setting


def model_of(setting: Setting, rates: Rates) -> Model:
    layers = {
        "household": Layer(rate=rates.household, sizes=setting.household_sizes),
        "workplace": Layer(rate=rates.workplace, sizes=setting.workplace_sizes),
    }
    return Model(general_rate=rates.general, recovery_rate=setting.recovery_rate, layers=layers)


def size_laws(setting: Setting) -> pd.DataFrame:
    laws = {"household": setting.household_sizes, "workplace": setting.workplace_sizes}
    return pd.concat(
        pd.DataFrame({"layer": name, "size": law.sizes.astype(int), "share": law.probabilities})
        for name, law in laws.items()
    )


def labelled(table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """The table, after a constant column for each label."""
    return table.assign(**labels)[[*labels, *table.columns]]
