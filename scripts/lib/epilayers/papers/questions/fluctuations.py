"""√N (run − limit): does it have a law that no longer depends on N, and is that law normal?

The limit paper proves a law of large numbers, and the thesis slides ask for Gaussian fluctuations.
"""

import math
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from epilayers.deterministic.api import limit
from epilayers.papers.claims import Claim
from epilayers.papers.limit.config import FluctuationsConfig, Setting
from epilayers.papers.limit.convergence import run_gaps
from epilayers.papers.limit.setting import model_of
from epilayers.papers.parts import Parts
from epilayers.papers.verdicts import MARGIN, finding
from epilayers.support.arrays import Floats
from epilayers.support.seeds import derive_seed

_STATES = ("s", "i")
_POINTS = 201
_LEVEL = 0.01  # of the test of normality, shared among its samples


def fluctuation_tables(
    setting: Setting, config: FluctuationsConfig, seed: int, cores: int
) -> Parts:
    """Smaller populations get more runs, as those cost less."""
    model = model_of(setting, config.rates)
    solved = limit(model, epsilon=config.epsilon, t_max=config.t_max, points=_POINTS)
    scaled = {}
    for size in sorted(config.populations):
        scaled[size] = math.sqrt(size) * run_gaps(
            model,
            solved,
            population=size,
            runs=round(config.runs * min(math.sqrt(max(config.populations) / size), 10)),
            epsilon=config.epsilon,
            seed=derive_seed(seed, "limit", "fluctuations"),
            cores=cores,
        )
    return describe(scaled, solved.t.to_numpy())


def describe(scaled: dict[int, Floats], times: Floats) -> Parts:
    """From √N (run − limit) by N, as [run, time, s or i].

    The law is looked at when the spread of the smallest N is widest. That N has the most runs, and
    choosing the time by it leaves the other samples unbiased.
    """
    widest = scaled[min(scaled)].std(axis=0).argmax(axis=0)
    spreads, samples, summary = [], [], []
    for (size, values), (index, state) in product(scaled.items(), enumerate(_STATES)):
        label, runs = {"population": size, "state": state}, len(values)
        deviations = values[:, :, index].std(axis=0, ddof=1)
        errors = deviations / math.sqrt(2 * (runs - 1))
        columns = {"t": times, "standard_deviation": deviations, "standard_error": errors}
        spreads.append(pd.DataFrame(label | columns))
        sample, when = np.sort(values[:, widest[index], index]), widest[index]
        quantiles = stats.norm.ppf((np.arange(runs) + 0.5) / runs)
        samples.append(pd.DataFrame(label | {"normal_quantile": quantiles, "value": sample}))
        summary.append(
            label
            | {key: column[when] for key, column in columns.items()}
            | {
                "runs": runs,
                "mean": sample.mean(),
                "skewness": stats.skew(sample),
                "skewness_error": math.sqrt(6 / runs),
                "shapiro_p": stats.shapiro(sample).pvalue,
            }
        )
    return {"": pd.concat(spreads), "samples": pd.concat(samples), "summary": pd.DataFrame(summary)}


def fluctuation_finding(summary: pd.DataFrame) -> Claim:
    summary = summary.assign(normal=summary.shapiro_p >= _LEVEL / len(summary))
    smallest = summary[summary.population == summary.population.min()]
    pairs = summary.merge(smallest, on="state", suffixes=("", "_first"))
    errors = np.hypot(pairs.standard_error, pairs.standard_error_first)
    one_curve = (
        abs(pairs.standard_deviation - pairs.standard_deviation_first) <= MARGIN * errors
    ).all()
    normal = summary.groupby("population").normal.all()
    own = summary[summary.state == "s"]
    law = "Its law passes a test of normality at every N"
    if not normal.all():
        law = f"Its law fails a test of normality at N = {_listed(normal.index[~normal], ',')}"
        if normal.any():
            law += f", and passes at {_listed(normal.index[normal], ',')}"
    return finding(
        "Are the fluctuations around the limit Gaussian?",
        f"The spread of √N (run − limit) {'is the same' if one_curve else 'is not the same'} at "
        f"N = {_listed(own.population, ',')}, within its error: for s, up to "
        f"{_listed(own.standard_deviation, '.2f')}. {law}; the skewness of s is "
        f"{_listed(own.skewness, 'z.2f')} (± {_listed(own.skewness_error, '.2f')}).",
        f"for s and i, at the time of the widest spread: standard deviations within {MARGIN} "
        f"standard errors, and Shapiro and Wilk's test at an overall level of {_LEVEL:.0%}",
        "gaussian_fluctuations",
    )


def _listed(values: pd.Series | pd.Index, style: str) -> str:
    *others, last = (format(value, style) for value in values)
    return f"{', '.join(others)} and {last}" if others else last
