"""From which spread of the size laws they matter as much as the rates."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from epilayers.papers.claims import Claim
from epilayers.papers.questions.wide_design import GROUPS, mean_range
from epilayers.papers.verdicts import finding
from epilayers.sensitivity.design import Design
from epilayers.sensitivity.indices import sobol_indices
from epilayers.sensitivity.settings import Bootstrap
from epilayers.support.arrays import Floats

_ENDS = [f"{end}_{x}_mean" for x in ("household", "workplace") for end in ("least", "greatest")]


def wide_effects(
    evaluated: Mapping[float, Mapping[str, Floats]],
    outputs: Sequence[str],
    bootstrap: Bootstrap,
    seed: int,
) -> pd.DataFrame:
    """The indices of each group, from the outputs at each spread."""
    tables = []
    for spread, values in evaluated.items():
        # The estimates need only the order of the points, and not their coordinates.
        order = np.zeros(len(values[outputs[0]])).reshape(-1, len(GROUPS) + 2, 1)
        wanted = {name: values[name] for name in outputs}
        effects = sobol_indices(Design(GROUPS, order), wanted, bootstrap, seed).effects
        ends = (*mean_range("household", spread), *mean_range("workplace", spread))
        label = {"spread": spread, **dict(zip(_ENDS, ends, strict=True))}
        tables.append(effects.assign(**label)[[*label, *effects]])
    return pd.concat(tables).rename(columns={"parameter": "group"})


def _against(effects: pd.DataFrame, rival: str, words: str) -> str:
    """The size laws' total effect over a rival group's, and where it first reaches that."""
    crossings = []
    for output, rows in effects.groupby("output", sort=False):
        total = rows.pivot(index="greatest_household_mean", columns="group", values="ST")
        lead = total["sizes"] - total[rival]
        if (lead >= 0).any():
            first = int((lead >= 0).argmax())
            around = lead.iloc[max(first - 1, 0) : first + 1]
            mean = np.interp(0, around, around.index)
            crossings.append(f"{mean:.1f} ({str(output).replace('_', ' ')})")
    widest = effects[effects.spread == effects.spread.max()]
    total = widest.pivot(index="output", columns="group", values="ST")
    ratios = total["sizes"] / total[rival]
    reached = f", which they reach at a household mean of up to {', '.join(crossings)}"
    return (
        f"That is {ratios.min():.2f} to {ratios.max():.2f} times the effect of {words}"
        f"{reached if crossings else ''}."
    )


def wide_finding(effects: pd.DataFrame) -> Claim:
    effects, sentences = effects.dropna(subset="ST"), []
    if len(effects):
        widest = effects[effects.spread == effects.spread.max()]
        sizes, ends = widest.ST[widest.group == "sizes"], widest.iloc[0]
        sentences = [
            f"For mean household sizes from {ends.least_household_mean:.2g} to "
            f"{ends.greatest_household_mean:.2g}, the size laws have a part in {sizes.min():.0%} "
            f"to {sizes.max():.0%} of an output's variance.",
            _against(effects, "rates", "all the rates together"),
        ]
    if effects.ST[effects.group == "general_rate"].any():
        sentences.append(_against(effects, "general_rate", "the general rate alone"))
    return finding(
        "From where do size laws matter as much as the rates?",
        " ".join(sentences) or "No output varies.",
        "total Sobol effects of both size laws together, and of all other inputs on our own "
        "ranges, as the ranges of the mean sizes widen to 2–6 (households) and 3–30 (workplaces)",
        "wide_sobol",
    )
