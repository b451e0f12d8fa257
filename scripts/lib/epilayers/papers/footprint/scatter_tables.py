"""The tables of the figures that spread runs over the size laws."""

from itertools import product

import numpy as np
import pandas as pd

from epilayers.papers.footprint.published import published
from epilayers.papers.parts import Parts

OUTPUTS = ("growth_rate", "final_size", "peak_size")


def _markov_on_set_a(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[(runs.family == "sir") & (runs.set == "A")]


def threshold_tables(runs: pd.DataFrame) -> dict[str, Parts]:
    columns = ["scenario", "law", "run", "reproduction_number", "final_size", "outbreak"]
    return {"threshold": {"": _markov_on_set_a(runs)[columns]}}


def overview_tables(runs: pd.DataFrame, scenarios: pd.DataFrame) -> dict[str, Parts]:
    """From the runs of every scenario, and their values on the reference law."""
    runs = _markov_on_set_a(runs)

    def mapped(table: pd.DataFrame, *keys: str) -> pd.DataFrame:
        table = table.assign(reduced_reproduction_number=1 + table.growth_rate)
        return table[[*keys, "share_general", "reduced_reproduction_number"]]

    return {
        "scenario_map": {
            "": mapped(runs[runs.run == 0], "scenario", "law"),
            "reference": mapped(scenarios, "scenario"),
            "literature": pd.DataFrame(published("literature")),
        },
        "final_size_by_general_share": {
            "": runs[["scenario", "law", "run", "share_general", "final_size"]]
        },
    }


def variance_tables(runs: pd.DataFrame, speed: str) -> dict[str, Parts]:
    """The four figures of the fast or the slow scenarios."""
    tables = {}
    for name, (family, suffix) in product("BC", {"sir": "", "sublinear": "_sublinear"}.items()):
        chosen = runs[(runs.set == name) & (runs.family == family)]
        columns = ["scenario", "law", "variance"]
        tables[f"variance_{name.lower()}_{speed}{suffix}"] = {
            "": chosen.loc[chosen.outbreak, [*columns, "run", "final_size", "peak_size"]],
            "growth": chosen.loc[chosen.run == 0, [*columns, "growth_rate"]],
            "fits": pd.DataFrame(
                {"scenario": scenario, "output": output, **_fit(group, output)}
                for scenario, group in chosen.groupby("scenario", sort=False)
                for output in OUTPUTS
            ),
        }
    return tables


def _fit(runs: pd.DataFrame, output: str) -> dict[str, float]:
    """The least-squares line through one value per law: r, or the mean over its outbreaks."""
    kept = runs if output == "growth_rate" else runs[runs.outbreak]
    means = kept.groupby("law")[["variance", output]].mean()
    x, y = means.variance.to_numpy(), means[output].to_numpy()
    line = dict.fromkeys(("first_variance", "last_variance", "first", "last", "r_squared"), np.nan)
    if len(means) >= 3 and np.ptp(x) > 1e-6 and np.ptp(y) > 0:
        ends = [x.min(), x.max()]
        values = [*ends, *np.polyval(np.polyfit(x, y, 1), ends), np.corrcoef(x, y)[0, 1] ** 2]
        line = dict(zip(line, values, strict=True))
    return {"runs": len(runs), "outbreaks": runs.outbreak.sum(), "laws": len(means), **line}
