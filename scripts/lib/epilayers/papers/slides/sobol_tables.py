"""The tables of the sensitivity analysis."""

import pandas as pd

from epilayers.sensitivity.outputs import ERRORS
from epilayers.sensitivity.result import EvaluatedDesign


def index_tables(evaluated: EvaluatedDesign) -> dict[str, pd.DataFrame]:
    result = evaluated.result()
    effects = result.effects
    summary = result.summary.assign(no_epidemic_share=result.no_epidemic_share)
    outcomes = effects[~effects["output"].isin(ERRORS)]
    return {
        "sobol_outcomes": outcomes,
        "sobol_outcomes_summary": summary[~summary["output"].isin(ERRORS)],
        "sobol_reduction_error": effects[effects["output"].isin(ERRORS)],
        "sobol_reduction_error_summary": summary[summary["output"].isin(ERRORS)],
        "sobol_convergence": evaluated.convergence(result),
        "sobol_convergence_summary": summary,
        "interactions": result.interactions,
    }
