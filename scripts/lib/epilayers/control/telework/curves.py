"""How much telework brings the reproduction number down to a target, by strategy."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from epilayers.control.telework.outcomes import least_telework, outcome, teleworked
from epilayers.exact import risk
from epilayers.exact.reproduction import warn_unless_plain
from epilayers.model import TELEWORK_LAYER, Model, ModelLike, as_model
from epilayers.model.on_site import STRATEGIES, spread_steps
from epilayers.support.bounds import MAX_POINTS, positive_number, whole_number
from epilayers.support.errors import InputError
from epilayers.support.progress import progress_bar

__all__ = ["Telework", "chosen_layer", "outcome", "telework", "teleworked"]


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
    model: ModelLike,
    *,
    layer: str | None = None,
    target: float = 1.0,
    points: int = 101,
    progress: bool = False,
    outbreak_probability: bool = False,
) -> Telework:
    """Compare the linear, sublinear and cap strategies in one layer, by default "workplace".

    ``curves`` has up to ``points`` attainable rates per strategy. ``least`` has the lowest of all
    attainable rates at which R_I is at most ``target``. ``outbreak_probability`` adds that column
    to both, with NaN where it has no formula.
    """
    model = as_model(model)
    name = chosen_layer(model, layer)
    target = positive_number("target", target)
    points = whole_number("points", points, 2, MAX_POINTS)
    warn_unless_plain(model)
    law = model.layers[name].sizes
    wanted = [(each, x) for each in STRATEGIES for x in spread_steps(law, each, points)]

    def with_risk(row: dict[str, Any]) -> dict[str, Any]:
        if not outbreak_probability:
            return row
        chance = risk.outbreak_probability(
            teleworked(model, name, row["strategy"], row["parameter"])
        )
        return {**row, "outbreak_probability": float("nan") if chance is None else chance}

    with progress_bar(len(wanted), "step", progress) as bar:
        curves = []
        for strategy, parameter in wanted:
            curves.append(with_risk(outcome(model, name, strategy, parameter)))
            bar.update()
    least = [with_risk(least_telework(model, name, strategy, target)) for strategy in STRATEGIES]
    return Telework(name, target, pd.DataFrame(curves), pd.DataFrame(least))


def chosen_layer(model: Model, layer: str | None) -> str:
    name = TELEWORK_LAYER if layer is None else layer
    if name not in model.layers:
        raise InputError(
            f"no layer is called {name!r}; name the one that telework thins with --layer (layer= "
            f"in Python): {', '.join(model.layers) or 'the model has none'}"
        )
    return name
