"""The exact tables of the scenarios, on the reference laws."""

from collections.abc import Iterable, Mapping
from itertools import product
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

_HALF_DIGIT = 0.0005  # Table 4 prints rates to three decimals


def load_scenarios(paths: Iterable[PathLike]) -> dict[str, Model]:
    return {Path(path).stem: Model.load(path) for path in paths}


def scenario_table(models: Mapping[str, Model], published: Mapping[str, Any]) -> pd.DataFrame:
    table = pd.DataFrame({name: _scenario_values(model) for name, model in models.items()}).T
    printed = pd.DataFrame(published["scenarios"], index=published["scenario_columns"]).T
    allowed = pd.DataFrame(
        {
            name: _allowed(model, printed.workplace_rate[name], published["simulated_groups"])
            for name, model in models.items()
            if name in printed.index
        }
    ).T
    table["kind"] = pd.Series(published["scenario_kinds"])
    return table.join([printed.add_prefix("printed_"), allowed]).reset_index(names="scenario")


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


def _estimated_values(model: Model) -> dict[str, float]:
    """The exact values of what Table 4 estimates."""
    number, shares = reproduction(model)
    return {
        "growth_rate": growth_rate(model),
        "reproduction_number": number,
        **{f"share_{name}": share for name, share in shares.items()},
    }


def _allowed(model: Model, printed_workplace_rate: float, groups: int) -> dict[str, float]:
    """The least and the most that each estimate of Table 4 could be, given the printed rates.

    A rate is known to half of its last digit. A layer's outbreaks are a mean over ``groups``
    simulations, whose relative error of about 1/√groups is taken as an error in its rate.
    """

    def ends(rate: float, noise: float) -> list[float]:
        return [max(rate * (1 + sign * noise) + sign * _HALF_DIGIT, 0) for sign in (-1, 1)]

    corners = product(
        ends(model.general_rate, 0),
        ends(model.layers["household"].rate, groups**-0.5),
        ends(printed_workplace_rate, groups**-0.5),
    )
    values = pd.DataFrame(
        _estimated_values(
            model.replace(general_rate=general)
            .replace_layer("household", rate=household)
            .replace_layer("workplace", rate=workplace)
        )
        for general, household, workplace in corners
    )
    return {**values.min().add_prefix("least_"), **values.max().add_prefix("most_")}


def _scenario_values(model: Model) -> dict[str, Any]:
    values = _estimated_values(model)
    rate = values["growth_rate"]
    reduced = reduced_outcomes(rate, model)
    return {
        "general_rate": model.general_rate,
        **{f"{name}_rate": layer.rate for name, layer in model.layers.items()},
        **values,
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

    return falling_root(excess, -0.9 / model.history.infectious.mean, 1e6)
