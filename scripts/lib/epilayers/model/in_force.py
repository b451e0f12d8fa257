"""What some of a model's measures do while they are in force together."""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from epilayers.model.arrays import Flags, ModelArrays
from epilayers.model.definition import Model
from epilayers.model.measures import Measure
from epilayers.model.on_site import reshaped
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError


class Reach(NamedTuple):
    """Whom a measure's scale and doses apply to."""

    scale: Floats  # [route]
    kinds: Flags  # [kind]
    stages: Flags  # [stage]
    protects: bool  # whether the scale applies to what those kinds catch, too


class Effect(NamedTuple):
    transmit: Floats  # [kind, stage, route]: a factor on what a case transmits
    catch: Floats  # [kind, route]: a factor on what a susceptible catches
    on_site: dict[str, Integers]  # f(k), for the layers in which someone is sent home
    at_home: float  # the share of people who are sent home from some layer, in a large population


def reach(arrays: ModelArrays, measure: Measure) -> Reach:
    kinds, stages = arrays.people.kinds or ("",), arrays.disease.stages
    return Reach(
        np.array([measure.scale.get(route, 1.0) for route in arrays.routes]),
        np.array([kind in (measure.kinds or kinds) for kind in kinds]),
        np.array([stage in (measure.stages or stages) for stage in stages]),
        protects=bool(measure.kinds) and not measure.stages,
    )


def effect(model: Model, names: Iterable[str]) -> Effect:
    arrays = model.arrays
    transmit, catch = np.ones_like(arrays.disease.infectivity), np.ones_like(arrays.people.catch)
    on_site: dict[str, Integers] = {}
    for measure in (model.measures[name] for name in names):
        scale, kinds, stages, protects = reach(arrays, measure)
        transmit[np.outer(kinds, stages)] *= scale
        catch[kinds & protects] *= scale
        if telework := measure.telework:
            kept = telework.on_site(model.layers[telework.layer].sizes)
            on_site[telework.layer] = np.minimum(kept, on_site.get(telework.layer, kept))
    staying = np.ones(arrays.people.count)
    for layer in (layer for layer in arrays.layers if layer.name in on_site):
        law = layer.sizes
        if sent := float((law.sizes - on_site[layer.name]) @ law.probabilities) / law.mean:
            staying *= 1 - sent * layer.members
        else:
            del on_site[layer.name]
    at_home = float(arrays.people.share @ (1 - staying))
    return Effect(transmit, catch, on_site, at_home)


def under(model: Model, names: Iterable[str]) -> ModelArrays:
    """The arrays that these measures, in force for ever, amount to; with none, the model's own."""
    names, arrays = list(dict.fromkeys(names)), model.arrays
    immune = arrays.people.immune.copy()
    for name in names:
        if name not in model.measures:
            raise InputError(
                f"no measure is called {name!r}; there is {', '.join(model.measures) or 'none'}"
            )
        if (measure := model.measures[name]).quarantine:
            raise InputError(
                f"measures.{name}.quarantine: the formulas do not support quarantine, which ties "
                "the layers together; use simulate"
            )
        protected = measure.rollout.share * measure.rollout.efficacy
        immune += (1 - immune) * protected * reach(arrays, measure).kinds
    if (immune >= 1).all():
        raise InputError(f"under {', '.join(names)} everyone is immune, so there is no first case")
    transmit, catch, on_site, _ = effect(model, names)
    # A factor that is the same for all cases goes into the route's rate, which keeps a simple
    # disease simple.
    cases = transmit[:, arrays.disease.infectious]
    alike = (cases == cases[0, 0]).all(axis=(0, 1))
    general, *local = np.where(alike, cases[0, 0], 1).tolist()
    infectivity = arrays.disease.infectivity * np.where(alike, 1, transmit)
    return arrays._replace(
        disease=dataclasses.replace(arrays.disease, infectivity=infectivity),
        people=dataclasses.replace(arrays.people, immune=immune, catch=catch),
        general_rate=arrays.general_rate * general,
        layers=tuple(
            layer._replace(
                rate=layer.rate * factor,
                sizes=reshaped(layer.sizes, on_site[layer.name])
                if layer.name in on_site
                else layer.sizes,
            )
            for layer, factor in zip(arrays.layers, local, strict=True)
        ),
        quarantines=(),
        treats_all_alike=model.model_copy(update={"measures": {}}).arrays.treats_all_alike,
    )
