"""A scenario as a model."""

from collections.abc import Mapping, Sequence
from typing import Any

from epilayers.control.rates import with_share
from epilayers.model import Layer, Model


def scenario_model(
    rates: Mapping[str, Any], household_sizes: Sequence[float], workplace_sizes: Sequence[float]
) -> Model:
    layers = {
        "household": Layer(rate=rates["household_rate"], sizes=household_sizes),
        "workplace": Layer(rate=rates["workplace_rate"] or 0, sizes=workplace_sizes),
    }
    model = Model(general_rate=rates["general_rate"], recovery_rate=1, layers=layers)
    if rates["workplace_rate"] is not None:
        return model
    solved = with_share(model, "workplace", rates["workplace_share"]).layers["workplace"].rate
    # The last digits depend on the processor, and a simulation would magnify them.
    return model.replace_layer("workplace", rate=float(f"{solved:.9g}"))
