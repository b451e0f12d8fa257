"""What the paper says of the limit's course, beside runs and the edge-based model.

Where a function takes ``small``, the population is below the paper's, and a misfit refutes nothing.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epilayers.papers.claims import Claim, Verdict
from epilayers.papers.verdicts import MARGIN, every, finding, judged, scanned

_STATES = ["s", "i"]
_SLACK = 0.001  # of N: what a plot cannot show, added where the runs have no spread at all
_FEWEST_RUNS = 10  # for their standard deviation to serve as a yardstick
_FIT = 0.01  # of N: two curves that are closer look the same


def accordance(runs: pd.DataFrame, curves: pd.DataFrame, small: bool) -> Claim:
    verdicts, gaps = [], []
    for (epidemic, epsilon), panel in curves.groupby(["epidemic", "epsilon"]):
        simulated = runs[(runs.epidemic == epidemic) & (runs.epsilon == epsilon)]
        if simulated.run.nunique() < 2:
            verdicts.append(Verdict.UNDECIDED)
            continue
        by_time = simulated.groupby("t")[_STATES]
        gap = (by_time.mean() - _curves(panel)["limit"]).abs()
        excess = (gap - 2 * by_time.std() - _SLACK).to_numpy().ravel()
        verdicts.append(every(map(judged, excess, by_time.sem().to_numpy().ravel())))
        gaps.append(gap.max().max())
    return Claim(
        "Simulated epidemics follow the large-population limit",
        "Limit paper, Figure 2",
        "“good accordance”",
        f"in {verdicts.count(Verdict.HOLDS)} of {len(verdicts)} panels; the runs' mean is within "
        f"{max(gaps, default=np.nan):.3f} of the limit",
        f"s and i of the limit stay within two standard deviations of the runs, + {_SLACK}",
        _at_scale(every(verdicts), small),
        "limit_vs_simulation",
    )


def convergence(fits: pd.DataFrame) -> Iterator[Claim]:
    """The theorems give no rate, and do not cover latency."""
    largest = fits.loc[fits.groupby("history", sort=False).population.idxmax()].to_dict("records")
    for row in largest:
        history, slope, error = row["history"], row["slope"], row["slope_error"]
        if history.startswith("SEIR"):
            continue
        # Runs gather round their own limit, and so leave a wrong one outside their spread.
        centred = judged(row["offset"] - row["spread"], row["spread"] / row["runs"] ** 0.5)
        falls = Verdict.HOLDS if slope + MARGIN * error < 0 else Verdict.UNDECIDED
        verdict = _at_scale(every([centred, falls]), small=row["runs"] < _FEWEST_RUNS)
        yield Claim(
            f"Runs converge to the limit as the population grows ({history})",
            f"Limit paper, Theorem {'2.3' if history == 'Exponential' else '2.2'}",
            "convergence; no rate is given",
            f"a run's largest gap is {row['gap']:.4f} at N = {row['population']:,}, with slope "
            f"{slope:.2f} ± {error:.2f}; there the runs' mean is within {row['offset']:.4f} of the "
            f"limit, and their standard deviation is up to {row['spread']:.4f}",
            "a run's largest gap falls with N, and at the largest N the runs' mean is nearer to "
            "the limit than their largest standard deviation",
            verdict,
            "limit_convergence",
        )
    yield finding(
        "The power of N at which runs approach the limit",
        "; ".join(f"{x['history']}: {x['slope']:.2f} ± {x['slope_error']:.2f}" for x in largest),
        "the slope of a run's largest gap on log axes; Gaussian fluctuations would give −1/2",
        "limit_convergence",
    )


def single_case(runs: pd.DataFrame, table: pd.DataFrame, small: bool) -> Iterator[Claim]:
    """In a large population, outbreaks from one case follow the start from the eigenvector."""
    by_time, curves = runs[runs.t >= 0].groupby("t")[_STATES], _curves(table[table.t >= 0])
    exact = {start: _gap(curve, curves["eigenvector"]) for start, curve in curves.items()}
    simulated = {start: _gap(curve, by_time.mean()) for start, curve in curves.items()}
    for start, claim, published, verdict, rule in (
        (
            "uniform",
            "Started from random cases, the limit misses outbreaks that grow from one case",
            "it “fails to reproduce” them",
            judged(_FIT - exact["uniform"]),
            "by more than",
        ),
        (
            "simulated",
            "Started from an averaged simulated state, the limit follows outbreaks that grow from "
            "one case",
            "they are “correctly captured”",
            _at_scale(judged(exact["simulated"] - _FIT, by_time.sem().max().max()), small),
            "by at most",
        ),
    ):
        yield Claim(
            claim,
            "Limit paper, Figure 3",
            published,
            f"largest gap {exact[start]:.4f}, and {simulated[start]:.4f} to the runs' mean",
            f"from time 0 on, s or i differs {rule} {_FIT} from the limit of a single case",
            verdict,
            "limit_single_case",
        )
    yield finding(
        "The gap between outbreaks from one case and the limit started on its dominant eigenvector",
        f"{simulated['eigenvector']:.4f}, where the runs' mean has a standard error of up to "
        f"{by_time.sem().max().max():.4f}",
        "the largest gap to the mean s and i, from time 0 on",
        "limit_single_case",
    )


def edge_based(table: pd.DataFrame) -> Iterator[Claim]:
    panels = {epsilon: _curves(panel) for epsilon, panel in table.groupby("epsilon")}
    published, consistent = (
        {eps: _gap(x[f"edge-based, {start} start"], x["limit"]) for eps, x in panels.items()}
        for start in ("published", "consistent")
    )
    gaps = list(published.values())
    yield Claim(
        "The edge-based model fits only if very few are infected at the start",
        "Limit paper, Figure S1",
        "it fits at ε = 0.001, and not at ε = 0.05",
        "; ".join(f"gap {gap:.3f} at ε = {epsilon:g}" for epsilon, gap in published.items()),
        f"from its published start it is within {_FIT} of the limit at the least ε, and not at "
        "the largest",
        gaps[0] <= _FIT < gaps[-1] if len(gaps) > 1 else None,
        "ebcm_comparison",
    )
    yield Claim(
        "The edge-based model's misfit comes from its initial condition",
        "Limit paper, section S1.1",
        "the start is “only sensible whenever ε is very small”",
        f"largest gap {max(consistent.values()):.0e} from a consistent start",
        f"from that start it is within {_SLACK} of the limit at every ε",
        max(consistent.values()) <= _SLACK,
        "ebcm_comparison",
    )


def recovery_sign(table: pd.DataFrame, recovery_rate: float) -> Claim:
    """The paper's own limit, with which its edge-based model agrees, tells the sign."""
    limit = _curves(table[table.epsilon == table.epsilon.max()])["limit"]
    change = (limit.s + limit.i).iloc[-1] - (limit.s + limit.i).iloc[0]
    recovered = recovery_rate * float(np.trapezoid(limit.i, limit.index))
    return Claim(
        "In the edge-based model the share infectious follows i′ = −s′ + γi",
        "Limit paper, section S1.1",
        "i′ = −s′ + γi, as our scanned copy reads",
        f"s + i changes by {change:.3f}; by {recovered:+.3f} as printed, and by {-recovered:.3f} "
        "with i′ = −s′ − γi",
        "the equation gives the limit's change in s + i to within a tenth; undecided if only the "
        "other sign does, as the slip may be the scan's",
        scanned(*(abs(sign * recovered - change) <= abs(change) / 10 for sign in (1, -1))),
        "ebcm_comparison",
    )


def _at_scale(verdict: Verdict, small: bool) -> Verdict:
    return Verdict.UNDECIDED if small and verdict is Verdict.FAILS else verdict


def _curves(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(name): curve.set_index("t")[_STATES] for name, curve in table.groupby("curve")}


def _gap(one: pd.DataFrame, other: pd.DataFrame) -> float:
    """The largest difference in s or i, over the times that both have."""
    return float((one - other).abs().max().max())
