"""R_I, the growth rate and the general share of many models."""

import math
from collections.abc import Iterable

import pandas as pd

from epilayers.exact.reproduction import growth_rate, reproduction
from epilayers.model import GENERAL, Model
from epilayers.papers.footprint.settings import Label


def exact_table(models: Iterable[tuple[Label, Model]], seed: int) -> pd.DataFrame:
    """All share one seed, so that estimates reuse the same simulated groups."""
    rows = []
    for label, model in models:
        law, (number, shares) = model.layers["workplace"].sizes, reproduction(model, seed)
        # A rate of decline is dear to estimate, and no figure needs it.
        wanted = number > 1 or label.family != "gamma"
        rows.append(
            {
                **label._asdict(),
                "mean": law.mean,
                "variance": law.variance,
                "reproduction_number": number,
                "growth_rate": growth_rate(model, seed) if wanted else math.nan,
                "share_general": shares[GENERAL],
            }
        )
    return pd.DataFrame(rows)
