"""The exact tables of the scenarios, on the reference laws."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from epilayers.exact.sweep import local_infections
from epilayers.files import PathLike
from epilayers.model import Model
from epilayers.papers.footprint.published import published
from epilayers.papers.footprint.scenarios import scenario_values


def load_scenarios(paths: Iterable[PathLike]) -> dict[str, Model]:
    return {Path(path).stem: Model.load(path) for path in paths}


def scenario_table(models: Mapping[str, Model]) -> pd.DataFrame:
    table = pd.DataFrame({name: scenario_values(model) for name, model in models.items()}).T
    printed = pd.DataFrame(published("scenarios"), index=published("scenario_columns")).T
    return table.join(printed.add_prefix("printed_")).reset_index(names="scenario")


def outbreak_size_table(models: Mapping[str, Model]) -> pd.DataFrame:
    """The mean number infected in one isolated workplace, the first case included."""
    tables = []
    for name, model in models.items():
        layer = model.layers["workplace"]
        columns = {
            "scenario": name,
            "workplace_rate": layer.rate,
            "size": np.arange(1, layer.sizes.largest + 1),
            "mean_outbreak": 1 + local_infections(model, layer.rate, layer.sizes.largest),
        }
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables)
