"""What the slides conclude from the sensitivity analysis.

An input's index is its share of the variance, so it depends on the ranges of all the inputs. The
slides give those of the size laws and not those of the rates, so no row can judge them.
"""

import pandas as pd

from epilayers.papers.claims import Claim, Verdict
from epilayers.papers.slides.sobol_design import is_size_input

_SOURCE, _FIGURE = "Thesis slides, sensitivity analysis", "sobol_outcomes"
_REASON = "none: it depends on the ranges of the rates, which the slides do not give"
_UNCOVERED = "the configured inputs and outputs do not cover it"


def sobol_claims(effects: pd.DataFrame) -> list[Claim]:
    """From the table of ``sobol_outcomes``."""
    effects = effects.dropna(subset="ST")  # an output without indices says nothing
    general = effects[effects["parameter"] == "general_rate"].set_index("output")
    covered = 0 < len(general) < len(effects)
    return [
        Claim(claim, _SOURCE, published, found, _REASON, Verdict.NOT_COMPARABLE, _FIGURE)
        for claim, published, found in (
            (
                "The general contact rate has a strong influence on an epidemic's outcomes",
                "“strong influence”",
                _dominance(effects, general) if covered else _UNCOVERED,
            ),
            (
                "The general contact rate interacts little with the other inputs",
                "“with little interactions”",
                _interaction(general) if covered else _UNCOVERED,
            ),
            (
                "Small changes in the laws of household and workplace sizes hardly matter",
                "“no impact”",
                size_law_effects(effects),
            ),
        )
    ]


def _dominance(effects: pd.DataFrame, general: pd.DataFrame) -> str:
    leaders = effects.loc[effects.groupby("output", sort=False)["ST"].idxmax(), "parameter"]
    return (
        f"on our own ranges, its total effect is {general['ST'].min():.2f} to "
        f"{general['ST'].max():.2f}, the largest for {(leaders == 'general_rate').sum()} of "
        f"{len(leaders)} outputs"
    )


def _interaction(general: pd.DataFrame) -> str:
    gaps = general["ST"] - general["S1"]
    return "on our own ranges, its total effect exceeds its main effect by: " + ", ".join(
        f"{str(output).replace('_', ' ')} {gap:z.2f}" for output, gap in gaps.items()
    )


def size_law_effects(effects: pd.DataFrame) -> str:
    effects = effects.dropna(subset="ST")
    sizes = effects.loc[[is_size_input(name) for name in effects["parameter"]]]
    if not 0 < len(sizes) < len(effects):
        return _UNCOVERED
    sums = sizes.groupby("output")["ST"].sum()
    return (
        f"on our own ranges, the total effects of all size-law inputs sum to at most "
        f"{sums.max():.1%} of the variance, for the {str(sums.idxmax()).replace('_', ' ')}"
    )
