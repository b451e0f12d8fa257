"""A model as the engines read it: read-only arrays by kind, stage and route.

Route 0 is the general population, and route 1 + x is layer x. A model without kinds has one.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from epilayers.model.history import NaturalHistory, Period
from epilayers.model.laws.law import SizeLaw
from epilayers.model.names import INFECTIOUS
from epilayers.support.arrays import Floats, Integers

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class _ByValue:
    """Compared and hashed by the values of its arrays, so that it can key a cache."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        values = (getattr(self, field.name) for field in fields(self))
        return tuple((x.shape, x.tobytes()) if isinstance(x, np.ndarray) else x for x in values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


def _read_only(array: Any) -> Any:
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class DiseaseArrays(_ByValue):
    """An infection enters stage 0, and ``next`` only leads forward."""

    stages: tuple[str, ...]
    exit_rate: Floats  # [kind, stage]: one over the mean; 0 where people stay for ever
    shape: Floats  # [stage]
    next: Floats  # [kind, stage, later stage]: chances
    wanes: Floats  # [kind, stage]: the chance of becoming susceptible next; the rest recover
    infectivity: Floats  # [kind, stage, route]: the kind's factor times the stage's
    infectious: Flags  # [stage]: those that i counts, whatever the kinds and the measures

    @cached_property
    def mean(self) -> Floats:
        """[kind, stage]; infinite where people stay for ever."""
        with np.errstate(divide="ignore"):
            return _read_only(1 / self.exit_rate)

    @cached_property
    def exposed(self) -> Flags:
        """[stage]: those that e counts, which are not infectious but can lead to one that is."""
        leading, edges = self.infectious.copy(), self.next.sum(axis=0) > 0
        for stage in reversed(range(len(leading))):
            leading[stage] |= (edges[stage] & leading).any()
        return _read_only(leading & ~self.infectious)

    @cached_property
    def visits(self) -> Floats:
        """[kind, stage]: the chance that an infection enters the stage."""
        return _read_only(self._onward(self._entry, self.next))

    @cached_property
    def initial(self) -> Floats:
        """[kind, stage]: an initial case begins the first infectious stage of a course with one.

        A kind that is never infectious begins at the entry.
        """
        first = self._onward(self._entry, self.next * ~self.infectious[:, None]) * self.infectious
        first = np.where(first.any(axis=1, keepdims=True), first, self._entry)
        return _read_only(first / first.sum(axis=1, keepdims=True))

    @cached_property
    def initial_visits(self) -> Floats:
        """[kind, stage]: the chance that an initial case begins or enters the stage."""
        return _read_only(self._onward(self.initial, self.next))

    @cached_property
    def simple(self) -> NaturalHistory | None:
        """The optional latency and one infectious period that these arrays amount to, if any."""
        count = len(self.stages)
        if len(self.exit_rate) > 1 or count > 2 or self.wanes.any():
            return None
        chain = count == 1 or (self.next[0, 0, 1] == 1 and not self.infectious[0])
        if not (chain and (self.infectivity[0, -1] == 1).all()):
            return None
        return NaturalHistory(self.period(0, -1), self.period(0, 0) if count == 2 else None)

    def period(self, kind: int, stage: int) -> Period:
        shape = float(self.shape[stage])
        return Period(shape, shape * float(self.exit_rate[kind, stage]))

    def gauge(self, name: str) -> Flags:
        """[stage]: those that a threshold on this name counts."""
        if name == INFECTIOUS and name not in self.stages:
            return self.infectious
        return np.arange(len(self.stages)) == self.stages.index(name)

    @property
    def _entry(self) -> Floats:
        return np.tile(np.arange(len(self.stages)) == 0, (len(self.exit_rate), 1)).astype(float)

    @staticmethod
    def _onward(start: Floats, chances: Floats) -> Floats:
        entered = start.copy()
        for stage in range(entered.shape[1]):
            entered += entered[:, stage, None] * chances[:, stage]
        return entered


@dataclass(frozen=True, eq=False)
class PeopleArrays(_ByValue):
    """A contact of kind b on a route infects with ``susceptibility[b] * catch[b, route]``."""

    kinds: tuple[str, ...]  # empty for a model without kinds
    share: Floats  # [kind]
    susceptibility: Floats  # [kind]
    immune: Floats  # [kind]
    mixing: Floats  # [a, b]: a case of kind a meets kind b at general_rate · infectivity · this
    catch: Floats  # [kind, route]: 1, but under measures that are held in force

    @property
    def count(self) -> int:
        return len(self.share)

    @cached_property
    def immune_share(self) -> float:
        """Of the whole population."""
        return float(self.share @ self.immune)

    @cached_property
    def are_alike(self) -> bool:
        """Whether there is one kind, at its full susceptibility."""
        return self.count == 1 and self.susceptibility[0] == 1 and bool((self.catch == 1).all())


class LayerArrays(NamedTuple):
    name: str
    rate: float
    size_exponent: float
    sizes: SizeLaw  # of the members' groups
    members: Floats  # [kind]: the chance of belonging to the layer; the others are alone
    compositions: Integers | None  # [composition, kind]
    weights: Floats | None  # [composition]: shares of the groups
    mean_degree: float | None
    overlap: Any  # the layer's ``Overlap``, or None

    @property
    def pair_rates(self) -> Floats:
        return pair_rates(self)

    @property
    def is_plain(self) -> bool:
        return is_plain(self)


def pair_rates(layer: Any) -> Floats:
    """The rate of a pair in a group of size 1, 2, …; a lone person has no use for the first."""
    return layer.rate / np.maximum(layer.sizes.sizes - 1, 1) ** layer.size_exponent


def is_plain(layer: Any) -> bool:
    """Whether a layer's groups are complete graphs, filled independently of the other layers."""
    complete = layer.mean_degree is None or layer.mean_degree >= layer.sizes.largest - 1
    return complete and (layer.overlap is None or layer.overlap.probability == 0)


class QuarantineArrays(NamedTuple):
    """It acts while its measure is in force."""

    measure: int
    layer: int
    stage: int
    chance: float
    duration: float
    scale: Floats  # [route]


class ModelArrays(NamedTuple):
    disease: DiseaseArrays
    people: PeopleArrays
    layers: tuple[LayerArrays, ...]
    routes: tuple[str, ...]
    general_rate: float
    import_rate: float
    local_exponent: float
    quarantines: tuple[QuarantineArrays, ...]
    # No imports, everyone in every layer, and no measure that singles out a stage or a kind.
    treats_all_alike: bool

    @property
    def is_simple(self) -> bool:
        """Whether this is the papers' disease, among interchangeable people."""
        return self.treats_all_alike and self.people.are_alike and self.disease.simple is not None
