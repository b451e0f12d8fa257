"""The two telework experiments."""

import pandas as pd

from epilayers.control.telework.outcomes import outcome, teleworked
from epilayers.model import Model
from epilayers.model.on_site import spread_steps
from epilayers.papers.parts import Parts
from epilayers.simulation.api import simulate
from epilayers.support.seeds import derive_seed

_PAPER_STRATEGIES = ("linear", "sublinear")


def telework_outcomes(model: Model, steps: int, population: int, runs: int, seed: int) -> Parts:
    """Outbreaks at ``steps`` telework rates; and by rate, their means and the exact final size."""
    outbreaks, means = [], []
    for strategy in _PAPER_STRATEGIES:
        for parameter in spread_steps(model.layers["workplace"].sizes, strategy, steps):
            exact = outcome(model, "workplace", strategy, parameter)
            table = simulate(
                teleworked(model, "workplace", strategy, parameter),
                population=population,
                runs=runs,
                seed=derive_seed(seed, "telework", strategy, f"{parameter:.9g}"),
            )
            label = {key: exact[key] for key in ("strategy", "parameter", "telework_rate")}
            kept = table.loc[table.outbreak, ["final_size", "peak_size"]]
            outbreaks.append(kept.assign(**label)[[*label, *kept]])
            counts = {"runs": runs, "outbreaks": len(kept), "exact_final_size": exact["final_size"]}
            means.append(label | counts | kept.mean().to_dict())
    return {"": pd.concat(outbreaks), "means": pd.DataFrame(means)}
