"""The tables of the figures on the reduction's errors."""

from typing import Any

import numpy as np
import pandas as pd

from epilayers.papers.footprint.design import FAMILIES
from epilayers.papers.footprint.reductions import reduction
from epilayers.papers.parts import Parts
from epilayers.papers.regression import concordance

_QUANTILES = {"least": 0, "lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75, "most": 1}
_SYMBOLS = {"infectious_shape": "κ", "latent_rate": "μ", "local_exponent": "θ"}
_ACCURACY = (
    "settings",  # pairs of a scenario and a law
    "least",
    "mean",
    "most",
    "mean_absolute",
    "share_overestimated",
    "share_beyond_5_percent",
    "worst_scenario",
    "its_median_absolute",
    "correlation",
    "concordance",
)


def error_tables(runs: pd.DataFrame, infectious_shapes: list[float]) -> dict[str, Parts]:
    """From the runs of every scenario."""
    runs = runs[runs.set == "A"]
    sir, sublinear, gamma, seir = (runs[runs.family == family] for family in FAMILIES)
    half, two = (gamma[np.isclose(gamma.value, shape, atol=0)] for shape in infectious_shapes)
    return {
        "reduction_error": boxes_and_points(sir),
        "reduction_error_gamma_half": boxes_and_points(half),
        "reduction_error_gamma_two": boxes_and_points(two),
        "reduction_error_seir": {"": boxes(seir)},
        "final_vs_peak_seir": {"": points(seir), "curve": curves(seir), "counts": counts(seir)},
        "reduction_error_sublinear": {"": boxes(sublinear)},
    }


def boxes_and_points(runs: pd.DataFrame) -> Parts:
    return {"": boxes(runs), "runs": points(runs), "curve": curves(runs)}


def history_name(family: str, value: float) -> str:
    return "SIR" if family == "sir" else f"{_SYMBOLS[FAMILIES[family].key]} = {value:g}"


def _named(runs: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The runs with their history's name, and the columns that make a group."""
    runs = runs.assign(history=list(map(history_name, runs.family, runs.value)))
    return runs, [key for key in ("history", "scenario") if key in runs]


def counts(runs: pd.DataFrame) -> pd.DataFrame:
    runs, keys = _named(runs)
    grouped = runs.groupby(keys, sort=False).outbreak
    return grouped.agg(runs="size", outbreaks="sum").reset_index()


def boxes(runs: pd.DataFrame) -> pd.DataFrame:
    """Quantiles of the errors over outbreaks; empty where there was none."""
    runs, keys = _named(runs)
    tables = []
    for output in ("peak_size", "final_size"):
        errors = runs[f"{output}_error"].where(runs.outbreak)
        grouped = errors.groupby([runs[key] for key in keys], sort=False)
        quantiles = pd.DataFrame({name: grouped.quantile(q) for name, q in _QUANTILES.items()})
        quantiles["outbreaks_beyond_5_percent"] = grouped.agg(lambda x: (x.abs() >= 0.05).sum())
        tables.append(counts(runs).assign(output=output).join(quantiles, on=keys))
    return pd.concat(tables)


def accuracy_table(runs: pd.DataFrame, limits: pd.DataFrame) -> pd.DataFrame:
    """The errors over all scenarios on set A, by history: against the runs, and the limit."""
    rows = []
    for against, table in {"runs": runs, "limit": limits}.items():
        outbreaks, _ = _named(table[(table.set == "A") & table.outbreak])
        for history, group in outbreaks.groupby("history", sort=False):
            for output in ("peak_size", "final_size"):
                label = {"history": history, "against": against, "output": output}
                rows.append(label | _accuracy(group, output))
    return pd.DataFrame(rows, columns=["history", "against", "output", *_ACCURACY])


def _accuracy(outbreaks: pd.DataFrame, output: str) -> dict[str, Any]:
    errors, pair = outbreaks[f"{output}_error"], outbreaks[[output, f"reduced_{output}"]]
    medians = errors.abs().groupby(outbreaks.scenario).median()
    values = (
        outbreaks.groupby(["scenario", "law"]).ngroups,
        *errors.agg(["min", "mean", "max"]),
        errors.abs().mean(),
        (errors > 0).mean(),
        (errors.abs() >= 0.05).mean(),
        medians.idxmax(),
        medians.max(),
        pair.corr().iloc[0, 1],
        concordance(outbreaks[f"reduced_{output}"], outbreaks[output]),
    )
    return dict(zip(_ACCURACY, values, strict=True))


def points(runs: pd.DataFrame) -> pd.DataFrame:
    runs, keys = _named(runs)
    return runs.loc[runs.outbreak, [*keys, "peak_size", "final_size"]]


def curves(runs: pd.DataFrame) -> pd.DataFrame:
    """The reduction's final and peak size, as the growth rate rises to the greatest met."""
    rows = []
    for (family, value), group in runs.groupby(["family", "value"], sort=False):
        highest = max(group.growth_rate.fillna(0).max(), 0.1)
        for rate in highest * np.linspace(0, 1, 60) ** 3:
            outcomes = reduction(family, value, rate)._asdict()
            rows.append({"history": history_name(family, value), "growth_rate": rate, **outcomes})
    return pd.DataFrame(rows)
