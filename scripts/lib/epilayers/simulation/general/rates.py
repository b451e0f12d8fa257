"""A model's rates and quarantines, as the arrays that the event loop reads."""

import numpy as np

from epilayers.kernels.bitsets import word_count
from epilayers.model.arrays import ModelArrays
from epilayers.model.schedule import Schedule
from epilayers.simulation.cases import GENERAL_ROUTE
from epilayers.simulation.general.contacts import GRAPH, Contacts
from epilayers.simulation.general.events import Watch
from epilayers.simulation.general.measures import QUARANTINE, BaseRates
from epilayers.simulation.general.plan import largest_group
from epilayers.support.arrays import Floats


def new_base_rates(arrays: ModelArrays, population: int) -> BaseRates:
    """A pair's general rate is β·m_ab/(p_a·p_b·(N − 1)), which is β/(N − 1) for even mixing."""
    people = arrays.people
    return BaseRates(
        infectivity=arrays.disease.infectivity * _most_when_held(arrays).prod(axis=0) ** 2,
        meets=arrays.general_rate / max(population - 1, 1) * people.mixing / people.share,
        susceptibility=people.susceptibility.copy(),
    )


def new_contacts(arrays: ModelArrays, schedule: Schedule, population: int) -> Contacts:
    """``set_rates`` fills in what measures can change."""
    kinds, stages, routes = arrays.disease.infectivity.shape
    layers, sizes = len(arrays.layers), np.arange(largest_group(arrays) + 1.0)
    pair = np.zeros((layers, len(sizes)))
    for row, layer in zip(pair, arrays.layers, strict=True):
        row[2 : layer.sizes.largest + 1] = layer.pair_rates[1:]
    degrees = np.array([layer.mean_degree or np.inf for layer in arrays.layers])
    sparse = degrees < [layer.sizes.largest - 1 for layer in arrays.layers]
    strength, meets = np.zeros((kinds + 1, stages + 2, routes)), np.zeros((kinds + 1, kinds))
    strength[kinds, :, GENERAL_ROUTE] = 1
    meets[kinds] = arrays.import_rate * arrays.people.susceptibility
    transmits = strength[:, :, GENERAL_ROUTE] > 0
    transmits[:kinds, :stages] = arrays.disease.infectivity.any(axis=2)
    sublinear = arrays.local_exponent != 1
    most, scales = _most_when_held(arrays), _scales_when_held(arrays)
    return Contacts(
        transmits=transmits,
        strength=strength,
        meets=meets,
        on_site=schedule.on_site,
        pair=pair * ~sparse[:, None],
        graphs=np.array([(layer, 0) for layer in np.flatnonzero(sparse)], GRAPH),
        graph_pair=pair[sparse],
        density=np.minimum(1, degrees[sparse, None] / (sizes - 1).clip(1)),
        caught=np.empty((kinds, routes)),
        sublinear=sizes.clip(1) ** (arrays.local_exponent - 1) if sublinear else np.empty(0),
        infectious=np.empty((layers * sublinear, word_count(population)), np.uint64),
        held_until=np.empty((population, len(arrays.quarantines))),
        held=np.stack([1 / most, scales / most], axis=2),
        cumulative=np.empty(layers),
    )


def new_watch(arrays: ModelArrays, schedule: Schedule) -> Watch:
    stages = len(arrays.disease.stages)
    gauges = np.zeros((stages + 2, len(schedule.gauges)))
    gauges[:stages] = schedule.gauges.T
    rules = np.array([rule[:-1] for rule in arrays.quarantines], QUARANTINE)  # all but the scale
    return Watch(
        gauges=gauges,
        counts=np.empty(len(schedule.gauges)),
        lower=schedule.lower,
        upper=schedule.upper,
        in_force=schedule.in_force,
        quarantines=rules,
        quarantined=np.bincount(rules["stage"], minlength=stages + 2) > 0,
    )


def _scales_when_held(arrays: ModelArrays) -> Floats:
    """[quarantine, route]."""
    return np.array([rule.scale for rule in arrays.quarantines]).reshape(-1, len(arrays.routes))


def _most_when_held(arrays: ModelArrays) -> Floats:
    return np.maximum(_scales_when_held(arrays), 1.0)
