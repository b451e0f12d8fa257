"""A model as the formulas see it, and the matrix of its means over (route of infection, kind).

With M_Y the mean outbreak that a case starts on route Y, block (X, Y) of that matrix is M_Y, or 0
where X = Y is a layer: that outbreak is counted for the case who brought it in. Its Perron root is
R_I. With discounted means, the growth rate and R₀ make it 1. For one kind that is the equation

    M_G + Σ_X M_X/(1 + M_X) = 1.
"""

import dataclasses
from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np

from epilayers.exact.groups import Groups
from epilayers.exact.lattice import MAX_STATES
from epilayers.exact.members import Means, members_of
from epilayers.exact.pressure import courses_of
from epilayers.model import Model
from epilayers.model.arrays import DiseaseArrays, ModelArrays, PeopleArrays
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

# The limits of a layer with several types: for compositions, and for members placed at random.
_MAX_WORK, _MAX_TYPES, _MAX_MIXED = 1e8, 20, 150

_shared = lru_cache(maxsize=16)(Groups)


class Routes:
    """The general population and the layers."""

    def __init__(self, arrays: ModelArrays) -> None:
        if arrays.local_exponent != 1 and not arrays.disease.simple:
            raise InputError(
                "the formulas do not support local_exponent with stages or kinds; they take it "
                "with an optional latency and one infectious period"
            )
        self.arrays, self.kinds = arrays, arrays.people.count
        self.courses = courses_of(arrays.disease)[0]  # [kind], in the general population
        self.layers = [
            _shared(members_of(arrays, i), x.sizes, x.rate, x.size_exponent, arrays.local_exponent)
            for i, x in enumerate(arrays.layers)
        ]
        if self.kinds > 1:
            for layer, groups in zip(arrays.layers, self.layers, strict=True):
                _check_size(layer.name, groups)
        self.contacts = arrays.general_rate * _contacts(arrays.people)
        self.pace, self.decay_rate = _time_scales(arrays.disease)

    @cached_property
    def open_share(self) -> Floats:
        """[kind]: the share of all people who are of the kind and not immune."""
        return self.arrays.people.share * (1 - self.arrays.people.immune)

    @cached_property
    def infectious_chance(self) -> Floats:
        """[kind]: that a course has an infectious stage; 1 if none has one."""
        disease = self.arrays.disease
        chance = np.tile(1.0 * disease.infectious, (self.kinds, 1))
        for stage in np.flatnonzero(~disease.infectious)[::-1]:
            chance[:, stage] = (disease.next[:, stage] * chance).sum(axis=1)
        return np.where(chance[:, 0] > 0, chance[:, 0], 1)

    def general(self, discount: float = 0.0) -> Means:
        """M_G: the people whom an early case infects in the general population."""
        if self.kinds == 1:
            return self.contacts.item() * self.courses[0].discounted(discount)
        return self.contacts * [[course.discounted(discount)] for course in self.courses]

    def with_immunity(self, immune: float) -> "Routes":
        """The same share of every kind is immune."""
        people = dataclasses.replace(self.arrays.people, immune=np.full(self.kinds, float(immune)))
        return Routes(self.arrays._replace(people=people))


Source = Model | ModelArrays | Routes
_latest: list[Routes] = []  # callers mostly ask for several values of one model in a row


def routes_of(model: Source) -> Routes:
    if isinstance(model, Routes):
        return model
    arrays = model if isinstance(model, ModelArrays) else model.arrays
    found = next((routes for routes in _latest[:] if routes.arrays is arrays), None) or Routes(
        arrays
    )
    _latest[:] = [found]
    return found


def excess(means: Sequence[Means]) -> float:
    """A number that rises with the means [route], and is 0 where the Perron root is 1."""
    if isinstance(means[0], float):
        total = means[0] - 1
        for mean in means[1:]:
            total += mean / (1 + mean)
        return total
    root = float(np.linalg.eigvals(_matrix(means)).real.max())
    return (root - 1) / (root + 1)


def early_infections(means: Sequence[Means], number: float) -> Floats:
    """[route, kind]: their shares, the left eigenvector for the Perron root ``number``."""
    if isinstance(means[0], float):
        local = [[mean / (number + mean) if mean else 0.0] for mean in means[1:]]
        return np.array([[means[0] / number if means[0] else 0.0], *local])
    if number == 0:  # only first cases infect anybody
        shares = np.sum(means, axis=1)
    else:
        roots, vectors = np.linalg.eig(_matrix(means).T)
        shares = abs(vectors[:, roots.real.argmax()]).reshape(len(means), -1)
    return shares / (shares.sum() or 1)


def _check_size(name: str, groups: Groups) -> None:
    types, largest = len(groups.members.types), groups.law.largest
    if not groups.transmits or types == 1:
        return
    if groups.members.compositions and groups.work > _MAX_WORK:
        raise InputError(
            f"layers.{name}.compositions: groups of up to {largest} people of {types} kinds have "
            f"too many subsets for the formulas, which take {MAX_STATES:,} that differ in their "
            "counts by kind; merge kinds, or leave out the largest compositions"
        )
    if not groups.is_listed and (types > _MAX_TYPES or largest > _MAX_MIXED):
        raise InputError(
            f"layers.{name} has groups of up to {largest:,}, with {types} kinds that differ in "
            f"susceptibility or in their course there; the formulas take {_MAX_TYPES} such kinds "
            f"in groups of up to {_MAX_MIXED}. Lower the largest size, merge kinds, or name fewer "
            "of them in `members`"
        )


def _matrix(means: Sequence[Floats]) -> Floats:
    kinds = len(means[0])
    matrix = np.tile(np.hstack(means), (len(means), 1))
    for first in range(kinds, len(matrix), kinds):
        matrix[first : first + kinds, first : first + kinds] = 0
    return matrix


@lru_cache(maxsize=16)
def _contacts(people: PeopleArrays) -> Floats:
    """[a, b]: those of kind b whom a case of kind a infects, per unit of general_rate·pressure."""
    return people.mixing * (people.susceptibility * people.catch[:, 0] * (1 - people.immune))


@lru_cache(maxsize=16)
def _time_scales(disease: DiseaseArrays) -> tuple[float, float]:
    """One over the longest mean of an infectious stage, and the decay rate of a lone case."""
    if disease.exit_rate.size == 1:
        return disease.exit_rate.item(), disease.exit_rate.item() * disease.shape.item()
    rates = np.where(disease.visits > 0, disease.exit_rate, np.inf)
    decay = (rates * disease.shape)[:, disease.infectious | disease.exposed].min()
    return float(min(rates[:, disease.infectious].min(), 1e9)), float(min(decay, 1e15))
