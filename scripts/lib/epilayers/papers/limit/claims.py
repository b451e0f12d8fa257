"""The limit paper's claims, judged on the tables of this build."""

from collections.abc import Iterator, Mapping

import pandas as pd

from epilayers.papers.claims import Claim

_STATES = ["s", "i"]
_SLACK = 0.001  # of N: what a plot cannot show, added where the runs have no spread at all


def limit_claims(
    tables: Mapping[str, pd.DataFrame], runtimes: Mapping[str, float]
) -> Iterator[Claim]:
    """``tables`` are named as the inputs of the rule; ``runtimes`` are those of Table S1."""
    yield _accordance(tables["runs"], tables["limit"])
    yield from _convergence(tables["convergence"])
    yield from _single_case(tables["single_runs"], tables["single_curves"])
    yield from _scenarios(tables["scenarios"])
    yield from _edge_based(tables["edge_based"])
    yield from _runtimes(tables["ratios"], tables["edge_based_runtime"], runtimes)


def _curves(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(name): curve.set_index("t")[_STATES] for name, curve in table.groupby("curve")}


def _gap(one: pd.DataFrame, other: pd.DataFrame) -> float:
    """The largest difference in s or i, over the times that both have."""
    return float((one - other).abs().max().max())


def _accordance(runs: pd.DataFrame, curves: pd.DataFrame) -> Claim:
    inside, gaps = [], []
    for panel, simulated in runs.groupby(["epidemic", "epsilon"]):
        limit = _curves(curves.groupby(["epidemic", "epsilon"]).get_group(panel))["limit"]
        by_time = simulated.groupby("t")[_STATES]
        low, high = by_time.quantile(0.05) - _SLACK, by_time.quantile(0.95) + _SLACK
        inside.append(bool(((low <= limit) & (limit <= high)).all().all()))
        gaps.append(_gap(by_time.mean(), limit))
    return Claim(
        "Simulated epidemics follow the limit",
        "Limit paper, Figure 2",
        "good accordance",
        f"in {sum(inside)} of {len(inside)} panels; the runs' mean is within "
        f"{max(gaps, default=0):.3f} of the limit",
        f"s and i of the limit stay between the runs' 5th and 95th percentiles, ± {_SLACK}",
        all(inside) if inside else None,
    )


def _convergence(fits: pd.DataFrame) -> Iterator[Claim]:
    for row in fits.drop_duplicates("history").to_dict("records"):
        theorem = "2.3" if row["history"] == "Exponential" else "2.2"
        extended = ", extended to latency" if row["history"].startswith("SEIR") else ""
        yield Claim(
            f"Runs converge to the limit as N grows ({row['history']})",
            f"Limit paper, Theorem {theorem}{extended}",
            "convergence; no rate is given",
            f"slope {row['slope']:.3f} ± {row['slope_error']:.3f}",
            "the largest gap falls as N to a power within 0.1 of −1/2",
            bool(abs(row["slope"] + 0.5) <= 0.1),
        )


def _single_case(runs: pd.DataFrame, table: pd.DataFrame) -> Iterator[Claim]:
    by_time = runs[runs.t >= 0].groupby("t")[_STATES]
    mean, margin = by_time.mean(), 3 * by_time.sem() + _SLACK
    rule = f"within 3 standard errors + {_SLACK} of the outbreaks' mean s and i, from time 0 on"
    for start, claim, published, should_fit in (
        ("uniform", "a uniform start does not reproduce", "fails", False),
        ("simulated", "the averaged simulated state reproduces", "captures the dynamics", True),
        ("eigenvector", "the dominant eigenvector reproduces", "not in the paper", True),
    ):
        curve = _curves(table)[start].reindex(mean.index)
        fits = bool(((curve - mean).abs() <= margin).all().all())
        yield Claim(
            f"The limit from {claim} outbreaks from one case",
            "Limit paper, Figure 3",
            published,
            f"largest gap {_gap(curve, mean):.4f}",
            f"the limit {'stays' if should_fit else 'does not stay'} {rule}",
            fits == should_fit,
        )


def _scenarios(table: pd.DataFrame) -> Iterator[Claim]:
    def listed(values: pd.Series, digits: int) -> str:
        return ", ".join(f"{value:.{digits}f}" for value in values)

    source, known = "Limit paper, Table A1", table.dropna(subset="printed_horizon")
    yield Claim(
        "The horizons T of the runtime scenarios",
        source,
        listed(known.printed_horizon, 0),
        listed(known.horizon, 0),
        "every legible T is equal",
        bool((known.horizon == known.printed_horizon).all()) if len(known) else None,
    )
    known = table.dropna(subset="printed_reproduction_number")
    errors = (known.reproduction_number - known.printed_reproduction_number).abs()
    yield Claim(
        "The reproduction numbers of the runtime scenarios",
        source,
        listed(known.printed_reproduction_number, 1),
        listed(known.reproduction_number, 2),
        "each rounds to the printed value",
        bool(errors.max() <= 0.05) if len(known) else None,
    )
    printed = known.filter(like="printed_share_")
    error = abs(known.filter(regex="^share_").to_numpy() - printed.to_numpy()).max(initial=0)
    yield Claim(
        "The shares of infection by layer in the runtime scenarios",
        source,
        "0.2, 0.4, 0.4 and 0.4, 0.4, 0.2",
        f"largest difference {error:.3f}",
        "each rounds to the printed value",
        bool(error <= 0.05) if len(known) else None,
    )
    error = (table.final_size - table.final_size_by_formula).abs().max()
    yield Claim(
        "The limit ends at the final size of the susceptibility sets",
        "Limit paper, equation 6; Ball and Neal (2002)",
        "not in the paper",
        f"largest difference {error:.0e}",
        "within 1e-6 in every runtime scenario",
        bool(error <= 1e-6),
    )


def _edge_based(table: pd.DataFrame) -> Iterator[Claim]:
    panels = {epsilon: _curves(panel) for epsilon, panel in table.groupby("epsilon")}
    published, consistent = (
        {eps: _gap(x[f"edge-based, {start} start"], x["limit"]) for eps, x in panels.items()}
        for start in ("published", "consistent")
    )
    gaps = list(published.values())
    yield Claim(
        "The edge-based model fits for a very small ε only",
        "Limit paper, Figure S1",
        "fits at ε = 0.001, and not at ε = 0.05",
        "; ".join(f"gap {gap:.3f} at ε = {epsilon:g}" for epsilon, gap in published.items()),
        "from its published start it is within 0.01 of the limit at the least ε, not the largest",
        gaps[0] <= 0.01 < gaps[-1] if len(gaps) > 1 else None,
    )
    yield Claim(
        "The edge-based model's misfit comes from its start alone",
        "Limit paper, section S1.1",
        "the start is an approximation for small ε",
        f"largest gap {max(consistent.values()):.0e}",
        "from a consistent start it is within 1e-7 of the limit at every ε",
        max(consistent.values()) <= 1e-7,
    )


def _runtimes(
    ratios: pd.DataFrame, edge_based: pd.DataFrame, published: Mapping[str, float]
) -> Iterator[Claim]:
    """Times vary between builds, so these rows name a wide band and point to the tables."""
    faster = bool(ratios.groupby(["scenario", "horizon_kind"]).ratio.median().min() < 0.2)
    yield Claim(
        "Solving the limit is up to ten times faster than one simulation",
        "Limit paper, Figure A2",
        "time ratios down to about 0.1",
        f"{'some' if faster else 'no'} ratio in runtime_ratios.csv is under 0.2",
        "on this engine, the ratio is under 0.2 in some scenario",
        faster,
    )
    least, states = edge_based.least_seconds, edge_based.group_states
    slower = bool(least.iloc[1] > 1000 * least.iloc[0])
    yield Claim(
        "The edge-based model takes several orders of magnitude longer than the limit",
        "Limit paper, Table S1",
        f"{published['edge_based'] / published['limit']:,.0f} times as long",
        f"{'over' if slower else 'under'} 1,000 times in ebcm_runtime.csv, for "
        f"{states.iloc[1] / states.iloc[0]:.0f} times as many group states",
        "on this engine, it takes over 1,000 times as long",
        slower,
    )
