"""The paper's printed values and formulas."""

from collections.abc import Iterator

import pandas as pd

from epilayers.papers.claims import Claim
from epilayers.papers.parts import Tables
from epilayers.papers.verdicts import misprinted, scanned

_RATES = ("growth_rate", "reproduction_number")
_SHARES = ("share_general", "share_household", "share_workplace")
_ALLOWED = (
    "the exact values' range, as each rate moves by half of its last printed digit, and each local "
    "rate by the relative error of the paper's simulated groups too"
)
_SCANNED = "contact_rate"  # the formula that is wrong by one character of a scan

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
        "The SEIR reduction has the contact rate of Appendix F",
        "Appendix F",
        "γ(1 + r/γ)(1 = r/μ), as our scanned copy reads",
        "with (1 + r/μ)",
    ),
    "recovery_rate": (
        "The reduction for gamma periods takes the mean recovery time for γ",
        "Appendix F",
        "γ is the “average recovery time”",
        "with its inverse, which is the same in the paper's figures",
    ),
}


def printed_claims(tables: Tables) -> Iterator[Claim]:
    yield from scenario_claims(tables["scenarios"])
    yield headcount(tables["telework_headcount"])
    yield from formulas(tables["misprints"])


def scenario_claims(table: pd.DataFrame) -> Iterator[Claim]:
    def gap(*columns: str) -> float:
        return max((table[column] - table[f"printed_{column}"]).abs().max() for column in columns)

    source, table = "Bansaye et al., Table 4", table.dropna(subset="printed_growth_rate")
    inside = pd.DataFrame(
        {
            name: table[f"printed_{name}"].between(table[f"least_{name}"], table[f"most_{name}"])
            for name in (*_RATES, *_SHARES)
        }
    )
    yield Claim(
        "The scenarios have the printed growth rates, reproduction numbers and shares of infection",
        source,
        "Monte Carlo estimates, to four decimals",
        f"{inside.sum().sum()} of {inside.size} are in their range; at the solved λ_W, the largest "
        f"gap is {gap(*_RATES):.4f} in r and R_I, and {gap(*_SHARES):.4f} in the shares",
        f"every printed value lies in {_ALLOWED}",
        bool(inside.all().all()),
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
        "Scenario 3 is at the epidemic threshold",
        source,
        f"r = {rate:.4f} and R_I = {number:.4f}",
        f"its range of r is from {third.least_growth_rate:.3f} to "
        f"{third.most_growth_rate:.3f}; at the solved λ_W, r = {third.growth_rate:.4f} and "
        f"R_I = {third.reproduction_number:.4f}",
        f"both r = 0 and the printed r lie in {_ALLOWED}",
        all(third.least_growth_rate <= x <= third.most_growth_rate for x in (0, rate)),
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
        judge, slip = (misprinted, "a misprint")
        if row["formula"] == _SCANNED:
            judge, slip = scanned, "undecided, as the slip may be the scan's,"
        yield Claim(
            claim,
            f"Bansaye et al., {place}",
            printed,
            f"{as_printed} as printed, {values[1]:.4f} {correction}",
            f"{row['quantity']} is {row['known']:.4f}, to within {row['tolerance']:.1g}; {slip} "
            "if only the corrected formula gives it",
            judge(*(abs(value - row["known"]) <= row["tolerance"] for value in values)),
            "misprints",
        )
