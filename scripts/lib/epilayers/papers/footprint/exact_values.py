"""R_I, the growth rate and the general share of many models."""

from collections.abc import Iterable

import pandas as pd

from epilayers.exact.analysis import analyze
from epilayers.model import GENERAL, Model
from epilayers.papers.footprint.settings import Label


def exact_table(models: Iterable[tuple[Label, Model]], seed: int) -> pd.DataFrame:
    """All share one seed, so that estimates reuse the same simulated groups."""
    rows = []
    for label, model in models:
        law, result = model.layers["workplace"].sizes, analyze(model, seed=seed)
        rows.append(
            {
                **label._asdict(),
                "mean": law.mean,
                "variance": law.variance,
                "reproduction_number": result.reproduction_number,
                "growth_rate": result.growth_rate,
                "growth_rate_error": result.growth_rate_error,
                "share_general": result.shares[GENERAL],
                "exact_final_size": result.final_size,
            }
        )
    return pd.DataFrame(rows)
