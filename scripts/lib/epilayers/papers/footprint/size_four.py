"""The preprint's experiments in which every group has size 4."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import pandas as pd

from epilayers.model import Layer, Model
from epilayers.papers.footprint.design import FAMILIES, family_values
from epilayers.papers.footprint.error_tables import boxes_and_points
from epilayers.papers.footprint.exact_values import exact_table
from epilayers.papers.footprint.reductions import with_reductions
from epilayers.papers.footprint.runs import run_settings
from epilayers.papers.footprint.settings import Label
from epilayers.papers.parts import Parts


def size_four_tables(config: Mapping[str, Any], seed: int) -> dict[str, Parts]:
    grid = list(product(config["general_rates"], config["local_rates"], config["local_rates"]))
    tables = {}
    for family, values in family_values(config, "gamma", "seir").items():
        models = [
            (Label(family, value, "four", index), _model(*rates, **{FAMILIES[family].key: value}))
            for value in values
            for index, rates in enumerate(grid)
        ]
        runs = pd.DataFrame(run_settings(models, config["population"], config["runs"], seed))
        reduced = with_reductions(exact_table(models, seed), runs)
        tables[f"reduction_error_{family}_size_four"] = boxes_and_points(reduced)
    return tables


def _model(general: float, household: float, workplace: float, **history: float) -> Model:
    rates = {"household": household, "workplace": workplace}
    layers = {name: Layer(rate=rate, sizes=[0, 0, 0, 1]) for name, rate in rates.items()}
    return Model(general_rate=general, recovery_rate=1, layers=layers, **history)
