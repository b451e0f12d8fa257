"""Outbreaks from one case in an infinite population: what the runs estimate, without noise."""

from collections.abc import Iterable

import pandas as pd

from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.deterministic.reduction import Outcomes
from epilayers.model import Model
from epilayers.papers.footprint.exact_values import exact_table
from epilayers.papers.footprint.reductions import with_reductions
from epilayers.papers.footprint.settings import Label
from epilayers.simulation.summary import OUTBREAK

_ONE_CASE = 1e-7  # the share infectious at the start
_TOLERANCE = 1e-4


def single_case_limit(model: Model) -> Outcomes:
    final_size, peak_size, _ = limit_outcomes(model, _ONE_CASE, _TOLERANCE)
    return Outcomes(final_size, peak_size)


def limit_table(models: Iterable[tuple[Label, Model]]) -> pd.DataFrame:
    """A row per Markov model, with the columns of a run beside its reduction."""
    models = list(models)
    limits = pd.DataFrame(label._asdict() | single_case_limit(x)._asdict() for label, x in models)
    limits["outbreak"] = limits.final_size > OUTBREAK
    return with_reductions(exact_table(models, seed=0), limits)
