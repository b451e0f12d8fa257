"""Telework that starts at a threshold and lasts a given time, in the large-population limit."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from epilayers.deterministic.api import limit
from epilayers.model import TELEWORK_LAYER, Model
from epilayers.model.in_force import effect
from epilayers.model.on_site import STRATEGIES
from epilayers.model.on_site import steps as attainable_steps

OUTCOMES = ("final_size", "peak_size")
NEGLIGIBLE = 0.001  # of N
_NAME = "telework"
_HALVINGS = 4  # of the grid, on both sides of a minimum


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
    """Each strategy at about the same telework rates, from none to everyone at home, and at more
    rates around one that does best."""
    return pd.concat(
        (
            _strategy_curve(model, epsilon, threshold, duration, strategy, steps)
            for duration, strategy in product(durations, STRATEGIES)
        ),
        ignore_index=True,
    )


def _strategy_curve(
    model: Model, epsilon: float, threshold: float, duration: float, strategy: str, count: int
) -> pd.DataFrame:
    """Too much telework leaves a second wave, so an outcome can fall to a sharp minimum and rise
    again. An even grid would cut that minimum off, and differently for each strategy."""
    law = model.layers[TELEWORK_LAYER].sizes
    rates, parameters = attainable_steps(law, strategy)
    rows: dict[int, dict[str, Any]] = {}

    def add(wanted_rates: Iterable[float]) -> None:
        for step in set(rates[:-1].searchsorted(list(wanted_rates))) - rows.keys():
            telework = {"strategy": strategy, "parameter": float(parameters[step])}
            rows[step] = telework | _outcomes(model, epsilon, threshold, duration, telework)

    add(np.linspace(rates[0], 1, count))
    for outcome, _ in product(OUTCOMES, range(_HALVINGS)):
        solved = sorted(rows)
        values = [rows[step][outcome] for step in solved]
        best = int(np.argmin(values))
        if values[best] < values[-1] - NEGLIGIBLE:
            around = rates[solved[max(best - 1, 0) : best + 2]]
            add((around[1:] + around[:-1]) / 2)
    return pd.DataFrame(rows[step] for step in sorted(rows))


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
