"""Who sits in the groups of one layer.

A *type* is the kinds that a layer cannot tell apart: they have the same susceptibility and the same
course on its route. So a layer that one kind attends, or many that are alike, has one type. Where
compositions are given, each kind is a type.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from epilayers.exact.pressure import Course, courses_of
from epilayers.model.arrays import ModelArrays
from epilayers.support.arrays import Floats, Integers

Means = Any  # [kind of the first case, kind infected]; a plain float where there is one kind


class Type(NamedTuple):
    course: Course
    susceptibility: float


class Seat(NamedTuple):
    """One kind in the layer."""

    type: int  # −1 for a kind that does not attend
    members: float  # the chance that one of this kind belongs to the layer
    share: float  # of the layer's members
    immune: float


@dataclass(frozen=True)
class Members:
    types: tuple[Type, ...]
    seats: tuple[Seat, ...]  # [kind]
    # The share of groups by their counts of each type. Without it, members are placed at random.
    compositions: tuple[tuple[tuple[int, ...], float], ...] = ()

    @cached_property
    def type_of(self) -> Floats:
        """[kind, type]: 1 for a kind's own type."""
        return np.equal.outer([seat.type for seat in self.seats], range(len(self.types))) * 1.0

    @cached_property
    def belonging(self) -> Floats:
        """[kind, type]: the chance that a person of the kind is a member of the type."""
        return self.type_of * [[seat.members] for seat in self.seats]

    @cached_property
    def share(self) -> Floats:
        """[type]: of the members."""
        return np.array([seat.share for seat in self.seats]) @ self.type_of

    @cached_property
    def susceptibility(self) -> Floats:
        return np.array([each.susceptibility for each in self.types])

    @cached_property
    def open_seats(self) -> Floats:
        """[type, kind]: the chance that a member of the type is of the kind, and not immune."""
        weights = [seat.share * (1 - seat.immune) for seat in self.seats]
        return self.type_of.T * weights / self.share[:, None]

    @cached_property
    def open(self) -> Floats:
        """[type]: the chance of not being immune."""
        return np.minimum(self.open_seats.sum(axis=1), 1)

    @cached_property
    def kind_of(self) -> Floats:
        """[type, kind]: the law of the kind of a case."""
        return self.open_seats / np.maximum(self.open, 1e-300)[:, None]

    def by_kind(self, by_type: Floats) -> Means:
        """From means for a member, [type, type], those for any person of each kind."""
        if len(self.seats) == 1:
            return self.seats[0].members * by_type.item() if self.types else 0.0
        return self.belonging @ by_type @ self.kind_of

    def others(self, index: int) -> tuple[Integers, Floats]:
        """The compositions of the others, and their chances, for a member of type ``index``."""
        counts, weights = self._table
        chances = weights * counts[:, index]
        own = np.arange(len(self.types)) == index
        return counts[chances > 0] - own, chances[chances > 0] / chances.sum()

    @cached_property
    def _table(self) -> tuple[Integers, Floats]:
        counts, weights = zip(*self.compositions, strict=True)
        return np.array(counts), np.array(weights)

    def draw_others(self, size: int, index: int, count: int, rng: np.random.Generator) -> Integers:
        """[group, type]: those who are not immune, beside a member of type ``index``."""
        if not self.compositions:
            chances = self.share * self.open * (1 - 1e-15)
            return rng.multinomial(size - 1, [*chances, 0], count)[:, :-1]
        counts, chances = self.others(index)
        chances = chances * (counts.sum(axis=1) == size - 1)
        return rng.binomial(rng.choice(counts, count, p=chances / chances.sum()), self.open)


def members_of(arrays: ModelArrays, index: int) -> Members:
    """Of the layer with this index."""
    layer, people = arrays.layers[index], arrays.people
    courses, belonging = courses_of(arrays.disease)[1 + index], layer.members.tolist()
    shares = [x * y for x, y in zip(people.share.tolist(), belonging, strict=True)]
    types: list[Type] = []
    seats, total = [], sum(shares)
    for kind, immune in enumerate(people.immune.tolist()):
        catching = people.susceptibility.item(kind) * people.catch.item(kind, 1 + index)
        own = Type(courses[kind], catching)
        if not shares[kind]:
            seats.append(Seat(-1, 0.0, 0.0, immune))
            continue
        if layer.compositions is not None or own not in types:
            types.append(own)
        place = types.index(own) if layer.compositions is None else len(types) - 1
        seats.append(Seat(place, belonging[kind], shares[kind] / total, immune))
    if layer.compositions is None or layer.weights is None or len(types) == 1:
        return Members(tuple(types), tuple(seats))
    counts = layer.compositions[:, np.flatnonzero(shares)].tolist()
    table = tuple((tuple(x), y) for x, y in zip(counts, layer.weights.tolist(), strict=True) if y)
    return Members(tuple(types), tuple(seats), table)
