"""What the slides conclude from the generalised network."""

import pandas as pd

from epilayers.papers.claims import Claim

_SOURCE = "Thesis slides, generalised network"
_GOOD = 0.05


def network_claims(errors: pd.DataFrame) -> list[Claim]:
    """From the table of ``network_error``."""
    return [_approximation(errors), _density_over_overlap(errors)]


def _approximation(errors: pd.DataFrame) -> Claim:
    sizes = errors.assign(
        absolute=errors["error"].abs(), relative=errors["error"].abs() / errors["simulated"]
    )
    worst = sizes.groupby(["disease", "overlap", "mean_degree"])[["absolute", "relative"]].max()
    good = (worst <= _GOOD).sum()
    return Claim(
        "The limit of the plain model approximates the generalised network in most settings",
        _SOURCE,
        "error at most 5% in most settings",
        f"{good['absolute']} of {len(worst)} settings, with a largest error of "
        f"{worst['absolute'].max():.1%} of N ({good['relative']} settings if 5% is of the "
        "simulated value)",
        "peak and final size are both within 5% of N in over half of the settings",
        bool(good["absolute"] > len(worst) / 2),
    )


def _density_over_overlap(errors: pd.DataFrame) -> Claim:
    density, overlap = _swing(errors, "mean_degree"), _swing(errors, "overlap")
    varied = min(errors["mean_degree"].nunique(), errors["overlap"].nunique()) > 1
    return Claim(
        "Workplace density matters more than overlap",
        _SOURCE,
        "density has more influence than overlap",
        "; ".join(
            f"{disease} {outcome}: {by_density:.2%} of N over d, {by_overlap:.2%} over q"
            for (disease, outcome), by_density, by_overlap in zip(
                density.index, density, overlap, strict=True
            )
        ),
        "for each disease and outcome, the error averaged over q spans more across d than the "
        "error averaged over d spans across q",
        bool((density > overlap).all()) if varied else None,
    )


def _swing(errors: pd.DataFrame, axis: str) -> pd.Series:
    means = errors.groupby(["disease", "outcome", axis])["error"].mean()
    return means.groupby(["disease", "outcome"]).agg(lambda each: each.max() - each.min())
