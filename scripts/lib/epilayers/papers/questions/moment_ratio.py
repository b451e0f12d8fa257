"""Which moment of the workplace law tells the epidemic, once its mean varies too.

The footprint paper concludes that m₂/m₁ does, where m_j is the j-th moment, and suspects that a
higher moment matters as well.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from epilayers.model.laws.law import SizeLaw
from epilayers.papers.claims import Claim, Verdict
from epilayers.papers.parts import Parts
from epilayers.papers.regression import r_squared
from epilayers.papers.verdicts import STRONG, correlated, every, finding

_OUTPUTS = {"growth_rate": "r", "reproduction_number": "R_I", "final_size": "final size"}
_INDICATORS = ("variance", "second_over_first", "third_over_first")
_FEWEST_LAWS = 20  # for two fits to be compared


def moment_tables(limits: pd.DataFrame, laws: Sequence[SizeLaw]) -> Parts:
    """From the limits of every scenario and the laws of set A.

    A law that gives no outbreak has no final size here, as in the figures on the variance.
    """
    rows = limits[(limits.family == "sir") & (limits.set == "A")]
    ratios = np.array([[law.size_biased @ law.sizes**power for power in (1, 2)] for law in laws])
    table = rows.assign(
        second_over_first=ratios[rows.law, 0],
        third_over_first=ratios[rows.law, 1],
        final_size=rows.final_size.where(rows.outbreak),
    )[["scenario", "law", "mean", *_INDICATORS, *_OUTPUTS]]
    fits = pd.DataFrame(
        {"scenario": scenario, "output": output, **_fits(own.dropna(subset=output), output)}
        for scenario, own in table.groupby("scenario", sort=False)
        for output in _OUTPUTS
    )
    return {"": table, "fits": fits}


def _fits(laws: pd.DataFrame, output: str) -> dict[str, float]:
    """R² of a line in each indicator; then of a cubic in m₂/m₁, without and with m₃/m₁.

    Added to a line, m₃/m₁ would get the credit for a mere bend in the response to m₂/m₁.
    """
    cubic = [laws.second_over_first**power for power in (1, 2, 3)]
    return {
        "laws": len(laws),
        **{name: r_squared(laws[output], laws[name]) for name in _INDICATORS},
        "cubic": r_squared(laws[output], *cubic),
        "cubic_and_third": r_squared(laws[output], *cubic, laws.third_over_first),
    }


def moment_claims(fits: pd.DataFrame) -> Iterator[Claim]:
    fits = fits.dropna(subset="second_over_first")
    ratio, enough = fits.second_over_first, fits[fits.laws >= _FEWEST_LAWS]
    strong = (correlated(math.sqrt(x), n, STRONG) for x, n in zip(ratio, fits.laws, strict=True))
    better = Verdict.HOLDS if (ratio > fits.variance).all() else Verdict.UNDECIDED
    if (enough.second_over_first <= enough.variance).any():
        better = Verdict.FAILS
    yield Claim(
        "Where the mean workplace size varies, the ratio m₂/m₁ of its second moment to its first "
        "indicates the epidemic",
        "Bansaye et al., section 5",
        "“a good indicator”",
        "; ".join(
            f"{_OUTPUTS[str(output)]}: R² {_span(own.second_over_first)}, against "
            f"{_span(own.variance)} for the variance"
            for output, own in fits.groupby("output", sort=False)
        )
        or "too few laws",
        f"on set A, in every scenario, the exact r, R_I and final size have a correlation of at "
        f"least {STRONG} with m₂/m₁, and a higher one than with the variance",
        every([better, *strong]) if len(fits) else None,
        "moment_ratio",
    )
    yield finding(
        "Does the third moment of workplace sizes add anything?",
        _third_moment(enough),
        "least squares on set A, for r, R_I and the final size in each scenario: a cubic in m₂/m₁, "
        "without and with a term in m₃/m₁",
        "moment_ratio",
    )


def _third_moment(fits: pd.DataFrame) -> str:
    if (fits := fits[fits.cubic < 1 - 1e-9]).empty:
        return "This build has too few laws to tell."
    left = 1 - fits.cubic
    explained = (fits.cubic_and_third - fits.cubic) / left
    worst = fits.iloc[int(left.argmax())]
    return (
        f"A curve in m₂/m₁ leaves a median of {left.median():.1%} of an outcome's variation "
        f"unexplained, and at most {left.max():.1%} ({_OUTPUTS[worst.output]}, scenario "
        f"{worst.scenario}). The third moment explains a median of {explained.median():.0%} of "
        "that remainder."
    )


def _span(values: pd.Series) -> str:
    return f"{values.min():.3f} to {values.max():.3f}"
