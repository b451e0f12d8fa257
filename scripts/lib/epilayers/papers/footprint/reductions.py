"""Each run beside the parsimonious reduction of its model."""

import pandas as pd

from epilayers.deterministic.reduction import Outcomes, reduced_outcomes
from epilayers.model import Disease
from epilayers.papers.footprint.design import FAMILIES
from epilayers.papers.footprint.settings import Label


def reduction(family: str, value: float, growth_rate: float) -> Outcomes:
    """A growth rate that is missing is that of a decline."""
    if not growth_rate > 0:
        return Outcomes(0.0, 0.0)
    return reduced_outcomes(growth_rate, Disease(**{FAMILIES[family].key: value}))


def with_reductions(exact: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """Errors are reduced minus simulated, as fractions of the population."""
    reduced = pd.DataFrame(map(reduction, exact.family, exact.value, exact.growth_rate))
    exact = exact.join(reduced.add_prefix("reduced_"))
    table = _rounded(exact).merge(_rounded(runs), on=list(Label._fields), validate="1:m")
    return table.assign(
        final_size_error=table.reduced_final_size - table.final_size,
        peak_size_error=table.reduced_peak_size - table.peak_size,
    )


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    """Values as a CSV table keeps them, so that they match whether or not they were saved."""
    return table.assign(value=table.value.map("{:.10g}".format).astype(float))
