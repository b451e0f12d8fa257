"""A population outside a run: one that is drawn to be looked at, or one that a user gives."""

from typing import NamedTuple

import numpy as np

from epilayers.kernels.random import State
from epilayers.model import Model
from epilayers.model.laws.law import SizeLaw
from epilayers.simulation.general.overlap import check_overlap
from epilayers.simulation.general.people import group_numbers, new_people
from epilayers.simulation.general.plan import OwnPeople, new_plan
from epilayers.simulation.general.seating import draw_people
from epilayers.support.arrays import Integers
from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError

_ABSENT = 1e-12  # the share of a kind that a table does not have, as a model allows no 0


class Seating(NamedTuple):
    group: Integers  # [layer, person]: from 0, and −1 for those who do not belong to the layer
    occupant: list[Integers]  # [layer][seat]: the members, group by group


def draw_seating(model: Model, population: int, state: State) -> Seating:
    check_overlap(model)
    layers = len(model.layers)
    people = new_people(population, layers, model.arrays.people.count)
    draw_people(new_plan(model.arrays, population, [False] * layers), people, state)
    group = group_numbers(people).T
    seats = (group >= 0).sum(axis=1)
    return Seating(group, [x[:n] for x, n in zip(people.occupant, seats, strict=True)])


def with_own_people(model: Model, kind: Integers, groups: Integers) -> tuple[Model, OwnPeople]:
    """From each person's kind, and their group by layer: from 0, or −1 for none.

    The model gets their shares and size laws, on which contacts and telework rates depend.
    """
    kind_sizes = np.bincount(kind, minlength=model.arrays.people.count)
    shares = np.maximum(kind_sizes / len(kind), _ABSENT).tolist()
    kinds = {
        name: each.replace(share=share)
        for (name, each), share in zip(model.kinds.items(), shares, strict=False)
    }
    row = np.argsort(kind, kind="stable").astype(np.uint32)
    layers, ordered = {}, np.empty(groups.shape, np.int32)
    for (name, layer), given, into in zip(model.layers.items(), groups, ordered, strict=True):
        into[:] = given[row]
        sizes = np.bincount(into + 1)[1:]
        if sizes.max(initial=0) > MAX_GROUP_SIZE:
            raise InputError(
                f"people: a group of {name} has {sizes.max():,} members, and at most "
                f"{MAX_GROUP_SIZE:,} may; if its id stands for no group, name it under alone"
            )
        law = SizeLaw(np.bincount(sizes)[1:] if len(sizes) else np.ones(1))
        layers[name] = layer.replace(sizes=law, compositions=None, members=1.0, overlap=None)
    adapted = model.replace(kinds=kinds, layers=layers, epsilon=None)
    return adapted, OwnPeople(kind_sizes, ordered, row)
