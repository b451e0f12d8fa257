"""A model's kinds and layers, as the arrays from which ``seating`` draws a population."""

from typing import Any, NamedTuple

import numpy as np

from epilayers.kernels.references import by_reference
from epilayers.model.arrays import LayerArrays, ModelArrays
from epilayers.simulation.population import hazards
from epilayers.support.arrays import Floats, Integers

_STEP = np.dtype(
    [
        ("layer", int),
        ("types", int),  # of group: sizes or compositions
        ("mean", float),  # size of a group
        ("origin", int),  # the layer that sends parties
        ("overlap", float),
        ("composed", np.bool_),
        ("telework", np.bool_),  # whether the order of a group's members matters
    ],
    align=True,
)
# A group while it is filled. Its free seats are its first; ``listed`` of them are in the pool.
GROUP = np.dtype([("first", np.uint32), ("free", np.uint16), ("listed", np.uint16)])


@by_reference
class OwnPeople(NamedTuple):
    """A user's population, in order of kind."""

    kind_sizes: Integers
    groups: Integers  # int32 [layer, person]: numbered from 0 without gaps, and −1 for none
    row: Integers  # [person]: where the user's table has them, from 0


@by_reference
class Plan(NamedTuple):
    """Types of group are numbered from 1, by size. One more is for the last group to be drawn."""

    steps: Any  # records of _STEP: the layers, in the order in which they are filled
    hazard: Floats  # [step, type]
    sizes: Integers  # [step, type]
    compositions: Integers  # [type, kind]
    members: Floats  # [layer, kind]
    kind_sizes: Integers  # with compositions, those of the last population
    immune: Floats  # [kind]
    given: Integers  # the groups of ``OwnPeople``, or empty
    # Scratch.
    counts: Integers  # [type]
    drawn: Integers  # [type], or [kind]
    groups: Any  # [layer, group]: records of GROUP; one more marks the end of the last group
    group_count: Integers  # [layer]
    marks: Integers  # [person]: see ``parties``
    pool: Integers  # [seat]
    heads: Integers  # [size]: the first group that sends a party of this size
    following: Integers  # [group]: the next one


def kind_sizes(arrays: ModelArrays, population: int) -> Integers:
    """Each kind's share, in whole people who sum to the population."""
    ends = np.rint(np.cumsum(arrays.people.share)[:-1] * population).astype(np.int64)
    return np.diff(ends, prepend=0, append=population)


def has_parties(layer: LayerArrays) -> bool:
    return layer.overlap is not None and layer.overlap.probability > 0


def new_plan(
    arrays: ModelArrays, population: int, telework: Any, own: OwnPeople | None = None
) -> Plan:
    """``telework`` says, by layer, whether some measure sends people home."""
    layers, kinds = arrays.layers, arrays.people.count
    order = sorted(
        range(len(layers)), key=lambda x: (layers[x].compositions is None, has_parties(layers[x]))
    )
    types = [_types(layers[index]) for index in order]
    width = 2 + max([kinds, *(len(sizes) for sizes, _, _ in types)])
    steps = np.zeros(len(layers), _STEP)
    hazard, sizes = np.zeros((len(layers), width)), np.zeros((len(layers), width), np.int64)
    compositions = np.zeros((width, kinds), np.int64)
    for place, (index, (size, law, composition)) in enumerate(zip(order, types, strict=True)):
        layer, step, numbered = layers[index], steps[place], slice(1, len(size) + 1)
        step["layer"], step["types"], step["mean"] = index, len(size), size @ law
        step["telework"], step["composed"] = telework[index], composition is not None
        hazard[place, numbered], sizes[place, numbered] = hazards(law), size
        if composition is not None:
            compositions[numbered] = composition
        if has_parties(layer):
            step["origin"] = arrays.routes.index(layer.overlap.layer) - 1
            step["overlap"] = layer.overlap.probability
    scratch = population + 2 if any(map(has_parties, layers)) else 0
    return Plan(
        steps=steps,
        hazard=hazard,
        sizes=sizes,
        compositions=compositions,
        members=np.array([layer.members for layer in layers], float).reshape(-1, kinds),
        kind_sizes=own.kind_sizes if own else kind_sizes(arrays, population),
        immune=arrays.people.immune.copy(),
        given=own.groups if own else np.empty((0, 0), np.int32),
        counts=np.empty(width, np.int64),
        drawn=np.empty(width, np.int64),
        groups=np.empty((len(layers), population + 1), GROUP),
        group_count=np.empty(len(layers), np.int64),
        marks=np.empty(population, np.uint8),
        pool=np.empty(scratch, np.uint32),
        heads=np.empty(largest_group(arrays) + 1, np.uint32),
        following=np.empty(scratch, np.uint32),
    )


def largest_group(arrays: ModelArrays) -> int:
    return max((layer.sizes.largest for layer in arrays.layers), default=1)


def _types(layer: LayerArrays) -> tuple[Integers, Floats, Integers | None]:
    """The size of each type of group, its share of the groups, and any composition."""
    if layer.compositions is None or layer.weights is None:
        return layer.sizes.sizes.astype(int), layer.sizes.probabilities, None
    order = np.argsort(layer.compositions.sum(axis=1), kind="stable")
    return layer.compositions[order].sum(axis=1), layer.weights[order], layer.compositions[order]
