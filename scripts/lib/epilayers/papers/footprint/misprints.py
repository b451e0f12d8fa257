"""The paper's misprinted formulas at work: each as printed and corrected, beside a known value."""

import math
from collections.abc import Callable
from functools import cache

import pandas as pd

from epilayers.deterministic.reduction import reduced_outcomes, uniform_model
from epilayers.exact.final_size import final_size
from epilayers.exact.reproduction import growth_rate
from epilayers.exact.sweep import local_infections
from epilayers.model import Model

_SIZE = 4
_EXACT = 1e-6


def misprint_table(scenarios: pd.DataFrame) -> pd.DataFrame:
    """``scenarios`` is the table of that name."""
    last = scenarios.set_index("scenario").loc["11"]
    # Without groups the reduction is exact. The mean infectious period is 1/2.
    uniform = Model(general_rate=4, recovery_rate=2)
    rate, unit = growth_rate(uniform), uniform.replace(recovery_rate=1)
    rows = {
        "matrix": (
            "the growth rate of scenario 11",
            last.printed_growth_rate,
            last.growth_rate_from_printed_matrix,
            last.growth_rate,
        ),
        "weight": (
            f"the mean number of later cases in a group of {_SIZE} with every rate 1",
            local_infections(unit, 1, _SIZE)[-1],  # latency cannot change it
            _equation_37(lambda s, e, i: s * i + e),
            _equation_37(lambda s, e, i: s * i),
        ),
        "contact_rate": (
            "the growth rate of the reduction for r = 0.5 and μ = 2",
            0.5,
            math.nan,  # (1 = r/μ) has no value
            growth_rate(uniform_model(0.5, unit.replace(latent_rate=2))),
        ),
        "recovery_rate": (
            "the final size without groups, for β = 4 and a mean infectious period of 0.5",
            final_size(uniform),
            reduced_outcomes(rate, uniform.replace(recovery_rate=0.5)).final_size,
            reduced_outcomes(rate, uniform).final_size,
        ),
    }
    table = pd.DataFrame(rows.values(), columns=["quantity", "known", "as_printed", "corrected"])
    # Only the first known value is an estimate of the paper's; the others are exact.
    table["tolerance"] = [(last.most_growth_rate - last.least_growth_rate) / 2, *[_EXACT] * 3]
    return table.assign(formula=list(rows))[["formula", *table]]


def _equation_37(weight: Callable[[int, int, int], float]) -> float:
    """At u = 0 and λ = μ = γ = 1: the expected integral of ``weight`` along the chain."""

    @cache
    def integral(s: int, e: int, i: int) -> float:
        moves = {(s - 1, e + 1, i): s * i, (s, e - 1, i + 1): e, (s, e, i - 1): i}
        later = sum(rate * integral(*state) for state, rate in moves.items() if rate)
        return (weight(s, e, i) + later) / sum(moves.values()) if e + i else 0.0

    return integral(_SIZE - 1, 1, 0)
