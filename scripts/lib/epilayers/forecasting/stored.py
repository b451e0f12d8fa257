"""A forecast as plain tables, from which the workflow draws its figure and its report."""

import pandas as pd

from epilayers.forecasting.result import Forecast


def as_tables(result: Forecast) -> dict[str, pd.DataFrame]:
    origin = None if result.origin is None else result.origin.date()
    rows = [("basis", result.basis), ("step", repr(result.step)), ("origin", origin)]
    rows += [("report", name) for name in result.reports]
    about = pd.DataFrame(rows, columns=["key", "value"])
    return {
        "table": result.table,
        "spells": result.spells,
        "observed": result.observed,
        "about": about,
    }


def from_tables(
    table: pd.DataFrame, spells: pd.DataFrame, observed: pd.DataFrame, about: pd.DataFrame
) -> Forecast:
    facts = dict(about.dropna().itertuples(index=False))
    return Forecast(
        table=table,
        basis=facts["basis"],
        step=float(facts["step"]),
        reports=tuple(about.value[about.key == "report"]),
        spells=spells,
        observed=observed.astype({"target": str}),
        origin=pd.Timestamp(facts["origin"]) if "origin" in facts else None,
    )
