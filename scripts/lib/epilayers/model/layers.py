"""A layer of groups, as a model file gives it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import (
    AfterValidator,
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    field_validator,
    model_serializer,
    model_validator,
)

from epilayers.model.arrays import is_plain, pair_rates
from epilayers.model.by_name import AS_IT_IS, Chances
from epilayers.model.laws.entry import Sizes
from epilayers.model.laws.law import SizeLaw
from epilayers.model.names import check_known
from epilayers.support.arrays import Floats, Integers
from epilayers.support.bounds import MAX_COMPOSITIONS, MAX_GROUP_SIZE
from epilayers.support.schema import Number, Probability, Rate, Schema

WEIGHT = "weight"


def _check_composition(given: dict[str, float]) -> dict[str, float]:
    if WEIGHT not in given:
        raise ValueError(f"{WEIGHT} is missing; it is the number or share of such groups")
    counts = {kind: count for kind, count in given.items() if kind != WEIGHT}
    for kind in (kind for kind, count in counts.items() if count % 1):
        raise ValueError(f"{kind} is {counts[kind]:g}; it must be a whole number of people")
    if not 1 <= (size := sum(counts.values())) <= MAX_GROUP_SIZE:
        raise ValueError(f"the group holds {size:g} people; it must hold 1 to {MAX_GROUP_SIZE:,}")
    return {**{kind: int(count) for kind, count in counts.items()}, WEIGHT: given[WEIGHT]}


Composition = Annotated[
    dict[str, Annotated[Number, Field(ge=0)]], AfterValidator(_check_composition), AS_IT_IS
]


def _size_law(compositions: Sequence[Mapping[str, float]]) -> SizeLaw:
    sizes = [sum(int(n) for kind, n in each.items() if kind != WEIGHT) for each in compositions]
    return SizeLaw(np.bincount(sizes, [each[WEIGHT] for each in compositions])[1:])


class Overlap(Schema):
    """In each group of ``layer``, Binomial(size, ``probability``) members share a group here."""

    layer: str
    probability: Probability


class Layer(Schema):
    """A partition of the population into groups, in which each pair meets at ``rate``.

    With ``size_exponent`` η, the rate of a pair in a group of size k is ``rate``/(k − 1)^η.

    With ``mean_degree`` d, a group of size n is a random graph in which each pair is linked with
    probability ρ = min(1, d/(n − 1)), and a link has the rate ``rate``/ρ.

    ``compositions``, in place of ``sizes``, say how many of each kind the groups hold. Otherwise
    ``members`` is the chance that a person belongs to the layer, and the others are alone.
    """

    rate: Rate
    compositions: (
        Annotated[list[Composition], Field(min_length=1, max_length=MAX_COMPOSITIONS)] | None
    ) = None
    sizes: Sizes = Field(default=None, validate_default=True)
    mean_degree: Annotated[Number, Field(ge=1e-6)] | None = None
    overlap: Overlap | None = None
    size_exponent: Annotated[Number, Field(ge=0, le=2)] = 0.0
    members: Chances = 1.0

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @field_validator("sizes", mode="wrap")
    @classmethod
    def _sizes_of_compositions(cls, given: Any, validate: Any, info: ValidationInfo) -> SizeLaw:
        if not (compositions := info.data.get("compositions")):
            if given is None:
                raise ValueError("is missing")
            return validate(given)
        law = _size_law(compositions)
        if given is not None and not (isinstance(given, SizeLaw) and given == law):
            raise ValueError("is given beside compositions, which set the sizes; keep one")
        return law

    @model_validator(mode="after")
    def _check_members(self) -> Self:
        if self.compositions and self.members != 1:
            raise ValueError("members is given beside compositions, which cover everyone; keep one")
        return self

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler) -> Any:
        values = dump(self)
        if self.compositions:
            values.pop("sizes", None)
        return values

    def replace(self, **changes: Any) -> Self:
        derived = {"sizes": None} if changes.get("compositions") else {}
        return super().replace(**{**derived, **changes})

    @property
    def pair_rates(self) -> Floats:
        return pair_rates(self)

    @property
    def is_plain(self) -> bool:
        return is_plain(self)

    def composition_table(self, kinds: Sequence[str]) -> tuple[Integers, Floats]:
        """The distinct compositions that occur, as [composition, kind], and their shares."""
        given = [each for each in self.compositions or () if each[WEIGHT]]
        counts = np.array([[each.get(kind, 0) for kind in kinds] for each in given], np.int64)
        distinct, which = np.unique(counts, axis=0, return_inverse=True)
        weights = np.bincount(which.ravel(), [each[WEIGHT] for each in given])
        return distinct, weights / weights.sum()


def check_layers(layers: Mapping[str, Layer], kinds: Sequence[str], local_exponent: float) -> None:
    if len(composed := [name for name, layer in layers.items() if layer.compositions]) > 1:
        raise ValueError(
            f"layers {' and '.join(composed[:2])} both have compositions; only one layer may. Give "
            "the other its sizes and members"
        )
    for name, layer in layers.items():
        if isinstance(layer.members, dict):
            check_known(f"layers.{name}.members", layer.members, "kind", kinds)
        for composition in layer.compositions or ():
            check_known(f"layers.{name}.compositions", composition.keys() - {WEIGHT}, "kind", kinds)
        if layer.mean_degree is not None and local_exponent != 1:
            raise ValueError(
                f"layers.{name}.mean_degree needs local_exponent 1: a sublinear rate belongs "
                "to a whole group, not to its links"
            )
        others = [other for other, value in layers.items() if value.overlap is None]
        if layer.overlap and layer.overlap.layer not in others:
            raise ValueError(
                f"layers.{name}.overlap.layer is {layer.overlap.layer!r}; it must name another "
                f"layer, which has no overlap itself ({', '.join(others) or 'there is none'})"
            )
