"""What one step of a telework strategy does to an epidemic, and the first step that is enough."""

from bisect import bisect_left
from typing import Any

import numpy as np

from epilayers.exact.final_size import final_size
from epilayers.exact.groups import interpolation
from epilayers.exact.outbreaks import local_outbreak
from epilayers.exact.reproduction import general_contacts, reproduction
from epilayers.model import Model
from epilayers.model.laws.law import SizeLaw
from epilayers.model.on_site import mean_by_step, steps, telework_rate, with_telework
from epilayers.support.arrays import Floats

_GROUPS = 2**14  # of each size, where they are simulated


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
    _, parameters = steps(model.layers[layer].sizes, strategy)

    def is_enough(step: int) -> bool:
        return reproduction(teleworked(model, layer, strategy, parameters[step]))[0] <= target

    if not model.layers[layer].size_exponent:  # R_I falls with every step
        step = bisect_left(range(len(parameters)), True, key=is_enough)
    else:
        step = next(filter(is_enough, _promising(model, layer, strategy, target)), len(parameters))
    row = outcome(model, layer, strategy, parameters[min(step, len(parameters) - 1)])
    return {"strategy": strategy, "target": target, "reached": step < len(parameters), **row}


def _promising(model: Model, layer: str, strategy: str, target: float) -> list[int]:
    """The steps at which the layer's outbreak is small enough, or very nearly.

    Under a size exponent those who stay meet each other more, so R_I may rise along the way. But
    a(0) is a mean over people, which is cheap to follow through all the steps.
    """
    rest = model.replace_layer(layer, rate=0)
    means = [local_outbreak(rest, each, 2**19, 0).mean(0) for each in rest.layers.values()]
    # The other routes take this share of the infections, if R_I is at the target.
    taken = general_contacts(model) / target + sum(a / (target + a) for a in means)
    sizes = model.layers[layer].sizes
    outbreaks = mean_by_step(sizes, strategy, _outbreak_by_size(model, layer))
    return np.flatnonzero(outbreaks * taken <= target * (1 - taken) + 1e-6).tolist()


def _outbreak_by_size(model: Model, name: str) -> Floats:
    """a(0) if every group had the size 1, 2, …"""
    layer = model.layers[name]
    sizes, matrix = interpolation(np.arange(1, layer.sizes.largest + 1))
    alike = (layer.replace(sizes=SizeLaw([0] * (size - 1) + [1])) for size in sizes)
    return matrix @ [local_outbreak(model, each, _GROUPS, 0).mean(0) for each in alike]
