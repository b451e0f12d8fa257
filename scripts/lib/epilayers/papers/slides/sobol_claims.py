"""What the slides conclude from the sensitivity analysis."""

import pandas as pd

from epilayers.papers.claims import Claim
from epilayers.sensitivity.box import SIZE_KEYS

_SOURCE = "Thesis slides, sensitivity analysis"
_UNDECIDED = "the configured inputs and outputs do not cover it"
_LITTLE_INTERACTION, _NO_IMPACT = 0.1, 0.05


def sobol_claims(effects: pd.DataFrame) -> list[Claim]:
    """From the table of ``sobol_outcomes``. An output without indices says nothing."""
    effects = effects.dropna(subset="ST")
    return [_dominance(effects), _interaction(effects), _size_laws(effects)]


def _dominance(effects: pd.DataFrame) -> Claim:
    reproduced, holds = _UNDECIDED, None
    general = effects[effects["parameter"] == "general_rate"]
    if 0 < len(general) < len(effects):
        leaders = effects.loc[effects.groupby("output", sort=False)["ST"].idxmax()]
        others = leaders[leaders["parameter"] != "general_rate"]
        holds = others.empty
        reproduced = (
            f"largest for {len(leaders) - len(others)} of {len(leaders)} outputs; total effects "
            f"{general['ST'].min():.2f} to {general['ST'].max():.2f}"
        ) + "".join(f"; {row.parameter} leads for {row.output}" for row in others.itertuples())
    return Claim(
        "The general contact rate dominates the outcomes",
        _SOURCE,
        "strong influence of β",
        reproduced,
        "β has the largest total effect on every output",
        holds,
    )


def _interaction(effects: pd.DataFrame) -> Claim:
    reproduced, holds = _UNDECIDED, None
    general = effects[effects["parameter"] == "general_rate"].set_index("output")
    if 0 < len(general) < len(effects):
        gaps = general["ST"] - general["S1"]
        holds = bool(gaps.max() < _LITTLE_INTERACTION)
        reproduced = ", ".join(f"{output} {gap:z.3f}" for output, gap in gaps.items())
    return Claim(
        "The general contact rate interacts little with the other inputs",
        _SOURCE,
        "little interaction",
        reproduced,
        f"β's total effect exceeds its main effect by under {_LITTLE_INTERACTION} for every output",
        holds,
    )


def _size_laws(effects: pd.DataFrame) -> Claim:
    reproduced, holds = _UNDECIDED, None
    sizes = effects[effects["parameter"].str.endswith(tuple(f".{key}" for key in SIZE_KEYS))]
    if 0 < len(sizes) < len(effects):
        sums = sizes.groupby("output")["ST"].sum()
        holds = bool(sums.max() < _NO_IMPACT)
        reproduced = f"at most {sums.max():.3f}, for {sums.idxmax()}"
    return Claim(
        "Small changes in the size laws hardly matter",
        _SOURCE,
        "no impact",
        reproduced,
        f"the total effects of all size-law inputs sum to under {_NO_IMPACT} for every output",
        holds,
    )
