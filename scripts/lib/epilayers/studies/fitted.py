"""The tables of a study's fit."""

import pandas as pd

from epilayers.fitting.result import Fit, contact_rates


def fit_tables(fit: Fit) -> dict[str, pd.DataFrame]:
    """The estimates are followed by the fixed parameters and assumed rates, with no interval."""
    tables, rates = fit.tables(), contact_rates(fit.model)
    given = fit.fixed | {x: rates[x] for x in fit.assumed if x not in fit.estimates.index}
    rows = [{"parameter": name, "value": x, "derived": False} for name, x in given.items()]
    estimates = pd.DataFrame(tables["estimates"].to_dict("records") + rows)
    estimates["assumed"] = estimates.parameter.isin(fit.assumed)
    return tables | {"estimates": estimates, "holdout": fit.holdout.reset_index()}
