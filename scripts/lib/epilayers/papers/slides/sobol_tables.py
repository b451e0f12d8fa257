"""The tables of the sensitivity analysis."""

from collections.abc import Mapping, Sequence

import pandas as pd

from epilayers.arrays import Floats
from epilayers.papers.claims import claims_table
from epilayers.papers.slides.sobol_claims import sobol_claims
from epilayers.sensitivity.design import Design
from epilayers.sensitivity.outputs import ERRORS
from epilayers.sensitivity.result import analyse, convergence
from epilayers.sensitivity.settings import Bootstrap


def index_tables(
    design: Design,
    values: Mapping[str, Floats],
    outputs: Sequence[str],
    bootstrap: Bootstrap,
    seed: int,
) -> dict[str, pd.DataFrame]:
    result = analyse(design, values, outputs, bootstrap, seed)
    effects = result.effects
    summary = result.summary.assign(no_epidemic_share=result.no_epidemic_share)
    outcomes = effects[~effects["output"].isin(ERRORS)]
    return {
        "sobol_outcomes": outcomes,
        "sobol_outcomes_summary": summary[~summary["output"].isin(ERRORS)],
        "sobol_reduction_error": effects[effects["output"].isin(ERRORS)],
        "sobol_reduction_error_summary": summary[summary["output"].isin(ERRORS)],
        "sobol_convergence": convergence(design, values, result, bootstrap, seed),
        "sobol_convergence_summary": summary,
        "interactions": result.interactions,
        "claims": claims_table(sobol_claims(outcomes)),
    }
