"""What one step of a telework strategy does to an epidemic, and the first step that is enough."""

from bisect import bisect_left
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from epilayers.exact.final_size import final_size
from epilayers.exact.groups import interpolation
from epilayers.exact.outbreaks import local_outbreak, local_outbreaks
from epilayers.exact.reproduction import means_at, reproduction
from epilayers.exact.routes import excess, routes_of
from epilayers.model import TELEWORK_LAYER, Model
from epilayers.model.laws.law import SizeLaw
from epilayers.model.on_site import mean_by_step, steps, telework_rate, with_telework
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

_GROUPS = 2**14  # of each size, where they are simulated
_steps = lru_cache(maxsize=3)(steps)  # the draws of a fit mostly share their size law


def chosen_layer(model: Model, layer: str | None) -> str:
    name = TELEWORK_LAYER if layer is None else layer
    if name not in model.layers:
        raise InputError(
            f"no layer is called {name!r}; name the one that telework thins with --layer (layer= "
            f"in Python): {', '.join(model.layers) or 'the model has none'}"
        )
    if model.layers[name].compositions:
        raise InputError(
            f"layers.{name}.compositions: telework does not support a layer with compositions; "
            "give it sizes and members"
        )
    return name


def teleworked(model: Model, layer: str, strategy: str, parameter: float) -> Model:
    law = with_telework(model.layers[layer].sizes, strategy, parameter)
    return model.replace_layer(layer, sizes=law)


def extent(model: Model, layer: str, strategy: str, parameter: float) -> dict[str, Any]:
    """How much telework a step is, in shares of the layer's members."""
    law, arrays = model.layers[layer].sizes, model.arrays
    after = with_telework(law, strategy, parameter)
    members = arrays.layers[list(model.layers).index(layer)].members
    return {
        "strategy": strategy,
        "parameter": float(parameter),
        "telework_rate": telework_rate(after),
        # Everyone who leaves adds one group.
        "sent_home": max(1 / after.mean - 1 / law.mean, 0.0),
        **({"members": float(arrays.people.share @ members)} if (members < 1).any() else {}),
    }


def outcome(model: Model, layer: str, strategy: str, parameter: float) -> dict[str, Any]:
    changed = teleworked(model, layer, strategy, parameter)
    number, shares = reproduction(changed)
    return {
        **extent(model, layer, strategy, parameter),
        "reproduction_number": number,
        "final_size": final_size(changed) if model.local_exponent == 1 else float("nan"),
        **{f"share_{name}": share for name, share in shares.items()},
    }


class Reproductions:
    """R_I at each step of a strategy that is in force for ever."""

    def __init__(self, model: Model, layer: str, strategy: str) -> None:
        self._model, self._layer, self._strategy = model, layer, strategy
        self.rates, self.parameters = _steps(model.layers[layer].sizes, strategy)

    def value(self, step: int) -> float:
        parameter = self.parameters[step]
        return reproduction(teleworked(self._model, self._layer, self._strategy, parameter))[0]

    def enough(self, step: int, target: float) -> bool:
        return self.value(step) <= target

    def least(self, target: float, effort: object = None) -> tuple[int, bool]:
        """The first step that is enough or else the last, and which."""
        enough, count = partial(self.enough, target=target), len(self.rates)
        if not self._model.layers[self._layer].size_exponent:  # R_I falls with every step
            step = bisect_left(range(count), True, key=enough)
        else:
            promising = _promising(self._model, self._layer, self._strategy, target)
            step = next(filter(enough, promising), count)
        return min(step, count - 1), step < count


def least_telework(model: Model, layer: str, strategy: str, target: float) -> dict[str, Any]:
    numbers = Reproductions(model, layer, strategy)
    step, reached = numbers.least(target)
    row = outcome(model, layer, strategy, numbers.parameters[step])
    return {"strategy": strategy, "target": target, "reached": reached, **row}


def _promising(model: Model, layer: str, strategy: str, target: float) -> list[int]:
    """The steps at which the layer's outbreak is small enough, or very nearly.

    Under a size exponent those who stay meet each other more, so R_I may rise along the way. But
    a(0) is a mean over people, which is cheap to follow through all the steps.
    """
    rest = routes_of(model.replace_layer(layer, rate=0))
    means = [mean / target for mean in means_at(rest, local_outbreaks(rest, 2**19), 0)]
    sizes, by_size = model.layers[layer].sizes, _outbreak_by_size(model, layer) / target
    outbreaks = np.apply_along_axis(partial(mean_by_step, sizes, strategy), 0, by_size)
    return [step for step, mean in enumerate(outbreaks) if excess([*means, mean]) <= 1e-6]


def _outbreak_by_size(model: Model, name: str) -> Floats:
    """a(0) if every group had the size 1, 2, …; with kinds, a matrix for each."""
    groups = routes_of(model).layers[list(model.layers).index(name)]
    sizes, matrix = interpolation(np.arange(1, groups.law.largest + 1))
    alike = (replace(groups, law=SizeLaw([0] * (size - 1) + [1])) for size in sizes)
    return np.tensordot(matrix, [local_outbreak(x, _GROUPS, 0, 0.0).mean(0) for x in alike], 1)
