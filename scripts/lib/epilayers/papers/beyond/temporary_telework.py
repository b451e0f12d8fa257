"""Telework that starts at a threshold and lasts a given time, in the large-population limit."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.model import TELEWORK_LAYER, Model
from epilayers.model.in_force import effect
from epilayers.model.on_site import STRATEGIES, spread_steps

_NAME = "telework"


def timing_table(
    model: Model,
    epsilon: float,
    thresholds: Sequence[float],
    durations: Sequence[float],
    rate: float,
) -> pd.DataFrame:
    """Linear telework at one rate, for each start and duration; and the epidemic without it."""
    telework = {"strategy": "linear", "rate": rate}
    rows = [
        _outcomes(model, epsilon, *timing, telework) for timing in product(thresholds, durations)
    ]
    without = limit(model, epsilon=epsilon, points=2).attrs
    return pd.DataFrame(rows).assign(
        final_size_without=without["final_size"], peak_size_without=without["peak_size"]
    )


def strategy_table(
    model: Model, epsilon: float, threshold: float, durations: Sequence[float], steps: int
) -> pd.DataFrame:
    """Each strategy at about the same telework rates, from none to everyone at home."""
    law = model.layers[TELEWORK_LAYER].sizes
    teleworks = [
        {"strategy": strategy, "parameter": float(parameter)}
        for strategy in STRATEGIES
        for parameter in spread_steps(law, strategy, steps)
    ]
    return pd.DataFrame(
        {**telework, **_outcomes(model, epsilon, threshold, duration, telework)}
        for duration, telework in product(durations, teleworks)
    )


def _outcomes(
    model: Model, epsilon: float, threshold: float, duration: float, telework: dict[str, Any]
) -> dict[str, float]:
    measure = {"start": {"infectious": threshold}, "duration": duration, "telework": telework}
    model = model.replace(measures={_NAME: measure})
    found = limit(model, epsilon=epsilon, points=2).attrs
    return {
        "threshold": threshold,
        "duration": duration,
        "sent_home": effect(model, [_NAME]).at_home,
        **{
            key: found[key] for key in ("time_at_home", "final_size", "peak_size", "standard_error")
        },
    }
