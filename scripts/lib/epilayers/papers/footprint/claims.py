"""The paper's claims, judged on the tables of its figures."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from epilayers.papers.claims import Claim
from epilayers.papers.footprint.design import COVID, INFLUENZA
from epilayers.papers.footprint.figures import FIGURES

Tables = Mapping[str, pd.DataFrame]  # by the stem of the file


def footprint_claims(tables: Tables) -> Iterator[Claim]:
    yield from _scenario_claims(tables["scenarios"].set_index("scenario"))
    yield _headcount(tables["telework_headcount"])
    yield _threshold(tables["threshold"])
    for name, figure in FIGURES.items():
        if name.startswith("variance_"):
            yield _linearity(tables[f"{name}.fits"], figure.number, figure.title)
    yield from _telework_threshold(tables["telework_reproduction.least"].set_index("strategy"))
    yield _telework_outcomes(tables["telework_outcomes.means"])
    yield _overestimate(tables["reduction_error"])
    for name, figure in FIGURES.items():
        if name.startswith("reduction_error"):
            yield _accuracy(tables[name], figure.number, figure.title.partition(": ")[2])


def _source(where: str) -> str:
    return f"Bansaye et al., {where}"


def _scenario_claims(table: pd.DataFrame) -> Iterator[Claim]:
    def gap(*columns: str) -> float:
        return max((table[column] - table[f"printed_{column}"]).abs().max() for column in columns)

    rates = gap("growth_rate", "reproduction_number")
    shares = gap("share_general", "share_household", "share_workplace")
    yield Claim(
        "The scenarios have the printed growth rates, reproduction numbers and shares",
        _source("Table 4"),
        "Monte Carlo estimates, to four decimals",
        f"largest gap {rates:.4f} in r and R_I, {shares:.4f} in the shares",
        "gaps of at most 0.01 and 0.002",
        rates <= 0.01 and shares <= 0.002,
    )
    yield Claim(
        "The reconstructed workplace law gives the printed workplace rates",
        _source("Table 4"),
        "λ_W to three decimals",
        f"largest gap {gap('workplace_rate'):.5f}",
        "every rate rounds to the printed one",
        gap("workplace_rate") <= 0.0005,
    )
    third, last, covid = table.loc["3"], table.loc["11"], table.loc[COVID]
    yield Claim(
        "Scenario 3 grows although its reproduction number is below 1",
        _source("Table 4"),
        f"r = {third.printed_growth_rate:.4f}, R_I = {third.printed_reproduction_number:.4f}",
        f"r = {third.growth_rate:.4f}, R_I = {third.reproduction_number:.4f}",
        "r > 0 and R_I < 1",
        third.growth_rate > 0 and third.reproduction_number < 1,
    )
    yield Claim(
        "The matrix K(u), as printed, gives the growth rate of scenario 11",
        _source("equation 23"),
        f"r = {last.printed_growth_rate:.4f}",
        f"r = {last.growth_rate_from_printed_matrix:.4f} as printed, {last.growth_rate:.4f} with "
        "its columns swapped",
        "as printed, within 0.01",
        abs(last.growth_rate_from_printed_matrix - last.printed_growth_rate) <= 0.01,
    )
    yield Claim(
        f"The reduction's final size is within 5% of N in scenario {COVID}, on the reference laws",
        _source("section 4.3"),
        "under 5%",
        f"{covid.reduced_final_size:.4f} against the exact {covid.final_size:.4f}: "
        f"{covid.reduced_final_size - covid.final_size:.1%}",
        "a gap under 5% of N",
        abs(covid.reduced_final_size - covid.final_size) < 0.05,
    )


def _headcount(table: pd.DataFrame) -> Claim:
    shares = (table.at_home / table["size"]).groupby(table.strategy).mean()
    return Claim(
        "Both example strategies send half of a workplace home, on average over sizes 1 to 50",
        _source("Figure 2.2"),
        "0.5",
        ", ".join(f"{strategy} {share:.3f}" for strategy, share in shares.items()),
        "both round to 0.5",
        bool((shares - 0.5).abs().max() < 0.05),
    )


def _threshold(runs: pd.DataFrame) -> Claim:
    below = runs.outbreak[runs.reproduction_number < 1]
    above = runs.outbreak[runs.reproduction_number > 1.1]
    return Claim(
        "Outbreaks start at R_I = 1",
        _source("Figure 3.2"),
        "no outbreak below 1",
        f"{below.sum()} of {len(below)} runs below 1, {above.sum()} of {len(above)} above 1.1",
        "outbreaks in under 1% of the runs with R_I < 1, and in over 10% of those with R_I > 1.1",
        below.mean() < 0.01 and above.mean() > 0.1 if len(below) and len(above) else None,
    )


def _linearity(fits: pd.DataFrame, number: str, title: str) -> Claim:
    ranges = fits.groupby("output", sort=False).r_squared.agg(["min", "max"]).dropna()
    holds = not (fits.r_squared < 0.9).any()
    return Claim(
        f"Outcomes are nearly linear in the workplace variance ({title.partition(': ')[2]})",
        _source(f"Figure {number}"),
        "nearly linear",
        "R²: "
        + "; ".join(
            f"{output.replace('_', ' ')} {low:.3f} to {high:.3f}"
            for output, low, high in ranges.itertuples()
        ),
        "R² ≥ 0.9 for each scenario and outcome, on one mean value per size law",
        None if holds and fits.r_squared.isna().any() else holds,
    )


def _telework_threshold(least: pd.DataFrame) -> Iterator[Claim]:
    linear, sublinear = least.loc["linear"], least.loc["sublinear"]
    reached = bool(least.reached.all())
    yield Claim(
        f"Sublinear telework reaches R_I = 1 before linear telework (scenario {INFLUENZA})",
        _source("Figure 3.5"),
        "at a lower telework rate",
        ", ".join(f"{strategy} {rate:.3f}" for strategy, rate in least.telework_rate.items()),
        "the least rate with R_I ≤ 1 is lower",
        sublinear.telework_rate < linear.telework_rate if reached else None,
    )
    shares = least.filter(like="share_")
    gap = (shares.loc["linear"] - shares.loc["sublinear"]).abs().max()
    yield Claim(
        "Both strategies have the same shares of infection at the threshold",
        _source("Figure 3.5"),
        "the same",
        f"largest gap {gap:.4f}",
        "shares within 0.01, at the least rate with R_I ≤ 1",
        gap <= 0.01 if reached else None,
    )


def _telework_outcomes(means: pd.DataFrame) -> Claim:
    linear, sublinear = (means[means.strategy == x].dropna() for x in ("linear", "sublinear"))
    compared, lower = sublinear[sublinear.telework_rate.between(0.1, 0.8)], {}
    for output in ("final_size", "peak_size") if len(linear) and len(compared) else ():
        other = np.interp(compared.telework_rate, linear.telework_rate, linear[output])
        lower[output.replace("_", " ")] = int((compared[output] < other).sum())
    return Claim(
        f"Sublinear telework gives smaller outbreaks, but for the highest rates (scenario {COVID})",
        _source("Figure 3.6"),
        "smaller",
        ", ".join(f"{name} lower at {n} of {len(compared)} rates" for name, n in lower.items()),
        "a lower mean final and peak size at every simulated rate from 10% to 80%",
        min(lower.values()) == len(compared) if lower else None,
    )


def _by_output(boxes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    groups = boxes[boxes.outbreaks > 0].groupby("output", sort=False)
    return {str(output).replace("_", " "): rows for output, rows in groups}


def _overestimate(boxes: pd.DataFrame) -> Claim:
    above = {name: rows["median"] > 0 for name, rows in _by_output(boxes).items()}
    return Claim(
        "The reduction overestimates the peak and the final size (SIR)",
        _source("Figure 4.3"),
        "a slight tendency to overestimate",
        "; ".join(f"{name}: in {x.sum()} of {len(x)} scenarios" for name, x in above.items()),
        "a positive median error in every scenario that has outbreaks",
        all(x.all() for x in above.values()) if above else None,
    )


def _accuracy(boxes: pd.DataFrame, number: str, history: str) -> Claim:
    """The paper gives its bound for the SIR, and calls the other predictions good."""
    outputs = _by_output(boxes)
    missed = {
        name: rows.outbreaks_beyond_5_percent.sum() / rows.outbreaks.sum()
        for name, rows in outputs.items()
    }
    return Claim(
        f"The reduction predicts the peak and the final size well ({history})",
        _source(f"Figure {number}"),
        "within 5% of N" if history == "SIR" else "good in general; no bound is given",
        "; ".join(
            f"{name}: errors from {rows.least.min():.1%} to {rows.most.max():.1%} of N, and 5% or "
            f"more in {missed[name]:.1%} of outbreaks"
            for name, rows in outputs.items()
        ),
        "within 5% of N in at least 95% of outbreaks, for the peak and for the final size",
        max(missed.values()) <= 0.05 if missed else None,
    )
