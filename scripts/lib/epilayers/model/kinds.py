"""Kinds of people as a model file gives them: their shares, and their general contacts."""

import itertools
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from epilayers.model.by_name import Factor
from epilayers.model.layers import Layer
from epilayers.model.names import check_every_kind
from epilayers.support.arrays import Floats
from epilayers.support.schema import Number, Schema, Whole

Immune = Annotated[Number, Field(ge=0, lt=1)]  # a uniform share, who keep their seats
Contacts = dict[str, dict[str, Annotated[Number, Field(ge=0, le=1e12)]]]
_Age = Annotated[Whole, Field(ge=0, le=1000)]
_PRINTED = 0.0051  # shares that are printed with two digits are this far off


class Kind(Schema):
    """People who are alike. ``ages`` are the first and last year of age, for reading tables."""

    share: Annotated[Number, Field(gt=0, le=1)] | None = None
    susceptibility: Factor = 1.0
    infectivity: Factor = 1.0
    immune: Immune | None = None  # in place of the model's
    ages: Annotated[list[_Age | None], Field(min_length=2, max_length=2)] | None = None

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _empty(cls, values: Any) -> Any:
        return {} if values is None else values

    @model_validator(mode="after")
    def _check_ages(self) -> Self:
        if self.ages and (self.ages[0] is None or self.age_range[0] > self.age_range[1]):
            raise ValueError(
                f"ages is {self.ages}; give the first and the last year of age, as in [0, 17], "
                "or [65, null] for no last one"
            )
        return self

    @property
    def age_range(self) -> tuple[float, float]:
        """The first and the last year of age, which may be infinite."""
        first, last = self.ages or (0, None)
        return first or 0, math.inf if last is None else last


def check_kinds(
    kinds: Mapping[str, Kind], contacts: Contacts | None, layers: Mapping[str, Layer]
) -> None:
    shares(kinds, layers)
    aged = sorted((kind.age_range, name) for name, kind in kinds.items() if kind.ages)
    for ((_, last), younger), ((first, _), older) in itertools.pairwise(aged):
        if first <= last:
            raise ValueError(
                f"kinds.{older}.ages: age {first:g} belongs to {younger} too; both ends of ages "
                "are included, as in [0, 17] and [18, 64]"
            )
    if contacts is None:
        return
    check_every_kind("contacts", contacts, kinds)
    for name, row in contacts.items():
        check_every_kind(f"contacts.{name}", row, kinds)
    if not any(count for row in contacts.values() for count in row.values()):
        raise ValueError("contacts are all 0; for no general contacts, set general_rate to 0")


def shares(kinds: Mapping[str, Kind], layers: Mapping[str, Layer]) -> Floats:
    """Each kind's share of the population: from the layer with compositions, if there is one."""
    for name in (name for name, layer in layers.items() if layer.compositions):
        counts, weights = layers[name].composition_table(list(kinds))
        found = weights @ counts / np.sum(weights @ counts)
        for (kind, given), share in zip(kinds.items(), found, strict=True):
            if not share:
                raise ValueError(f"layers.{name}.compositions: no group holds a {kind!r}")
            if given.share is not None and abs(given.share - share) > _PRINTED:
                raise ValueError(
                    f"kinds.{kind}.share is {given.share:g}, but the compositions of {name} give "
                    f"{share:.4g}; they cover everyone, so leave the share out"
                )
        return found
    if len(kinds) > 1:
        for name in (name for name, kind in kinds.items() if kind.share is None):
            raise ValueError(
                f"kinds.{name}.share is missing; give every kind's share, or a layer's compositions"
            )
    stated = np.array([kind.share or 1.0 for kind in kinds.values()] or [1.0])
    if abs(stated.sum() - 1) > min(len(stated), 4) * _PRINTED:
        raise ValueError(f"kinds: the shares sum to {stated.sum():.6g}; they must sum to 1")
    return stated / stated.sum()


def mixing(kinds: Mapping[str, Kind], contacts: Contacts | None, share: Floats) -> Floats:
    """[a, b]: the general contacts of one a with kind b, reciprocal, and 1 for the mean person."""
    if contacts is None:
        return np.tile(share, (len(share), 1))
    pairs = share[:, None] * np.array([[contacts[a][b] for b in kinds] for a in kinds])
    return (pairs + pairs.T) / (2 * pairs.sum() * share[:, None])
