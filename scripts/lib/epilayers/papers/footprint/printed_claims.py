"""The paper's printed values and formulas."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from epilayers.papers.claims import Claim
from epilayers.papers.parts import Tables
from epilayers.papers.verdicts import misprinted

_NOISE, _SHARE_NOISE = 0.01, 0.002  # of the paper's Monte Carlo estimates

# By the name in the table of misprints: the claim, its place, the print and its correction.
_FORMULAS = {
    "matrix": (
        "The matrix K(u) gives the growth rate",
        "equations 23, 27 and 36",
        "rows in the order (G, L), columns in the order (L, G)",
        "with its columns swapped",
    ),
    "weight": (
        "With latency, the weight λsi + μe counts the infections in a group",
        "equation 37",
        "λsi + μe",
        "with the weight λsi",
    ),
    "contact_rate": (
        "The SEIR reduction has the contact rate γ(1 + r/γ)(1 = r/μ)",
        "Appendix F",
        "(1 = r/μ)",
        "with (1 + r/μ)",
    ),
    "recovery_rate": (
        "The reduction for gamma periods takes the mean recovery time for γ",
        "Appendix F",
        "γ is the “average recovery time”",
        "with its inverse, which is the same in the paper's figures",
    ),
}


def printed_claims(tables: Tables, published: Mapping[str, Any]) -> Iterator[Claim]:
    yield from scenario_claims(tables["scenarios"])
    yield headcount(tables["telework_headcount"])
    yield from formulas(tables["misprints"])
    yield caption(**published["figure_s2"])


def scenario_claims(table: pd.DataFrame) -> Iterator[Claim]:
    def gap(*columns: str) -> float:
        return max((table[column] - table[f"printed_{column}"]).abs().max() for column in columns)

    source, rates = "Bansaye et al., Table 4", gap("growth_rate", "reproduction_number")
    shares = gap("share_general", "share_household", "share_workplace")
    yield Claim(
        "The scenarios have the printed growth rates, reproduction numbers and shares of infection",
        source,
        "Monte Carlo estimates, to four decimals",
        f"largest gap {rates:.4f} in r and R_I, {shares:.4f} in the shares",
        f"the exact values are within {_NOISE} and {_SHARE_NOISE} of the estimates",
        bool(rates <= _NOISE and shares <= _SHARE_NOISE),
        "scenarios",
    )
    yield Claim(
        "The scenarios' shares of workplace infections come from the printed workplace rates",
        source,
        "λ_W to three decimals",
        f"largest gap {gap('workplace_rate'):.5f}",
        "on the reconstructed workplace law, every rate solved for its share rounds to the printed "
        "one",
        bool(gap("workplace_rate") <= 0.0005),
        "scenarios",
    )
    third = table.set_index("scenario").loc["3"]
    rate, number = third.printed_growth_rate, third.printed_reproduction_number
    yield Claim(
        "Scenario 3, at the threshold, has a growth rate just above 0",
        source,
        f"r = {rate:.4f}, although R_I = {number:.4f} is below 1",
        f"r = {third.growth_rate:.4f} and R_I = {third.reproduction_number:.4f}; the printed sign "
        "is Monte Carlo noise",
        f"the exact r has the printed sign; a misprint if not, while it is within {_NOISE}",
        misprinted(rate * third.growth_rate > 0, abs(rate - third.growth_rate) <= _NOISE),
        "scenarios",
    )


def headcount(table: pd.DataFrame) -> Claim:
    shares = (table.at_home / table["size"]).groupby(table.strategy).mean()
    return Claim(
        "Both example strategies send half of a workplace home, on average over sizes 1 to 50",
        "Bansaye et al., Figure 2.2",
        "0.5",
        ", ".join(f"{strategy} {share:.3f}" for strategy, share in shares.items()),
        "both round to 0.5",
        bool((shares - 0.5).abs().max() < 0.05),
        "telework_headcount",
    )


def formulas(misprints: pd.DataFrame) -> Iterator[Claim]:
    for row in misprints.to_dict("records"):
        claim, place, printed, correction = _FORMULAS[row["formula"]]
        values = row["as_printed"], row["corrected"]
        as_printed = "no value" if pd.isna(values[0]) else f"{values[0]:.4f}"
        yield Claim(
            claim,
            f"Bansaye et al., {place}",
            printed,
            f"{as_printed} as printed, {values[1]:.4f} {correction}",
            f"{row['quantity']} is within {_NOISE} of {row['known']:.4f}; a misprint if only the "
            "corrected formula gives it",
            misprinted(*(abs(value - row["known"]) <= _NOISE for value in values)),
            "misprints",
        )


def caption(caption: str, text: str) -> Claim:
    return Claim(
        f"Figure S2 shows {caption} rates of infection within groups",
        "Bansaye et al., caption of Figure S2",
        f"{caption} rates, as in Figure S5 for the same laws and scenarios",
        f"section 3.2 cites it for {text} rates, and it is drawn with those here",
        "the caption agrees with the text; a misprint if not",
        misprinted(caption == text, right_once_corrected=True),
        "variance_b_slow",
    )
