"""The papers' main results, each with a sentence computed from this build's tables.

A title says what the source found. Its sentence gives numbers only: the verdicts are the claims'.
"""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

from epilayers.papers.footprint.figures import FIGURES
from epilayers.papers.footprint.structure_claims import is_straight
from epilayers.papers.slides.network_claims import approximation
from epilayers.papers.slides.sobol_claims import size_law_effects

Read = Callable[[str], pd.DataFrame]  # a table, by the stem of its file

_VARIANCE = tuple(name for name in FIGURES if name.startswith("variance_"))
_TOO_FEW = "This build is too small to tell."


class Headline(NamedTuple):
    title: str
    figures: tuple[str, ...]  # whose claims it stands for; the first is its picture
    sentence: Callable[[Read], str]


def _variance(read: Read) -> str:
    fits = pd.concat(read(f"{name}.fits") for name in _VARIANCE).dropna(subset="r_squared")
    if fits.empty:
        return _TOO_FEW
    return (
        f"At a fixed mean size, a line in the variance gives the growth rate, final size and peak "
        f"with R² from {fits.r_squared.min():.3f} to {fits.r_squared.max():.3f}. It fits better "
        f"than a square or a root in {is_straight(fits).sum()} of {len(fits)} panels."
    )


def _moment_ratio(read: Read) -> str:
    fits = read("moment_ratio.fits").query("output == 'growth_rate'").dropna(subset="variance")
    if fits.empty:
        return _TOO_FEW
    ratio, variance = fits.second_over_first, fits.variance
    return (
        f"The growth rate follows m₂/m₁, the mean size of a person's workplace, with R² from "
        f"{ratio.min():.3f} to {ratio.max():.3f}. The variance alone gives {variance.min():.3f} to "
        f"{variance.max():.3f}."
    )


def _telework(read: Read) -> str:
    least = read("telework_reproduction.least").set_index("strategy").loc[["sublinear", "linear"]]
    if not least.reached.all():
        return "In this build, no amount of telework brings R_I down to 1."
    sublinear, linear = least.telework_rate
    return (
        f"An epidemic of influenza's strength stops once {sublinear:.1%} of people have no contact "
        f"at work, if large workplaces send more home. With the same share everywhere it takes "
        f"{linear:.1%}."
    )


def _threshold(read: Read) -> str:
    runs = read("threshold")
    below, above = (runs.outbreak[side * (runs.reproduction_number - 1) > 0] for side in (-1, 1))
    return (
        f"One case starts an outbreak in {below.sum():,} of {len(below):,} runs with R_I below 1, "
        f"and in {above.sum():,} of {len(above):,} above it."
    )


def _reduction(read: Read) -> str:
    rows = read("reduction_accuracy").query("history == 'SIR' and against == 'limit'")
    if rows.empty:
        return _TOO_FEW
    peak, final = (rows.set_index("output").loc[name] for name in ("peak_size", "final_size"))
    return (
        f"It is off by {peak.mean_absolute:.1%} of the population in the peak and by "
        f"{final.mean_absolute:.1%} in the final size, on average. The peak misses the paper's "
        f"bound of 5% in {peak.share_beyond_5_percent:.0%} of settings, and the final size in "
        f"{final.share_beyond_5_percent:.0%}."
    )


def _convergence(read: Read) -> str:
    fits = read("limit_convergence.fits")
    gaps = fits.groupby("population").gap.max()
    return (
        f"A run's largest gap to the limit is typically up to {gaps.iloc[0]:.1%} of the population "
        f"among {gaps.index[0]:,} people, and {gaps.iloc[-1]:.2%} among {gaps.index[-1]:,}. It "
        f"goes as N to a power of {fits.slope.min():.2f} to {fits.slope.max():.2f}."
    ).replace(" -", " −")


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."


HEADLINES = (
    Headline("Epidemics grow linearly with the variance of workplace sizes", _VARIANCE, _variance),
    Headline("Where the mean size varies, m₂/m₁ takes its place", ("moment_ratio",), _moment_ratio),
    Headline(
        "Telework does most in the largest workplaces",
        ("telework_reproduction", "telework_outcomes"),
        _telework,
    ),
    Headline("Outbreaks start where R_I passes 1", ("threshold",), _threshold),
    Headline(
        "A plain SIR with the same growth rate comes close",
        ("reduction_trajectories", "reduction_error"),
        _reduction,
    ),
    Headline(
        "Large epidemics converge to a deterministic limit",
        ("limit_convergence", "limit_vs_simulation"),
        _convergence,
    ),
    Headline(
        "Rates matter, and small changes in the size laws do not",
        ("sobol_outcomes",),
        lambda read: _sentence(size_law_effects(read("sobol_outcomes"))),
    ),
    Headline(
        "The limit survives overlap and sparse workplaces",
        ("network_error",),
        lambda read: _sentence(approximation(read("network_error"))),
    ),
)
