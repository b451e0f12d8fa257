"""What the slides conclude from the generalised network.

Both conclusions depend on the overlaps and densities tried, which the slides do not give.
"""

import pandas as pd

from epilayers.papers.claims import Claim, Verdict

_SOURCE = "Thesis slides, generalised network"
_REASON = "none: it depends on the overlaps and densities, which the slides do not give"
_GOOD = 0.05


def network_claims(errors: pd.DataFrame) -> list[Claim]:
    """From the table of ``network_error``."""
    return [
        Claim(claim, _SOURCE, published, found, _REASON, Verdict.NOT_COMPARABLE, "network_error")
        for claim, published, found in (
            (
                "The plain model's limit approximates networks with overlap and sparse workplaces",
                "“in most settings (error ≤ 5%)”",
                approximation(errors),
            ),
            (
                "The density of workplaces matters more than their overlap with households",
                "density has more influence than overlap",
                _density_over_overlap(errors),
            ),
        )
    ]


def approximation(errors: pd.DataFrame) -> str:
    sizes = errors.assign(
        absolute=errors["error"].abs(), relative=errors["error"].abs() / errors["simulated"]
    )
    worst = sizes.groupby(["disease", "overlap", "mean_degree"])[["absolute", "relative"]].max()
    good = (worst <= _GOOD).sum()
    return (
        f"on our own grid, peak and final size are within 5% of N in {good['absolute']} of "
        f"{len(worst)} settings, with a largest error of {worst['absolute'].max():.1%} "
        f"({good['relative']} settings if 5% is of the simulated value)"
    )


def _density_over_overlap(errors: pd.DataFrame) -> str:
    if min(errors["mean_degree"].nunique(), errors["overlap"].nunique()) < 2:
        return "the configured grid does not vary both"
    density, overlap = _swing(errors, "mean_degree"), _swing(errors, "overlap")
    return (
        f"on our own grid, density moves the error more for {(density > overlap).sum()} of "
        f"{len(density)} pairs of a disease and an outcome: by up to {density.max():.1%} of N, "
        f"against {overlap.max():.1%} for overlap"
    )


def _swing(errors: pd.DataFrame, axis: str) -> pd.Series:
    """The range of the error along one axis of the grid, once averaged over the other."""
    means = errors.groupby(["disease", "outcome", axis])["error"].mean()
    return means.groupby(["disease", "outcome"]).agg(lambda each: each.max() - each.min())
