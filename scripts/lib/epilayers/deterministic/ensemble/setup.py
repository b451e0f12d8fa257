"""A model's population and layers at time 0, as the arrays that the ensemble's kernel reads."""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.ensemble.case_heaps import CASE
from epilayers.deterministic.ensemble.particles import BLOCK, CLASS, GROUP, USED
from epilayers.deterministic.ensemble.renewal import Population
from epilayers.deterministic.ensemble.steps import Layers
from epilayers.deterministic.ensemble.survival import survival
from epilayers.deterministic.layers import Sending, active_layers, blocks, largest_group, sendings
from epilayers.deterministic.trajectory import Channels
from epilayers.model import Model
from epilayers.model.arrays import LayerArrays, PeopleArrays
from epilayers.support.arrays import Floats, Integers
from epilayers.support.memory import require_memory

_MAX_STEPS, _STEPS_PER_MEASURE = 50_000, 100


class _Seating(NamedTuple):
    """Of one layer: see ``Particles``."""

    blocks: Any
    seats: Integers
    classes: Any
    compositions: Integers
    mixture: Floats


def population(model: Model, channels: Channels, epsilon: float, refinement: float) -> Population:
    """From a uniform share ``epsilon``, with room for steps that are this many times shorter."""
    disease, people = channels.disease, channels.people
    steps = int(refinement * _MAX_STEPS) + _STEPS_PER_MEASURE * len(model.measures)
    chance = epsilon / (1 - people.immune_share)
    infected = chance * people.share * (1 - people.immune)
    initial, values = infected[:, None] * disease.initial, np.zeros((steps, channels.count))
    values[0, channels.infected] = infected
    values[0, channels.present] = values[0, channels.entered] = initial
    return Population(
        shape=disease.shape.astype(float),
        exit_rate=disease.exit_rate.copy(),
        next=disease.next.copy(),
        survival=survival(tuple(disease.shape.tolist()), bool(model.measures)),
        initial=initial,
        share=people.share.copy(),
        imports=model.arrays.import_rate * people.susceptibility,
        infectivity=np.zeros(initial.shape),
        contacts=np.zeros((people.count, people.count)),
        liable=1 - people.immune,
        hazard=np.full(people.count, -math.log1p(-chance)),
        times=np.zeros(steps),
        values=values,
        entries=np.zeros((*initial.shape, steps)),
        carried=np.zeros(initial.shape),
        staying=np.zeros(initial.shape),
        gains=np.zeros(people.count),
    )


def layers(model: Model, hazard: Floats, fewest: float, resolution: int, seed: int) -> Layers:
    """``hazard`` infects the initial cases. The epidemic grows from a share ``fewest`` of cases."""
    (disease, people, *_), sending = model.arrays, sendings(model)
    each = [_seating(x, people, sending.get(x.name, [])) for x in active_layers(model).values()]
    count, (kinds, stages) = len(each), disease.exit_rate.shape
    extents = np.reshape(
        [(x.seats.shape[1], len(x.classes), len(x.compositions)) for x in each], (-1, 3)
    )
    ranks = int(extents[:, 0].max(initial=1))
    size = (400 + 128 * kinds + ranks * (64 + 16 * kinds)) * resolution * count
    require_memory(size, "the ensemble", "cap the sizes, or simulate")
    # Pages that stay unused cost nothing.
    room = count, int(resolution * (17 + 16 * bool(model.measures) - 2 * math.log(fewest)))
    scratch, matters = (
        np.ones((3, max(kinds, largest_group(model) + 1))),
        disease.exposed | disease.infectious,
    )
    attends = [x.mixture + x.compositions[kinds:].sum(axis=0) > 0 for x in each]
    every_block = _stacked([x.blocks for x in each], 1, BLOCK)
    every_block["owed"] = np.random.default_rng(seed).random(every_block.shape)
    return Layers(
        exponent=float(model.arrays.local_exponent),
        extents=extents.astype(np.int64),
        attends=_stacked(attends, 1, float),
        infectivity=np.zeros((count, kinds, stages)),
        catch=np.zeros((count, kinds)),
        blocks=every_block,
        seats=_stacked([x.seats for x in each], 2, np.int64),
        classes=_stacked([x.classes for x in each], 1, CLASS),
        compositions=_stacked([x.compositions for x in each], 2, np.int64),
        mixture=_stacked([x.mixture for x in each], 1, float),
        groups=np.zeros(room, GROUP),
        members=np.zeros((*room, ranks, kinds), np.int16),
        pressure=np.zeros((*room, ranks)),
        flows=np.zeros((*room, kinds)),
        cases=np.zeros(room, CASE),
        used=np.full(count, np.array((0, resolution, resolution, 0), USED)),
        slots=np.zeros((count, 2 << resolution.bit_length()), np.int32),
        busy=np.zeros(room[1], np.int32),
        susceptibles=np.zeros((count, kinds)),
        scratch=scratch,
        initial=disease.initial * matters,
        entry=np.tile(np.arange(stages) == 0, (kinds, 1)).astype(float),
        next=disease.next * matters,
        owed=np.tile(hazard, (count, 1)),
        expected=np.zeros((count, kinds)),
        within=np.zeros((count, kinds)),
        work=np.zeros((5, kinds)),
    )


def _seating(layer: LayerArrays, people: PeopleArrays, sending: list[Sending]) -> _Seating:
    kinds, law = people.count, layer.sizes
    own = blocks(layer, by_size=bool(sending))
    largest = np.array([block.largest for block in own])
    # A rank ends wherever some measure would cut the group.
    cuts = np.sort([*(each.kept[largest - 1] for each in sending), largest], axis=0).T
    records = np.zeros(len(own), BLOCK)
    records["first_class"] = -1
    members, compositions = people.share * layer.members, np.eye(kinds, dtype=np.int64)
    if layer.compositions is not None and layer.weights is not None and kinds > 1:
        compositions = np.vstack([compositions, layer.compositions])
        sizes, weights = layer.compositions.sum(axis=1), layer.weights
        in_block, mixture = largest.searchsorted(sizes).clip(max=len(own) - 1), np.zeros(kinds)
    else:
        # With one kind and one rank, the susceptibles describe a group that has no case.
        pooled = kinds == 1 and not sending
        by_block = [np.arange(1 if pooled else x.smallest, x.largest + 1) for x in own]
        lengths = np.array([len(x) for x in by_block])
        if pooled:
            records["first_class"] = kinds + lengths.cumsum() - lengths
        sizes, in_block = np.concatenate(by_block), np.arange(len(own)).repeat(lengths)
        smallest = np.array([block.smallest for block in own])
        weights = law.probabilities[sizes - 1] * (sizes >= smallest[in_block])
        mixture = members / (members.sum() or 1)
    classes = np.zeros(kinds + len(sizes), CLASS)
    classes["weight"] = np.append(people.share - members, weights * members.sum() / law.mean)
    classes["size"], classes["block"][kinds:] = np.append(np.ones(kinds), sizes), in_block
    return _Seating(records, np.diff(cuts, prepend=0), classes, compositions, mixture)


def _stacked(arrays: list[Any], dimensions: int, dtype: Any) -> Any:
    """Padded with zeros to one shape."""
    shape = np.max([(1,) * dimensions, *(array.shape for array in arrays)], axis=0)
    stack = np.zeros((len(arrays), *shape), dtype)
    for index, array in enumerate(arrays):
        stack[index][tuple(map(slice, array.shape))] = array
    return stack
