"""Whether the footprint paper's advice on telework survives when telework is temporary."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from epilayers.papers.claims import BEYOND, Claim, Verdict

_OUTCOMES = ("final_size", "peak_size")
_COMPARED = (0.1, 0.8)  # shares sent home; at either end the strategies are one and the same
_NEGLIGIBLE = 0.001  # of N


def strategy_gaps(table: pd.DataFrame) -> pd.DataFrame:
    """Sublinear less linear, which is interpolated to the same share at home for the same time."""
    gaps = []
    for _, rows in table.groupby(["scenario", "duration"], sort=False):
        linear, sublinear = (rows[rows.strategy == name] for name in ("linear", "sublinear"))
        own = sublinear[sublinear.sent_home.between(*_COMPARED)]
        for outcome in _OUTCOMES:
            other = PchipInterpolator(linear.sent_home, linear[outcome])(own.sent_home)
            doubt = abs(other - np.interp(own.sent_home, linear.sent_home, linear[outcome]))
            gaps.append(own.assign(outcome=outcome, gap=own[outcome] - other, doubt=doubt))
    return pd.concat(gaps)


def telework_claims(timing: pd.DataFrame, strategies: pd.DataFrame) -> Iterator[Claim]:
    gaps = strategy_gaps(strategies)
    for outcome, rows in gaps.groupby("outcome", sort=False):
        margin = _NEGLIGIBLE + rows.doubt + 3 * np.sqrt(2) * rows.standard_error
        rows = rows.assign(lower=rows.gap < -margin, higher=rows.gap > margin)
        found = "; ".join(
            f"scenario {scenario}: lower in {own.lower.sum()} and higher in {own.higher.sum()} of "
            f"{len(own)} settings, by {own.gap.min():+.1%} to {own.gap.max():+.1%} of N"
            for scenario, own in rows.groupby("scenario", sort=False)
        )
        yield Claim(
            f"Temporary telework gives a {str(outcome).replace('_', ' ')} no larger by the "
            "sublinear strategy than by the linear one, at equal time at home",
            BEYOND,
            "the footprint paper finds this for telework that never ends",
            found,
            f"on the limit, with {_COMPARED[0]:.0%} to {_COMPARED[1]:.0%} of people at home, it is "
            f"somewhere lower and nowhere higher, by {_NEGLIGIBLE:.1%} of N and the errors of "
            "the solver and of interpolation",
            False if rows.higher.any() else True if rows.lower.any() else None,
            "temporary_telework",
        )
    yield Claim(
        "When temporary telework should start, and how long it should last, for the lowest peak",
        BEYOND,
        "not in the papers",
        "; ".join(
            f"scenario {best.scenario}: from {best.peak_size_without:.1%} to {best.peak_size:.1%}, "
            f"starting at {best.threshold:.1%} infectious for {best.duration:g} infectious periods"
            for best in map(_cheapest_best, dict(list(timing.groupby("scenario"))).values())
        ),
        f"on the limit, the least time at home that comes within {_NEGLIGIBLE:.1%} of N of the "
        "grid's lowest peak",
        Verdict.FINDING,
        "telework_timing",
    )


def _cheapest_best(rows: pd.DataFrame) -> pd.Series:
    near = rows[rows.peak_size <= rows.peak_size.min() + _NEGLIGIBLE]
    return near.iloc[near.time_at_home.argmin()]
