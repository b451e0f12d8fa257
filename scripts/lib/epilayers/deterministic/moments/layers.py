"""Each layer that infects anyone, made ready to be expanded: its groups, its case and its rates."""

import math
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.moments.case import Case, Conditions, course, reduced
from epilayers.deterministic.moments.cells import Groups, layer_groups
from epilayers.deterministic.moments.regimes import Regime
from epilayers.model.arrays import LayerArrays, ModelArrays
from epilayers.support.arrays import Floats

_MAX_REGIMES = 5  # of one layer, that its modes and its order are chosen for
_FAR_APART = 4  # rates that differ by this factor are both tried
_STEEPEST = (
    4.0  # the fastest decline that modes are chosen for, as a multiple of 1/(a stage's mean)
)


class Layer(NamedTuple):
    route: int
    arrays: LayerArrays
    groups: Groups
    case: Case
    regimes: list[Regime]  # those that try it most

    @property
    def most_cases(self) -> int:
        return int(self.groups.rows.lengths.max()) - 1


class Pace(NamedTuple):
    """How fast a model's epidemic can move."""

    slow: float  # one over the time from infection to the end of infectiousness
    fast: float  # that, plus about the highest growth rate
    decline: float = 0.0  # a rate of decline to be ready for


def active_routes(arrays: ModelArrays, regimes: list[Regime]) -> list[int]:
    """Of the layers that infect anyone, fastest first: the order in which a step is most stable."""
    rates = {}
    for route, layer in enumerate(arrays.layers, 1):
        infectivity, catching = local_rates(arrays, regimes, route)
        if layer.sizes.largest > 1 and layer.rate * infectivity.max() * catching.max() > 0:
            rates[route] = layer.rate
    return sorted(rates, key=lambda route: -rates[route])


def local_rates(arrays: ModelArrays, regimes: list[Regime], route: int) -> tuple[Floats, Floats]:
    """The members' infectivity [regime, kind, stage], and chance of catching [regime, kind]."""
    disease, people = arrays.disease, arrays.people
    belong = _members(arrays, route) > 0
    infectivity = disease.infectivity[:, :, route] * (disease.visits > 0) * belong[:, None]
    catching = people.susceptibility * people.catch[:, route] * belong
    return (
        np.array([infectivity * regime.transmit[:, :, route] for regime in regimes]),
        np.array([catching * regime.catch[:, route] for regime in regimes]),
    )


def groups_of(arrays: ModelArrays, regimes: list[Regime], route: int) -> Groups:
    catching = local_rates(arrays, regimes, route)[1]
    return layer_groups(arrays.layers[route - 1], arrays.people.share, catching.T)


def prepare(arrays: ModelArrays, regimes: list[Regime], route: int, pace: Pace) -> Layer:
    layer, members, disease = arrays.layers[route - 1], _members(arrays, route), arrays.disease
    infectivity, catching = local_rates(arrays, regimes, route)
    trying = _trying(infectivity, catching)
    whole = course(disease, infectivity, members)
    shared = layer.sizes.size_biased * (layer.sizes.sizes > 1)
    rates = layer.pair_rates[shared > 0]
    typical_rate = float(shared @ layer.pair_rates / shared.sum())
    discounts = [0.3 * pace.slow, pace.slow + 0.2 * (pace.fast - pace.slow), pace.fast]
    if pace.decline:
        shapes = np.where(whole.stage_of < 0, 1, disease.shape[whole.stage_of % len(disease.shape)])
        steepest = min(
            float(((0.7 * shapes).clip(max=_STEEPEST) / whole.means).min()), pace.decline
        )
        discounts += [-steepest / 2, -steepest]
    conditions = Conditions(
        kinds=members * (0.05 + catching.max(axis=0) / catching.max()),
        infectivity=typical_rate * (infectivity * catching.max(axis=1)[:, None, None])[trying],
        least=rates.min() * (infectivity.T * catching[:, members > 0].min(axis=1)).T.min(axis=0),
        susceptibles=float(shared @ layer.sizes.sizes / shared.sum()),
        discounts=np.array(discounts),
    )
    groups, case = groups_of(arrays, regimes, route), reduced(whole, conditions)
    return Layer(route, layer, groups, case, [regimes[index] for index in trying])


def pace_of(arrays: ModelArrays, regimes: list[Regime]) -> Pace:
    disease, people = arrays.disease, arrays.people
    ending = np.isfinite(disease.mean)
    times = disease.visits * np.where(ending, disease.mean, 0)  # [kind, stage]
    latent = float(people.share @ times @ disease.exposed)
    infectious = float(people.share @ times @ disease.infectious) or 1.0
    highest = Regime(*(np.max(factors, axis=0) for factors in zip(*regimes, strict=True)))
    pressure = np.einsum("ks,ksr->kr", times, disease.infectivity * highest.transmit)
    catching = people.susceptibility[:, None] * people.catch * highest.catch
    cases = arrays.general_rate * (people.share * pressure[:, 0]) @ people.mixing @ catching[:, 0]
    for route, layer in enumerate(arrays.layers, 1):
        contacts = layer.sizes.size_biased @ (layer.pair_rates * (layer.sizes.sizes - 1))
        cases += min(contacts * _members(arrays, route) @ (pressure * catching)[:, route], 1.0)
    speed = cases / infectious  # without a latency; with one, r·(1 + r·latency) is about this
    slow = 1 / (latent + infectious)
    return Pace(float(slow), float(slow + 2 * speed / (1 + math.sqrt(1 + 4 * speed * latent))))


def _members(arrays: ModelArrays, route: int) -> Floats:
    """[kind]: as shares of the whole population."""
    return arrays.people.share * arrays.layers[route - 1].members


def _trying(infectivity: Floats, catching: Floats) -> list[int]:
    """Of the regimes whose rates are in the same proportions, the highest and a far lower one."""
    scales = infectivity.max(axis=(1, 2)) * catching.max(axis=1)
    alike: dict[bytes, list[int]] = {}
    for index in sorted(np.flatnonzero(scales).tolist(), key=lambda index: -scales[index]):
        rates = np.outer(infectivity[index], catching[index]) / scales[index]
        alike.setdefault(rates.round(6).tobytes(), []).append(index)
    lowest = [x[-1] for x in alike.values() if scales[x[0]] > _FAR_APART * scales[x[-1]]]
    return [*(x[0] for x in alike.values()), *lowest][:_MAX_REGIMES]
