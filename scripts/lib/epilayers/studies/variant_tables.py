"""The tables of a study's variants, which give the limit and the runs side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epilayers.comparison.epidemics import Epidemic
from epilayers.comparison.evaluation import Evaluation, why_simulated
from epilayers.comparison.question import Choice
from epilayers.model import Model
from epilayers.model.variants import Variant
from epilayers.studies.epidemics import Runs, tolerance_for
from epilayers.studies.subject import outcome_stages
from epilayers.studies.variants import as_comparison

_POINTS = 601


def compare_variants(
    model: Model, variants: Mapping[str, Variant | None], runs: Runs
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each, of the limit's values and the runs' means; and their curves.

    Where the limit cannot follow one variant, the runs stand in for it in all.
    """
    model = model.replace(population=model.population or runs.population)
    question, names = as_comparison(
        model, variants, until=runs.t_max, seed=runs.seed, simulated_population=runs.population
    )
    simulation = Evaluation(question.replace(runs=max(runs.replicates, 2)), [model])
    limit = None
    if not why_simulated(question):
        tolerance = tolerance_for(question.variant_models.values())
        limit = Evaluation(question.replace(tolerance=tolerance), [model])
    rows, curves = [], {}
    for name, variant in names.items():
        choice = Choice(variant)
        own = question.model_of(choice, model)
        epidemics = [simulation.sample(choice, run)[1] for run in range(runs.replicates)]
        table = pd.DataFrame([_shares(own, each) for each in epidemics])
        means, errors = table.mean(), table.sem()
        initial = runs.initial(own) / runs.population
        values = {"epsilon": initial, **means, "standard_error": errors.final_size}
        if limit:
            epidemics = [solved := limit.sample(choice, 0)[1]]
            error = solved.noise * solved.tally.infections[-1]
            values = {"epsilon": own.epsilon, **_shares(own, solved), "standard_error": error}
        rows.append(
            {
                "variant": name,
                **values,
                **means.add_prefix("simulated_"),
                **errors.add_prefix("simulated_").add_suffix("_error"),
                "simulated_epsilon": initial,
                "method": "limit" if limit else "simulation",
            }
        )
        curves[name] = _mean_curve(own, epidemics, runs.t_max)
    joined = pd.concat(curves, names=["variant", None]).reset_index("variant")
    return pd.DataFrame(rows), joined


def _shares(model: Model, epidemic: Epidemic) -> dict[str, float]:
    """Under the names that ``simulate`` gives them. A kind's final size is a share of that kind."""
    tally, arrays = epidemic.tally, model.arrays
    found = {"final_size": epidemic.ever[-1], "peak_size": tally.peak_size}
    found |= {"peak_time": epidemic.peak_time, "time_at_home": tally.efforts[0]}
    for index, kind in enumerate(model.kinds):
        found[f"final_size_{kind}"] = epidemic.ever[index] / arrays.people.share[index]
    for stage, ends in outcome_stages(model).items():
        index = arrays.disease.stages.index(stage)
        found[f"entered_{stage}"] = tally.entered[index, -1]
        found |= {f"peak_{stage}": tally.peaks[index, -1]} if ends else {}
    return found


def _mean_curve(model: Model, epidemics: list[Epidemic], end: float | None) -> pd.DataFrame:
    times = np.linspace(0, end or max(each.end for each in epidemics), _POINTS)
    courses, disease = [each.course(times) for each in epidemics], model.arrays.disease
    present = np.mean([course.present for course in courses], axis=0)
    return pd.DataFrame(
        {
            "t": times,
            "i": present[:, disease.infectious].sum(axis=1),
            "cumulative": np.mean([course.infected for course in courses], axis=0),
            **{f"in_{x}": present[:, disease.stages.index(x)] for x in outcome_stages(model)},
        }
    )
