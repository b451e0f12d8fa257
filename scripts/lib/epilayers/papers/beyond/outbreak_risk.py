"""The exact chance and size of an outbreak, against the footprint paper's runs.

Each run has an exact chance of its own, so runs are pooled: in bins for the figure, and by natural
history for the verdict.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epilayers.papers.claims import BEYOND, Claim
from epilayers.papers.footprint.settings import Label
from epilayers.papers.parts import Parts

_BINS = 20
_ERRORS = 4  # standard errors, so that a dozen comparisons pass together in 999 builds of 1,000
_FEWEST = 100  # runs or outbreaks, for the normal approximation
# Counting a run as an outbreak from 3% of N tells the two kinds apart only away from the threshold:
# a major outbreak of size z must clear that mark, and a minor one, whose size has a tail of about
# exp(−n·p·z/8), must not reach it.
_LEAST_SIZE, _LEAST_PRODUCT = 0.1, 1000
_FINITE_SIZE = 100  # people: the mean size of an outbreak differs from N·z by a bounded number


def with_risk(runs: pd.DataFrame, exact: pd.DataFrame, population: int) -> pd.DataFrame:
    """The runs of one scenario that have exact values, beside them."""
    table = runs.merge(exact, on=list(Label._fields), validate="m:1")
    chance, size = table.exact_probability, table.exact_final_size
    names = {"sir": "SIR", "gamma": "Gamma periods, κ = {:g}", "seir": "SEIR"}
    names["sublinear"] = "Local exponent 1"  # if the config makes that family linear
    return table.assign(
        history=[names[x].format(y) for x, y in zip(table.family, table.value, strict=True)],
        near_threshold=(size < _LEAST_SIZE) | (population * chance * size < _LEAST_PRODUCT),
    )


def risk_parts(runs: pd.DataFrame) -> Parts:
    def pools(table: pd.DataFrame, column: str) -> list[pd.Series]:
        return [table.history, table.near_threshold, np.ceil(table[column] * _BINS).rename("bin")]

    outbreaks = runs[runs.outbreak]
    return {
        "": _chances(runs, pools(runs, "exact_probability")).drop(columns="bin"),
        "sizes": _sizes(outbreaks, pools(outbreaks, "exact_final_size")).drop(columns="bin"),
    }


def risk_claims(runs: pd.DataFrame, population: int) -> Iterator[Claim]:
    clear = runs[~runs.near_threshold]
    outbreaks = clear[clear.outbreak]
    away = f"final size z ≥ {_LEAST_SIZE:g} and N·p·z ≥ {_LEAST_PRODUCT:,}"
    yield _claim(
        "The exact outbreak probability is the share of simulated runs that are outbreaks",
        _chances(clear, [clear.history]),
        f"{len(clear):,} of the {len(runs):,} runs with linear rates",
        f"for each natural history, within {_ERRORS} standard errors, where the {away}",
        allowance=0.0,
    )
    yield _claim(
        "The exact final size is the mean size of simulated outbreaks",
        _sizes(outbreaks, [outbreaks.history]),
        f"{len(outbreaks):,} outbreaks",
        f"for each natural history, within {_ERRORS} standard errors and {_FINITE_SIZE} people, "
        f"where the {away}",
        allowance=_FINITE_SIZE / population,
    )


def _chances(runs: pd.DataFrame, by: list[pd.Series]) -> pd.DataFrame:
    chance = runs.exact_probability
    return _pooled(chance, runs.outbreak.astype(float), chance * (1 - chance), by)


def _sizes(outbreaks: pd.DataFrame, by: list[pd.Series]) -> pd.DataFrame:
    gaps = outbreaks.final_size - outbreaks.exact_final_size
    squares = (gaps - gaps.groupby(by).transform("mean")) ** 2
    return _pooled(outbreaks.exact_final_size, outbreaks.final_size, squares, by)


def _pooled(
    exact: pd.Series, simulated: pd.Series, variance: pd.Series, by: list[pd.Series]
) -> pd.DataFrame:
    pools = pd.DataFrame({"exact": exact, "simulated": simulated, "variance": variance}).groupby(by)
    table = pools.mean().assign(runs=pools.size())
    table["gap"] = table.simulated - table.exact
    table["standard_error"] = np.sqrt(table.pop("variance") / table.runs)
    return table.reset_index()


def _claim(text: str, pools: pd.DataFrame, sample: str, criterion: str, allowance: float) -> Claim:
    judged = pools[pools.runs >= _FEWEST]
    gaps = "; ".join(
        f"{row.history}: {row.gap:+.4f} ± {row.standard_error:.4f}" for row in judged.itertuples()
    )
    agrees = (judged.gap.abs() <= _ERRORS * judged.standard_error + allowance).all()
    return Claim(
        text,
        BEYOND,
        "not in the papers",
        f"simulated less exact, over {sample}: {gaps or 'too few to tell'}",
        criterion,
        bool(agrees) if len(judged) else None,
        "outbreak_risk",
    )
