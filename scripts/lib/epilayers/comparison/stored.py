"""A comparison as plain tables, from which the workflow draws its figure and its report."""

import datetime

import pandas as pd

from epilayers.comparison.result import Comparison

_LIMIT = "limit."  # before an outcome's name


def as_tables(result: Comparison) -> dict[str, pd.DataFrame]:
    """``best`` has the curves of the best choice of each variant."""
    about = {"decision": result.decision, "basis": result.basis, "origin": result.origin}
    about |= {f"{_LIMIT}{outcome}": repr(limit) for outcome, limit in result.limits.items()}
    best = result.choices.drop_duplicates("variant").choice
    return {
        "outcomes": result.table,
        "choices": result.choices,
        "curves": result.curves,
        "best": result.curves[result.curves.choice.isin(best)],
        "about": pd.DataFrame({"key": list(about), "value": list(about.values())}),
    }


def from_tables(
    outcomes: pd.DataFrame, choices: pd.DataFrame, curves: pd.DataFrame, about: pd.DataFrame
) -> Comparison:
    facts = dict(about.dropna().itertuples(index=False))
    return Comparison(
        table=outcomes,
        choices=choices,
        curves=curves,
        decision=facts["decision"],
        basis=facts["basis"],
        limits={x.removeprefix(_LIMIT): float(facts[x]) for x in facts if x.startswith(_LIMIT)},
        swept=tuple(outcomes.columns[1 : list(outcomes).index("outcome")]),
        origin=datetime.date.fromisoformat(facts["origin"]) if "origin" in facts else None,
    )
