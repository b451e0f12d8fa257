"""What the paper concludes on the threshold, the workplace variance and telework (section 3)."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from epilayers.papers.claims import Claim, Verdict
from epilayers.papers.footprint.design import COVID, INFLUENZA
from epilayers.papers.footprint.figures import FIGURES
from epilayers.papers.parts import Tables
from epilayers.papers.regression import SHAPES, shape_fits
from epilayers.papers.verdicts import STRONG, correlated, every

_FEWEST_LAWS = 20  # in a panel, for a bend to be told from the scatter of the laws
_SPREAD = 0.001  # of N: far above what a single case leads to below the threshold


def structure_claims(tables: Tables) -> Iterator[Claim]:
    yield threshold(tables["limits"], tables["threshold"])
    yield outbreak_size(tables["workplace_outbreak_size"])
    for name in FIGURES:
        if name.startswith("variance_"):
            yield linearity(tables[f"{name}.fits"], name)
    yield from telework_threshold(tables["telework_reproduction.least"])
    yield telework_outcomes(tables["telework_limit"])


def threshold(limits: pd.DataFrame, runs: pd.DataFrame) -> Claim:
    limits = limits[(limits.family == "sir") & (limits.set == "A")]
    below = limits.final_size[limits.reproduction_number < 0.99] > _SPREAD
    above = limits.final_size[limits.reproduction_number > 1.01] > _SPREAD
    simulated = runs.outbreak[runs.reproduction_number < 1]
    return Claim(
        "Outbreaks are possible once the reproduction number R_I exceeds 1",
        "Bansaye et al., Figure 3.2",
        "R_I is an “outbreak criterion”",
        f"the limit spreads in {below.sum()} of {len(below)} settings below 1 and in {above.sum()} "
        f"of {len(above)} above; {simulated.sum()} of {len(simulated):,} runs below 1 are "
        "outbreaks",
        f"the limit from a single case infects over {_SPREAD:.1%} of N wherever R_I > 1.01, and "
        "nowhere that R_I < 0.99",
        bool(above.all() and not below.any()) if len(below) and len(above) else None,
        "threshold",
    )


def outbreak_size(table: pd.DataFrame) -> Claim:
    fits = pd.DataFrame(
        {"scenario": name, **shape_fits(rows["size"], rows.mean_outbreak)}
        for name, rows in table.groupby("scenario", sort=False)
    )
    linear = fits.scenario[is_straight(fits) & (fits.r_squared >= STRONG)]
    return Claim(
        "In some scenarios the mean outbreak in one workplace is nearly linear in its size",
        "Bansaye et al., Figure 3.3",
        "“reasonably approximated in some scenarios”",
        f"R² {fits.r_squared.min():.3f} to {fits.r_squared.max():.3f}; a line is the best of the "
        f"three shapes in {len(linear)} of {len(fits)} scenarios ({', '.join(linear) or 'none'})",
        f"in some scenario, a line fits the exact means with R² ≥ {STRONG}, and better than the "
        "square or the square root of the size does",
        len(linear) > 0,
        "workplace_outbreak_size",
    )


def is_straight(fits: pd.DataFrame) -> pd.Series:
    """Whether a line fits each row at least as well as a square and a root do."""
    return fits.r_squared >= fits[list(SHAPES)].max(axis=1)


def linearity(fits: pd.DataFrame, name: str) -> Claim:
    """The paper reads a figure as a whole, so a bend in a few panels is named and not held
    against it."""
    figure, straight = FIGURES[name], is_straight(fits)
    bent = fits[~straight & fits.r_squared.notna()]
    ranges = fits.groupby("output", sort=False).r_squared.agg(["min", "max"]).dropna()
    spans = [
        f"{_words(output)} {low:.3f} to {high:.3f}" for output, low, high in ranges.itertuples()
    ]
    if unfitted := fits.r_squared.isna().sum():
        spans.append(f"no line in {unfitted} of {len(fits)} panels")
    bends = "".join(
        f"; the {_words(output)} bends (scenario {', '.join(rows.scenario)})"
        for output, rows in bent.groupby("output", sort=False)
    )
    shape = Verdict.HOLDS if straight.mean() > 0.5 else Verdict.UNDECIDED
    if 2 * (bent.laws >= _FEWEST_LAWS).sum() >= len(fits):
        shape = Verdict.FAILS
    strength = (
        correlated(math.sqrt(r_squared), laws, math.sqrt(STRONG))
        for r_squared, laws in zip(fits.r_squared, fits.laws, strict=True)
    )
    return Claim(
        "Growth rate, final size and peak size are nearly linear in the variance of workplace "
        f"sizes ({figure.title.partition(': ')[2]})",
        f"Bansaye et al., Figure {figure.number}",
        "a “linear impact”",
        f"R²: {'; '.join(spans)}. A line is the best of the three shapes in {straight.sum()} of "
        f"{len(fits)} panels{bends}",
        f"on the exact r and the outbreaks of the limit from a single case, a line has R² ≥ "
        f"{STRONG} in every panel, and in most panels fits better than the square or the square "
        "root of the variance does",
        every([shape, *strength]),
        name,
    )


def _words(output: object) -> str:
    return str(output).replace("_", " ")


def telework_threshold(least: pd.DataFrame) -> Iterator[Claim]:
    least = least.set_index("strategy")
    pair = least.loc[["linear", "sublinear"]]
    reached, rates = bool(pair.reached.all()), pair.telework_rate
    yield Claim(
        f"Sublinear telework brings R_I down to 1 with less telework than linear "
        f"(scenario {INFLUENZA})",
        "Bansaye et al., Figure 3.5",
        "“for a lower teleworking rate”",
        ", ".join(f"{strategy} {rate:.3f}" for strategy, rate in least.telework_rate.items()),
        "the least telework rate with an exact R_I ≤ 1 is lower",
        bool(rates["sublinear"] < rates["linear"]) if reached else None,
        "telework_reproduction",
    )
    gap = pair.filter(like="share_").diff().abs().max().max()
    yield Claim(
        "At R_I = 1, each layer has the same share of infections under both telework strategies",
        "Bansaye et al., Figure 3.5",
        "“the same for both strategies”",
        f"largest gap {gap:.4f}",
        "at the least telework rate with R_I ≤ 1, the exact shares differ by no more than R_I "
        "falls short of 1, as it must when whole people go home",
        bool(gap <= 1 - pair.reproduction_number.min() + 1e-9) if reached else None,
        "telework_reproduction",
    )


def telework_outcomes(limit: pd.DataFrame) -> Claim:
    linear, sublinear = (limit[limit.strategy == name] for name in ("linear", "sublinear"))
    compared = sublinear[sublinear.telework_rate.between(0.1, 0.8)]
    gains = {
        output.replace("_", " "): np.interp(
            compared.telework_rate, linear.telework_rate, linear[output]
        )
        - compared[output]
        for output in ("final_size", "peak_size")
    }
    return Claim(
        "At equal telework rates, short of the highest, sublinear telework gives smaller outbreaks "
        f"than linear (scenario {COVID})",
        "Bansaye et al., Figure 3.6",
        "it “outperforms the linear one”",
        "; ".join(
            f"{name} lower at {(gain > 0).sum()} of {len(gain)} rates, "
            f"by up to {gain.max():.1%} of N"
            for name, gain in gains.items()
        ),
        "the limit has a lower final and peak size at every tabulated rate from 10% to 80%",
        all((gain > 0).all() for gain in gains.values()) if len(compared) else None,
        "telework_outcomes",
    )
