"""Figure 3.6 without noise."""

import pandas as pd

from epilayers.control.telework.outcomes import teleworked
from epilayers.model import Model
from epilayers.model.on_site import spread_steps
from epilayers.papers.footprint.limits import single_case_limit

_STEPS = 41  # at any scale, since the strategies are compared between their steps


def telework_limit(model: Model) -> pd.DataFrame:
    rows = []
    for strategy in ("linear", "sublinear"):
        for parameter in spread_steps(model.layers["workplace"].sizes, strategy, _STEPS):
            changed = teleworked(model, "workplace", strategy, parameter)
            rate = changed.layers["workplace"].sizes.size_biased[0]
            label = {"strategy": strategy, "parameter": parameter, "telework_rate": rate}
            rows.append(label | single_case_limit(changed)._asdict())
    return pd.DataFrame(rows)
