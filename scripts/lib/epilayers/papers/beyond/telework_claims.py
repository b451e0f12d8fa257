"""Whether the footprint paper's advice on telework survives when telework is temporary."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

from epilayers.papers.beyond.temporary_telework import NEGLIGIBLE, OUTCOMES
from epilayers.papers.claims import BEYOND, Claim, Verdict
from epilayers.papers.verdicts import finding

_COMPARED = (0.1, 0.8)  # shares sent home; at either end the strategies are one and the same
_STRATEGIES = ("linear", "sublinear")


def strategy_gaps(table: pd.DataFrame) -> pd.DataFrame:
    """Sublinear, up to its best rate, less the best that linear does with no more time at home.

    Past its best rate a strategy loses by suppressing the first wave too well, and the stronger one
    gets there first. That is a reason to send fewer people home, and none to change strategy.
    """
    gaps = []
    for _, rows in table.groupby(["scenario", "duration"], sort=False):
        linear, sublinear = (rows[rows.strategy == name] for name in _STRATEGIES)
        for outcome in OUTCOMES:
            own = sublinear.iloc[: int(sublinear[outcome].argmin()) + 1]
            own, best = own[own.sent_home.between(*_COMPARED)], linear[outcome].cummin()
            other = PchipInterpolator(linear.sent_home, best)(own.sent_home)
            doubt = abs(other - np.interp(own.sent_home, linear.sent_home, best))
            gaps.append(own.assign(outcome=outcome, gap=own[outcome] - other, doubt=doubt))
    return pd.concat(gaps)


def telework_claims(timing: pd.DataFrame, strategies: pd.DataFrame) -> Iterator[Claim]:
    gaps = strategy_gaps(strategies)
    for outcome in OUTCOMES:
        rows = gaps[gaps.outcome == outcome]
        margin = NEGLIGIBLE + rows.doubt + 3 * np.sqrt(2) * rows.standard_error
        rows = rows.assign(lower=rows.gap < -margin, higher=rows.gap > margin)
        found = "; ".join(
            f"scenario {scenario}: lower in {own.lower.sum()} and higher in {own.higher.sum()} of "
            f"{len(own)} settings, by {own.gap.min():+z.1%} to {own.gap.max():+z.1%} of N"
            for scenario, own in rows.groupby("scenario", sort=False)
        )
        yield Claim(
            "Up to its best rate, temporary sublinear telework gives a "
            f"{outcome.replace('_', ' ')} no larger than linear can with as much time at home",
            BEYOND,
            "the footprint paper finds this for telework that never ends",
            found or "no rate to compare",
            f"on the limit, with {_COMPARED[0]:.0%} to {_COMPARED[1]:.0%} of people at home, it is "
            f"somewhere lower and nowhere higher, by {NEGLIGIBLE:.1%} of N and the errors of "
            "the solver and of interpolation",
            False if rows.higher.any() else True if rows.lower.any() else None,
            "temporary_telework",
        )
    yield finding(
        "Whether more temporary telework can give a larger epidemic",
        "; ".join(_overshoots(strategies)) or "not in these scenarios and durations",
        "on the limit, the least final size of each strategy, where sending everyone home does "
        "worse by 1% of N or more",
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
        f"on the limit, the least time at home that comes within {NEGLIGIBLE:.1%} of N of the "
        "grid's lowest peak",
        Verdict.FINDING,
        "telework_timing",
    )


def _cheapest_best(rows: pd.DataFrame) -> pd.Series:
    near = rows[rows.peak_size <= rows.peak_size.min() + NEGLIGIBLE]
    return near.iloc[near.time_at_home.argmin()]


def _overshoots(table: pd.DataFrame) -> Iterator[str]:
    for (scenario, duration), rows in table.groupby(["scenario", "duration"], sort=False):
        curves = {name: rows[rows.strategy == name] for name in _STRATEGIES}
        best = {name: own.iloc[own.final_size.argmin()] for name, own in curves.items()}
        everyone = curves["linear"].final_size.iloc[-1]
        if everyone - best["linear"].final_size >= 0.01:
            least = " and ".join(
                f"{name} {row.final_size:.1%} for {row.time_at_home:.1f}"
                for name, row in best.items()
            )
            yield (
                f"scenario {scenario}, for {duration:g} periods: {everyone:.1%} with everyone at "
                f"home, but {least} periods at home per person"
            )
