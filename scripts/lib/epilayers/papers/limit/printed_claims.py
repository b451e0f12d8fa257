"""The values of the paper's Table A1, and its timings."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import zip_longest

import pandas as pd

from epilayers.papers.claims import Claim, Verdict
from epilayers.papers.verdicts import finding, scanned

_SOURCE, _FIGURE = "Limit paper, Table A1", "runtime_scenarios"


def scenarios(table: pd.DataFrame) -> Iterator[Claim]:
    known = table.dropna(subset="printed_horizon")
    same_horizons = bool((known.horizon == known.printed_horizon).all())
    yield Claim(
        "The epidemics of the timed scenarios end at the printed times T",
        _SOURCE,
        _listed(known.printed_horizon, 0),
        _listed(known.horizon, 0),
        "every legible T is equal",
        same_horizons if len(known) else None,
        _FIGURE,
    )
    known = table.dropna(subset="printed_reproduction_number")
    headings = known.printed_reproduction_number.unique()
    nearest = [min(headings, key=lambda x: abs(x - exact)) for exact in known.reproduction_number]
    yield Claim(
        "The timed scenarios stand under the right reproduction numbers",
        _SOURCE,
        f"the nominal headings {_listed(known.printed_reproduction_number, 1)}",
        _listed(known.reproduction_number, 2),
        "each exact R_I is nearer to its own heading than to any other",
        nearest == known.printed_reproduction_number.tolist() if len(headings) > 1 else None,
        _FIGURE,
    )
    printed = known.filter(like="printed_share_")
    error = abs(known.filter(regex="^share_").to_numpy() - printed.to_numpy()).max(initial=0)
    yield Claim(
        "The timed scenarios have the printed shares of infection by layer",
        _SOURCE,
        "0.2, 0.4, 0.4 and 0.4, 0.4, 0.2",
        f"largest difference {error:.3f}",
        "each exact share rounds to the printed value",
        bool(error <= 0.05) if len(known) else None,
        _FIGURE,
    )
    yield finding(
        "The gap between the limit's final size and the formula of Ball and Neal (2002)",
        f"{(table.final_size - table.final_size_by_formula).abs().max():.0e}",
        "the largest over the timed scenarios",
        _FIGURE,
    )


def scanned_horizon(table: pd.DataFrame, rates: Sequence[float], horizon: int) -> Claim:
    """A digit that our scan may have misread is no evidence of a misprint."""
    own = table[["general_rate", "household_rate", "workplace_rate"]]
    found = table.horizon[(own == list(rates)).all(axis=1)].dropna()
    slips = [sum(a != b for a, b in zip_longest(f"{x:.0f}", str(horizon))) for x in found]
    return Claim(
        "The epidemic of the last timed scenario ends at the printed time T",
        _SOURCE,
        f"{horizon}, as far as our scanned copy can be read",
        f"{_listed(found, 0)}, from the paper's definition" if len(found) else "not in this build",
        "T is equal; undecided if one digit differs, as the slip may be the scan's",
        scanned(min(slips) == 0, min(slips) == 1) if slips else None,
        _FIGURE,
    )


def runtimes(
    ratios: pd.DataFrame, edge_based: pd.DataFrame, published: Mapping[str, float]
) -> Iterator[Claim]:
    """Times vary between builds, so these rows name a wide band and point to the tables."""
    reason = "none: the times are those of the author's code and machine"
    faster = ratios.groupby(["scenario", "horizon_kind"]).ratio.median().min() < 0.2
    yield Claim(
        "Solving the limit is up to ten times faster than one simulation",
        "Limit paper, Figure A2",
        "“up to one order of magnitude faster”",
        f"on this engine, {'some' if faster else 'no'} ratio in runtime_ratios.csv is under 0.2",
        reason,
        Verdict.NOT_COMPARABLE,
        "runtime_ratios",
    )
    least, states = edge_based.least_seconds, edge_based.group_states
    slower = least.iloc[1] > 1000 * least.iloc[0]
    yield Claim(
        "The edge-based model takes several orders of magnitude longer to solve than the limit",
        "Limit paper, Table S1",
        f"{published['edge_based'] / published['limit']:,.0f} times as long",
        f"on this engine, {'over' if slower else 'under'} 1,000 times in ebcm_runtime.csv, for "
        f"{states.iloc[1] / states.iloc[0]:.0f} times as many group states",
        reason,
        Verdict.NOT_COMPARABLE,
        "ebcm_runtime",
    )


def _listed(values: pd.Series, digits: int) -> str:
    return ", ".join(f"{value:.{digits}f}" for value in values)
