"""From the keys of a model to its arrays. Models that differ only in their rates share them."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from epilayers.model.arrays import DiseaseArrays, LayerArrays, PeopleArrays, QuarantineArrays
from epilayers.model.by_name import spread
from epilayers.model.kinds import Contacts, Kind, mixing, shares
from epilayers.model.layers import Layer
from epilayers.model.measures import Measure
from epilayers.model.names import INFECTIOUS, SUSCEPTIBLE
from epilayers.model.stages import ROUNDING, Stage, forward_order
from epilayers.support.arrays import Floats

Names = tuple[str, ...]
_ANYONE = ("",)  # stands for the one kind of a model without kinds


@lru_cache(maxsize=64)
def staged_disease(
    stages: tuple[tuple[str, Stage], ...], kinds: Names, factors: tuple[float, ...], routes: Names
) -> DiseaseArrays:
    """``factors`` are the kinds' infectivities."""
    names, kinds = forward_order(dict(stages)), kinds or _ANYONE
    ordered = [dict(stages)[name] for name in names]
    targets = [*names, SUSCEPTIBLE]
    chances = np.array([[spread(x.next.get(to, 0.0), kinds) for to in targets] for x in ordered])
    chances = chances.transpose(2, 0, 1)
    total = chances.sum(axis=2, keepdims=True)
    chances = chances / np.where(total > 1 - ROUNDING, total, 1)
    infectivity = np.array([spread(stage.infectivity, routes) for stage in ordered])
    return DiseaseArrays(
        stages=tuple(names),
        exit_rate=(1 / np.array([spread(x.mean or np.inf, kinds) for x in ordered])).T.copy(),
        shape=np.array([stage.shape for stage in ordered]),
        next=chances[:, :, :-1].copy(),
        wanes=chances[:, :, -1].copy(),
        infectivity=np.multiply.outer(factors, infectivity),
        infectious=infectivity.sum(axis=1) > 0,
    )


@lru_cache(maxsize=64)
def shorthand_disease(
    latent: tuple[float | None, float],
    infectious: tuple[float, float],
    factors: tuple[float, ...],
    routes: int,
) -> DiseaseArrays:
    """The stages that a rate and a shape for each period stand for."""
    periods = {"latent": latent, INFECTIOUS: infectious} if latent[0] else {INFECTIOUS: infectious}
    kinds, count = len(factors), len(periods)
    chances, infectivity = np.zeros((kinds, count, count)), np.zeros((kinds, count, routes))
    chances[:, : count - 1, -1], infectivity[:, -1].T[:] = 1, factors
    return DiseaseArrays(
        stages=tuple(periods),
        exit_rate=np.array([[rate for rate, _ in periods.values()]] * kinds, float),
        shape=np.array([shape for _, shape in periods.values()], float),
        next=chances,
        wanes=np.zeros((kinds, count)),
        infectivity=infectivity,
        infectious=np.array([False, True][-count:]),
    )


def people_arrays(
    kinds: Mapping[str, Kind], contacts: Contacts | None, immune: float, layers: Mapping[str, Layer]
) -> PeopleArrays:
    if not kinds:
        return _one_kind(immune, len(layers) + 1)
    share = shares(kinds, layers)
    return PeopleArrays(
        kinds=tuple(kinds),
        share=share,
        susceptibility=np.array([kind.susceptibility for kind in kinds.values()]),
        immune=np.array([immune if x.immune is None else x.immune for x in kinds.values()]),
        mixing=mixing(kinds, contacts, share),
        catch=np.ones((len(kinds), len(layers) + 1)),
    )


@lru_cache(maxsize=16)
def _one_kind(immune: float, routes: int) -> PeopleArrays:
    one = np.ones(1)
    return PeopleArrays((), one, one, immune * one, np.ones((1, 1)), np.ones((1, routes)))


def layer_arrays(name: str, layer: Layer, kinds: Names) -> LayerArrays:
    compositions, weights = layer.composition_table(kinds) if layer.compositions else (None, None)
    return LayerArrays(
        name,
        layer.rate,
        layer.size_exponent,
        layer.sizes,
        _shared(*spread(layer.members, kinds or _ANYONE)),
        compositions,
        weights,
        layer.mean_degree,
        layer.overlap,
    )


@lru_cache(maxsize=16)
def _shared(*values: float) -> Floats:
    array = np.array(values, float)
    array.flags.writeable = False
    return array


def quarantine_arrays(
    measures: Mapping[str, Measure], stages: Names, routes: Names
) -> tuple[QuarantineArrays, ...]:
    return tuple(
        QuarantineArrays(
            index,
            routes.index(rule.layer) - 1,
            stages.index(rule.stage),
            rule.chance,
            rule.duration,
            _shared(*(rule.scale.get(route, 1.0) for route in routes)),
        )
        for index, measure in enumerate(measures.values())
        if (rule := measure.quarantine)
    )
