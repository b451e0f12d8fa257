"""What the slides conclude from the sensitivity analysis.

An input's index grows with its range. The slides give those of the size laws, and not of the rates.
"""

from collections.abc import Mapping, Sequence

import pandas as pd

from epilayers.papers.claims import Claim, Verdict
from epilayers.papers.verdicts import every, judged
from epilayers.sensitivity.box import SIZE_KEYS

_SOURCE, _FIGURE = "Thesis slides, sensitivity analysis", "sobol_outcomes"
_REASON = "none: it depends on the ranges of the rates, which the slides do not give"
_UNCOVERED = "the configured inputs and outputs do not cover it"
_NO_IMPACT = 0.05
_RATES = {"general_rate", "household.rate", "workplace.rate"}
_SLIDES = {
    "household.mean": (2.13, 2.26),
    "workplace.mean": (13.06, 16.05),
    "workplace.variance": (290, 339),
}


def sobol_claims(effects: pd.DataFrame, ranges: Mapping[str, Sequence[float]]) -> list[Claim]:
    """From the table of ``sobol_outcomes``, and the ends of each input's range."""
    effects = effects.dropna(subset="ST")  # an output without indices says nothing
    general = effects[effects["parameter"] == "general_rate"].set_index("output")
    covered = 0 < len(general) < len(effects)
    return [
        *(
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
            )
        ),
        _size_laws(effects, ranges),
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


def _size_laws(effects: pd.DataFrame, ranges: Mapping[str, Sequence[float]]) -> Claim:
    reproduced, verdict = _UNCOVERED, Verdict.UNDECIDED
    sizes = effects[effects["parameter"].str.endswith(tuple(f".{key}" for key in SIZE_KEYS))]
    if 0 < len(sizes) < len(effects):
        sums = sizes.groupby("output")[["ST", "ST_conf"]].sum()
        reproduced = (
            f"at most {sums['ST'].max():.3f}, for the {str(sums['ST'].idxmax()).replace('_', ' ')}"
        )
        verdict = every(map(judged, sums["ST"] - _NO_IMPACT, sums["ST_conf"] / 2))
        as_published = all(tuple(ranges.get(name, ())) == ends for name, ends in _SLIDES.items())
        if not (as_published and ranges.keys() >= _RATES):
            reproduced += "; but this build's inputs are not the slides'"
            verdict = Verdict.NOT_COMPARABLE
    return Claim(
        "Small changes in the laws of household and workplace sizes hardly matter",
        _SOURCE,
        "“no impact”",
        reproduced,
        f"over the slides' ranges, the total effects of all size-law inputs sum to under "
        f"{_NO_IMPACT} for every output",
        verdict,
        _FIGURE,
    )
