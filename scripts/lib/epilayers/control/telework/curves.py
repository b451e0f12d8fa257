"""How much telework brings the reproduction number down to a target, by strategy."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import pandas as pd

from epilayers.control.telework.strategies import (
    STRATEGIES,
    spread_steps,
    steps,
    telework_rate,
    with_telework,
)
from epilayers.exact.final_size import final_size
from epilayers.exact.reproduction import reproduction, warn_unless_plain
from epilayers.model import TELEWORK_LAYER, Model
from epilayers.support.bounds import MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError
from epilayers.support.progress import progress_bar


@dataclass(frozen=True)
class Telework:
    """Both tables have the columns ``strategy``, ``parameter`` (α, δ or c), ``telework_rate``,
    ``sent_home``, ``reproduction_number``, ``final_size``, ``share_general``, ``share_<layer>``.

    ``telework_rate`` is the share of people with no contact in the layer, those who were alone
    already included; ``sent_home`` is the share who leave their group.
    """

    layer: str
    target: float
    curves: pd.DataFrame
    least: pd.DataFrame  # a row per strategy, with ``target`` and whether it is ``reached``


def telework(
    model: Model,
    *,
    layer: str | None = None,
    target: float = 1.0,
    points: int = 101,
    progress: bool = False,
) -> Telework:
    """Compare the linear, sublinear and cap strategies in one layer, by default "workplace".

    ``curves`` has up to ``points`` attainable rates per strategy. ``least`` has the lowest of all
    attainable rates at which R_I is at most ``target``.
    """
    name = chosen_layer(model, layer)
    target = positive_number("target", target)
    points = whole_number("points", points, 2, MAX_POINTS)
    warn_unless_plain(model)
    law = model.layers[name].sizes
    wanted = [(each, x) for each in STRATEGIES for x in spread_steps(law, each, points)]
    with progress_bar(len(wanted), "step", progress) as bar:
        curves = []
        for strategy, parameter in wanted:
            curves.append(outcome(model, name, strategy, parameter))
            bar.update()
    least = [least_telework(model, name, strategy, target) for strategy in STRATEGIES]
    return Telework(name, target, pd.DataFrame(curves), pd.DataFrame(least))


def chosen_layer(model: Model, layer: str | None) -> str:
    name = TELEWORK_LAYER if layer is None else layer
    if name not in model.layers:
        raise InputError(
            f"no layer is called {name!r}; name the one that telework thins with --layer (layer= "
            f"in Python): {', '.join(model.layers) or 'the model has none'}"
        )
    return name


def teleworked(model: Model, layer: str, strategy: str, parameter: float) -> Model:
    law = with_telework(model.layers[layer].sizes, strategy, parameter)
    return model.replace_layer(layer, sizes=law)


def outcome(model: Model, layer: str, strategy: str, parameter: float) -> dict[str, Any]:
    changed = teleworked(model, layer, strategy, parameter)
    before, after = model.layers[layer].sizes, changed.layers[layer].sizes
    number, shares = reproduction(changed)
    return {
        "strategy": strategy,
        "parameter": float(parameter),
        "telework_rate": telework_rate(after),
        # Everyone who leaves adds one group.
        "sent_home": max(1 / after.mean - 1 / before.mean, 0.0),
        "reproduction_number": number,
        "final_size": final_size(changed) if model.local_exponent == 1 else float("nan"),
        **{f"share_{name}": share for name, share in shares.items()},
    }


def least_telework(model: Model, layer: str, strategy: str, target: float) -> dict[str, Any]:
    """R_I falls with every step, so a bisection finds the first that is enough."""
    _, parameters = steps(model.layers[layer].sizes, strategy)

    def is_enough(step: int) -> bool:
        return reproduction(teleworked(model, layer, strategy, parameters[step]))[0] <= target

    step = bisect_left(range(len(parameters)), True, key=is_enough)
    row = outcome(model, layer, strategy, parameters[min(step, len(parameters) - 1)])
    return {"strategy": strategy, "target": target, "reached": step < len(parameters), **row}
