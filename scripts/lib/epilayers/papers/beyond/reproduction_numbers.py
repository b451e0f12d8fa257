"""Three numbers that each pass 1 at the threshold, and the immunity that stops an outbreak."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from epilayers.exact.reproduction import growth_rate, reproduction
from epilayers.exact.risk import basic_reproduction_number, critical_immunity
from epilayers.model import Model
from epilayers.papers.claims import BEYOND, Claim, Verdict

_ROUNDING = 1e-9


def number_table(models: Mapping[str, Model]) -> pd.DataFrame:
    rows = [
        {
            "scenario": name,
            "basic_reproduction_number": (basic := _basic(model)),
            "reproduction_number": reproduction(model)[0],
            "from_growth_rate": 1 + growth_rate(model) * model.history.infectious.mean,
            "critical_immunity": critical_immunity(model),
            "uniform_mixing_immunity": max(1 - 1 / basic, 0.0),
        }
        for name, model in models.items()
    ]
    table = pd.DataFrame(rows)
    return table.assign(excess=table.critical_immunity - table.uniform_mixing_immunity)


def _basic(model: Model) -> float:
    """It has no formula where a config gives the scenarios very large groups."""
    return basic_reproduction_number(model) or math.nan


def number_claims(table: pd.DataFrame) -> Iterator[Claim]:
    basic, number = table.basic_reproduction_number, table.reproduction_number
    between = (basic - 1) * (number - basic) >= -_ROUNDING
    yield Claim(
        "R₀, counted by generations, lies between 1 and R_I",
        BEYOND,
        "not in the papers",
        f"in {between.sum()} of {len(table)} scenarios; R_I is up to {(number / basic).max():.2f} "
        "times R₀",
        "in every scenario, on exact values",
        bool(between.all()) if basic.notna().all() else None,
        "reproduction_numbers",
    )
    growing = table[number > 1]
    excess = growing.excess
    if len(growing):
        yield Claim(
            "How the critical immunity compares with 1 − 1/R₀",
            BEYOND,
            "not in the papers",
            f"it is higher in {(excess > _ROUNDING).sum()} of the {len(growing)} scenarios with an "
            f"epidemic; the difference is from {excess.min():+.3%} to {excess.max():+.3%} of N",
            "the least immune share at which R_I ≤ 1, on exact values",
            Verdict.FINDING,
            "reproduction_numbers",
        )
