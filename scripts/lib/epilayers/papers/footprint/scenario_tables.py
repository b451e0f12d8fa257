"""The exact tables of the scenarios, on the reference laws."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epilayers.deterministic.reduction import reduced_outcomes
from epilayers.exact.final_size import final_size
from epilayers.exact.outbreaks import local_outbreaks
from epilayers.exact.reproduction import growth_rate, reproduction
from epilayers.exact.roots import falling_root
from epilayers.exact.routes import routes_of
from epilayers.exact.sweep import local_infections
from epilayers.model import Model
from epilayers.papers.footprint.limits import single_case_limit
from epilayers.support.files import PathLike


def load_scenarios(paths: Iterable[PathLike]) -> dict[str, Model]:
    return {Path(path).stem: Model.load(path) for path in paths}


def scenario_table(models: Mapping[str, Model], published: Mapping[str, Any]) -> pd.DataFrame:
    table = pd.DataFrame({name: _scenario_values(model) for name, model in models.items()}).T
    printed = pd.DataFrame(published["scenarios"], index=published["scenario_columns"]).T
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


def _scenario_values(model: Model) -> dict[str, Any]:
    (number, shares), rate = reproduction(model), growth_rate(model)
    reduced = reduced_outcomes(rate, model)
    return {
        "general_rate": model.general_rate,
        **{f"{name}_rate": layer.rate for name, layer in model.layers.items()},
        "growth_rate": rate,
        "reproduction_number": number,
        **{f"share_{name}": share for name, share in shares.items()},
        "final_size": final_size(model),
        "reduced_final_size": reduced.final_size,
        "growth_rate_from_printed_matrix": _growth_rate_as_printed(model),
        "peak_size": single_case_limit(model).peak_size if rate > 0 else 0.0,
        "reduced_peak_size": reduced.peak_size,
    }


def _growth_rate_as_printed(model: Model) -> float:
    """The root of ρ(K(u)) = 1 for the K of equation 23, whose columns are swapped."""
    outbreaks = local_outbreaks(routes := routes_of(model))

    def excess(discount: float) -> float:
        home, work = (outbreak.mean(discount) for outbreak in outbreaks)
        general = routes.general(discount)
        trace = (work + general) * (1 + home)
        determinant = work * general * (1 + home)
        return (trace + (trace**2 - 4 * determinant) ** 0.5) / 2 - 1

    return falling_root(excess, -0.9 * model.recovery_rate, 1e6)
