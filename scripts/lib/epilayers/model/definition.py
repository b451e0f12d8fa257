"""A model: a disease, the general population, and any number of layers of groups."""

import datetime
import os
import reprlib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
import yaml
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from epilayers.model.history import NaturalHistory, Period
from epilayers.model.laws.entry import Sizes
from epilayers.model.measures import Measure, as_date, in_days
from epilayers.support.arrays import Floats
from epilayers.support.bounds import MAX_LAYERS, MAX_MEASURES
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike, write_text
from epilayers.support.schema import (
    Exponent,
    Number,
    PositiveRate,
    Probability,
    Rate,
    Schema,
    Shape,
)
from epilayers.support.yaml_files import read_yaml

GENERAL = "general"


def _one_line(name: str) -> str:
    if not name.strip() or len(name) > 100 or any(c < " " or c == "\x7f" for c in name):
        raise ValueError("a name must be one line of 1 to 100 characters")
    return name


def _not_general(name: str) -> str:
    if name == GENERAL:
        raise ValueError(f"{GENERAL!r} stands for the general population; choose another name")
    return name


Text = Annotated[str, AfterValidator(_one_line)]
Name = Annotated[Text, AfterValidator(_not_general)]


class Overlap(Schema):
    """In each group of ``layer``, Binomial(size, ``probability``) members share a group here."""

    layer: str
    probability: Probability


class Layer(Schema):
    """A partition of the population into groups, in which each pair meets at ``rate``.

    With ``size_exponent`` η, the rate of a pair in a group of size k is ``rate``/(k − 1)^η.

    With ``mean_degree`` d, a group of size n is a random graph in which each pair is linked with
    probability ρ = min(1, d/(n − 1)), and a link has the rate ``rate``/ρ.
    """

    rate: Rate
    sizes: Sizes
    mean_degree: Annotated[Number, Field(ge=1e-6)] | None = None
    overlap: Overlap | None = None
    size_exponent: Annotated[Number, Field(ge=0, le=2)] = 0.0

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @property
    def pair_rates(self) -> Floats:
        """The rate of a pair in a group of size 1, 2, …; a lone person has no use for the first."""
        return self.rate / np.maximum(self.sizes.sizes - 1, 1) ** self.size_exponent

    @property
    def is_plain(self) -> bool:
        """Whether groups are complete graphs, filled independently of the other layers."""
        complete = self.mean_degree is None or self.mean_degree >= self.sizes.largest - 1
        return complete and (self.overlap is None or self.overlap.probability == 0)


class Disease(Schema):
    """The part of a model that is neither a contact rate nor a size law."""

    recovery_rate: PositiveRate = Field(1.0, description="γ: one over the mean infectious period.")
    infectious_shape: Shape = Field(1.0, description="κ: gamma shape of the infectious period.")
    latent_rate: PositiveRate | None = Field(None, description="μ: one over the mean latency.")
    local_exponent: Exponent = Field(1.0, description="θ: a group's rate is λ·S·I^θ.")
    latent_shape: Shape = Field(1.0, description="The gamma shape of the latent period.")

    @model_validator(mode="after")
    def _check_latency(self) -> Self:
        if self.latent_shape != 1 and self.latent_rate is None:
            raise ValueError(
                f"latent_shape is {self.latent_shape:g}, but there is no latency; give latent_rate"
            )
        return self

    @property
    def history(self) -> NaturalHistory:
        return _history(
            self.infectious_shape, self.recovery_rate, self.latent_shape, self.latent_rate
        )


@lru_cache(maxsize=16)
def _history(
    shape: float, recovery_rate: float, latent_shape: float, latent_rate: float | None
) -> NaturalHistory:
    return NaturalHistory(
        infectious=Period(shape, shape * recovery_rate),
        latent=Period(latent_shape, latent_shape * latent_rate) if latent_rate else None,
    )


class Model(Disease):
    """What a model file holds, under the same keys. See ``docs/model-file.md``."""

    general_rate: Rate
    recovery_rate: PositiveRate
    layers: dict[Name, Layer] = Field(default_factory=dict, max_length=MAX_LAYERS)
    immune: Annotated[Number, Field(ge=0, lt=1)] = 0.0  # a uniform share, who keep their seats
    origin: datetime.date | None = None  # the date of time 0; the unit of time is then the day
    measures: dict[Text, Measure] = Field(default_factory=dict, max_length=MAX_MEASURES)

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _read_dates(cls, values: Any) -> Any:
        if not isinstance(values, Mapping) or values.get("origin") is None:
            return values
        if not (origin := as_date(values["origin"])):
            raise ValueError(
                f"origin is {values['origin']!r}; it must be a date, such as 2020-02-15"
            )
        return {**values, "origin": origin, "measures": in_days(values.get("measures", {}), origin)}

    @model_validator(mode="after")
    def _check_measures(self) -> Self:
        routes = [GENERAL, *self.layers]
        for name, measure in self.measures.items():
            for route in measure.scale:
                if route not in routes:
                    raise ValueError(
                        f"measures.{name}.scale: no route is called {route!r}; the routes are "
                        + ", ".join(routes)
                    )
            if measure.telework and measure.telework.layer not in self.layers:
                raise ValueError(
                    f"measures.{name}.telework.layer is {measure.telework.layer!r}; it must be one "
                    f"of the layers ({', '.join(self.layers) or 'there is none'})"
                )
        return self

    @model_validator(mode="after")
    def _check_network(self) -> Self:
        for name, layer in self.layers.items():
            if layer.mean_degree is not None and self.local_exponent != 1:
                raise ValueError(
                    f"layers.{name}.mean_degree needs local_exponent 1: a sublinear rate belongs "
                    "to a whole group, not to its links"
                )
            others = [other for other, value in self.layers.items() if value.overlap is None]
            if layer.overlap and layer.overlap.layer not in others:
                raise ValueError(
                    f"layers.{name}.overlap.layer is {layer.overlap.layer!r}; it must name another "
                    f"layer, which has no overlap itself ({', '.join(others) or 'there is none'})"
                )
        return self

    @property
    def is_plain(self) -> bool:
        """Whether no layer has overlap or missing links."""
        return all(layer.is_plain for layer in self.layers.values())

    def replace_layer(self, name: str, /, **changes: Any) -> Self:
        """A copy in which some values of one layer are changed."""
        return self.replace(layers={**self.layers, name: self.layers[name].replace(**changes)})

    def replace_measure(self, name: str, /, **changes: Any) -> Self:
        """A copy in which some values of one measure are changed."""
        return self.replace(
            measures={**self.measures, name: {**dict(self.measures[name]), **changes}}
        )

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a model file. The paths of its tables are relative to it."""
        return cls.parse(read_yaml(path), path, folder=Path(path).parent)

    def to_yaml(self) -> str:
        """A model file that needs no other file: size laws are written out as weights."""
        values = self.model_dump(exclude_defaults=True)
        values = {"general_rate": self.general_rate, **values}
        return yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)

    def save(self, path: PathLike) -> None:
        write_text(self.to_yaml(), path)


ModelLike = Model | PathLike


def as_model(model: ModelLike) -> Model:
    """What a public function takes for a model: a ``Model``, or the path of a model file."""
    if isinstance(model, Model):
        return model
    if isinstance(model, str | os.PathLike):
        return Model.load(model)
    raise InputError(
        f"model is {reprlib.repr(model)}; it must be an epilayers.Model or the path of a model file"
    )


def _loaded(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str | os.PathLike):
        return Model.load((info.context or {}).get("folder", Path()) / value)
    return value


ModelEntry = Annotated[Model, BeforeValidator(_loaded)]  # a model's keys, or its file's path
