"""The tables of the sensitivity analysis."""

import pandas as pd

from epilayers.papers.claims import claims_table
from epilayers.papers.slides.sobol_claims import sobol_claims
from epilayers.sensitivity.outputs import ERRORS
from epilayers.sensitivity.result import Study


def index_tables(study: Study) -> dict[str, pd.DataFrame]:
    result = study.result()
    effects = result.effects
    summary = result.summary.assign(no_epidemic_share=result.no_epidemic_share)
    outcomes = effects[~effects["output"].isin(ERRORS)]
    return {
        "sobol_outcomes": outcomes,
        "sobol_outcomes_summary": summary[~summary["output"].isin(ERRORS)],
        "sobol_reduction_error": effects[effects["output"].isin(ERRORS)],
        "sobol_reduction_error_summary": summary[summary["output"].isin(ERRORS)],
        "sobol_convergence": study.convergence(result),
        "sobol_convergence_summary": summary,
        "interactions": result.interactions,
        "claims": claims_table(sobol_claims(outcomes)),
    }
