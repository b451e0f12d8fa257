"""The tables of the figures that spread runs over the size laws."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from epilayers.papers.parts import Parts
from epilayers.papers.regression import shape_fits

OUTPUTS = ("growth_rate", "final_size", "peak_size")


def _markov_on_set_a(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[(runs.family == "sir") & (runs.set == "A")]


def threshold_tables(runs: pd.DataFrame) -> dict[str, Parts]:
    columns = ["scenario", "law", "run", "reproduction_number", "final_size", "outbreak"]
    return {"threshold": {"": _markov_on_set_a(runs)[columns]}}


def overview_tables(
    runs: pd.DataFrame, scenarios: pd.DataFrame, literature: list[dict[str, Any]]
) -> dict[str, Parts]:
    """From the runs of every scenario, and their values on the reference law."""
    runs = _markov_on_set_a(runs)

    def mapped(table: pd.DataFrame, *keys: str) -> pd.DataFrame:
        table = table.assign(reduced_reproduction_number=1 + table.growth_rate)
        return table[[*keys, "share_general", "reduced_reproduction_number"]]

    return {
        "scenario_map": {
            "": mapped(runs[runs.run == 0], "scenario", "law"),
            "reference": mapped(scenarios, "scenario", "reproduction_number"),
            "literature": pd.DataFrame(literature),
        },
        "final_size_by_general_share": {
            "": runs[["scenario", "law", "run", "share_general", "final_size"]]
        },
    }


def variance_tables(runs: pd.DataFrame, limits: pd.DataFrame, speed: str) -> dict[str, Parts]:
    """The four figures of the fast or the slow scenarios. No line depends on the runs."""
    tables = {}
    for name, (family, suffix) in product("BC", {"sir": "", "sublinear": "_sublinear"}.items()):
        simulated, exact = (x[(x.set == name) & (x.family == family)] for x in (runs, limits))
        columns, sizes = ["scenario", "law", "variance"], ["final_size", "peak_size"]
        counts = simulated.groupby("scenario").outbreak.agg(runs="size", outbreaks="sum")
        tables[f"variance_{name.lower()}_{speed}{suffix}"] = {
            "": simulated.loc[simulated.outbreak, [*columns, "run", *sizes]],
            "growth": exact[[*columns, "growth_rate"]],
            "fits": pd.DataFrame(
                {
                    "set": name,
                    "mean_size": laws["mean"].mean(),
                    "local_exponent": laws.value.iloc[0],
                    "scenario": scenario,
                    "output": output,
                    **counts.loc[scenario],
                    **_fit(laws, output),
                }
                for scenario, laws in exact.groupby("scenario", sort=False)
                for output in OUTPUTS
            ),
            "limit": exact.loc[exact.outbreak, [*columns, *sizes]],
        }
    return tables


def _fit(laws: pd.DataFrame, output: str) -> dict[str, float]:
    """The least-squares line through r of every law, or a size of those that give an outbreak."""
    kept = laws if output == "growth_rate" else laws[laws.outbreak]
    x, y = kept.variance.to_numpy(), kept[output].to_numpy()
    fits = shape_fits(x, y)
    line = dict.fromkeys(("first_variance", "last_variance", "first", "last"), np.nan)
    if not np.isnan(fits["r_squared"]):
        ends = [x.min(), x.max()]
        line = dict(zip(line, [*ends, *np.polyval(np.polyfit(x, y, 1), ends)], strict=True))
    return {"laws": len(kept), "laws_in_set": len(laws), **line, **fits}
