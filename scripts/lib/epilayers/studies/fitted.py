"""The tables of a study's fit."""

import pandas as pd

from epilayers.fitting.result import Fit


def fit_tables(fit: Fit) -> dict[str, pd.DataFrame]:
    """The estimates are followed by the fixed parameters, which have no interval."""
    tables = fit.tables()
    fixed = [{"parameter": name, "value": x, "derived": False} for name, x in fit.fixed.items()]
    return tables | {"estimates": pd.DataFrame(tables["estimates"].to_dict("records") + fixed)}
