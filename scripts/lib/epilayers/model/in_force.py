"""What some of a model's measures do while they are in force together."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from epilayers.model.definition import GENERAL, Model
from epilayers.model.on_site import reshaped
from epilayers.support.arrays import Integers
from epilayers.support.errors import InputError


class Effect(NamedTuple):
    factors: dict[str, float]  # by route: the general population, then each layer
    on_site: dict[str, Integers]  # f(k), for the layers in which someone is sent home
    at_home: float  # the share of people who are sent home from some layer, in a large population


def effect(model: Model, names: Iterable[str]) -> Effect:
    factors = dict.fromkeys([GENERAL, *model.layers], 1.0)
    on_site: dict[str, Integers] = {}
    for measure in (model.measures[name] for name in names):
        for route, factor in measure.scale.items():
            factors[route] *= factor
        if telework := measure.telework:
            kept = telework.on_site(model.layers[telework.layer].sizes)
            on_site[telework.layer] = np.minimum(kept, on_site.get(telework.layer, kept))
    laws = {name: model.layers[name].sizes for name in on_site}
    sent = {x: float((y.sizes - on_site[x]) @ y.probabilities) / y.mean for x, y in laws.items()}
    return Effect(
        factors,
        {name: kept for name, kept in on_site.items() if sent[name] > 0},
        1 - math.prod(1 - share for share in sent.values()),
    )


def held(model: Model, names: Iterable[str]) -> Model:
    """The model without measures that these, in force for ever, amount to; with none, its base."""
    names = list(dict.fromkeys(names))
    for name in names:
        if name not in model.measures:
            raise InputError(
                f"no measure is called {name!r}; there is {', '.join(model.measures) or 'none'}"
            )
    factors, on_site, _ = effect(model, names)
    immune = model.immune
    for name in names:
        immune += (1 - immune) * model.measures[name].vaccinate
    if immune >= 1:
        raise InputError(f"under {', '.join(names)} everyone is immune, so there is no first case")
    layers = {
        name: layer.replace(
            rate=layer.rate * factors[name],
            sizes=reshaped(layer.sizes, on_site[name]) if name in on_site else layer.sizes,
        )
        for name, layer in model.layers.items()
    }
    general_rate = model.general_rate * factors[GENERAL]
    return model.replace(general_rate=general_rate, layers=layers, immune=immune, measures={})
