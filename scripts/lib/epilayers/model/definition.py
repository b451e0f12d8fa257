"""A model: a disease, its people, the general population, and any number of layers of groups."""

import datetime
import logging
import os
import reprlib
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import yaml
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

import epilayers.model.compiling as compiling
from epilayers.model.arrays import DiseaseArrays, ModelArrays
from epilayers.model.history import NaturalHistory, Period
from epilayers.model.kinds import Contacts, Immune, Kind, check_kinds
from epilayers.model.layers import Layer, Overlap, check_layers  # noqa: F401 (pickles name Overlap)
from epilayers.model.measure_checks import check_measure, doubts
from epilayers.model.measures import Measure, in_days
from epilayers.model.names import GENERAL, KindName, Name, StageName, Text
from epilayers.model.reports import Report, check_report
from epilayers.model.stages import Stage, check_stages
from epilayers.model.timing import as_date
from epilayers.support.bounds import MAX_KINDS, MAX_LAYERS, MAX_MEASURES, MAX_STAGES
from epilayers.support.errors import InputError
from epilayers.support.files import PathLike, write_text
from epilayers.support.schema import Exponent, Number, PositiveRate, Rate, Schema, Shape, Whole
from epilayers.support.yaml_files import read_yaml

# The keys that stand for the stages latent and infectious, and their values when not given.
SHORTHAND = {"recovery_rate": None, "infectious_shape": 1, "latent_rate": None, "latent_shape": 1}
MIN_EPSILON = 1e-15
MAX_REPORTS = 200


class Disease(Schema):
    """The part of the papers' model that is neither a contact rate nor a size law."""

    recovery_rate: PositiveRate = Field(1.0, description="γ: one over the mean infectious period.")
    infectious_shape: Shape = Field(1.0, description="κ: gamma shape of the infectious period.")
    latent_rate: PositiveRate | None = Field(None, description="μ: one over the mean latency.")
    local_exponent: Exponent = Field(1.0, description="θ: a group's rate is λ·S·I^θ.")
    latent_shape: Shape = Field(1.0, description="The gamma shape of the latent period.")

    @model_validator(mode="after")
    def _check_latency(self) -> Self:
        if self.latent_shape != 1 and self.latent_rate is None and self.recovery_rate:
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

    __slots__ = ("_arrays", "_warned")  # no copy and no pickle carries these

    general_rate: Rate
    recovery_rate: PositiveRate | None = None  # type: ignore[assignment]
    layers: dict[Name, Layer] = Field(default_factory=dict, max_length=MAX_LAYERS)
    immune: Immune = 0.0
    origin: datetime.date | None = None  # the date of time 0; the unit of time is then the day
    measures: dict[Text, Measure] = Field(default_factory=dict, max_length=MAX_MEASURES)
    stages: dict[StageName, Stage] = Field(default_factory=dict, max_length=MAX_STAGES)
    import_rate: Rate = 0.0  # at which each susceptible is infected from outside
    kinds: dict[KindName, Kind] = Field(default_factory=dict, max_length=MAX_KINDS)
    contacts: Contacts | None = None
    # The epidemic that the model describes: the defaults of every command.
    population: Annotated[Whole, Field(ge=2, le=10**12)] | None = None
    epsilon: Annotated[Number, Field(ge=0, lt=1)] | None = None
    start: Literal["uniform", "eigenvector"] | None = None
    reports: dict[Text, Report] = Field(default_factory=dict, max_length=MAX_REPORTS)

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _read_dates_and_tables(cls, values: Any, info: ValidationInfo) -> Any:
        if not isinstance(values, Mapping):
            return values
        origin = as_date(values.get("origin"))
        if values.get("origin") is not None and not origin:
            raise ValueError(
                f"origin is {values['origin']!r}; it must be a date, such as 2020-02-15"
            )
        if _names_a_table(values):
            from epilayers.model.people_tables import with_tables_read

            values = with_tables_read(values, (info.context or {}).get("folder", Path()))
        return {**values, "origin": origin, "measures": in_days(values.get("measures", {}), origin)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        kinds = list(self.kinds)
        if self.stages:
            for key in (key for key, unset in SHORTHAND.items() if getattr(self, key) != unset):
                raise ValueError(_both_forms(key))
            check_stages(self.stages, kinds, [GENERAL, *self.layers])
        elif self.recovery_rate is None:
            raise ValueError("recovery_rate is missing; give it, or the disease's stages")
        check_layers(self.layers, kinds, self.local_exponent)
        if kinds or self.contacts is not None:
            check_kinds(self.kinds, self.contacts, self.layers)
        for name, measure in self.measures.items():
            key = f"measures.{name}"
            check_measure(key, measure, self._disease(), kinds, self.layers, self.population)
        for name, report in self.reports.items():
            check_report(name, report, self._disease().stages, kinds, self.origin is not None)
        if self.epsilon is not None:
            self.check_epsilon(self.epsilon)
        return self

    def check_epsilon(self, epsilon: float) -> None:
        """The initial cases are among the non-immune. Only imports can do without them."""
        left = 1 - self.arrays.people.immune_share
        if not (MIN_EPSILON <= epsilon < left - MIN_EPSILON or (epsilon == 0 and self.import_rate)):
            raise InputError(
                f"epsilon is {epsilon:g}; it must be from {MIN_EPSILON:g} to below {left:g}"
                + (", the share who are not immune" if left < 1 else "")
            )

    @property
    def arrays(self) -> ModelArrays:
        """The model as every engine reads it."""
        try:
            return object.__getattribute__(self, "_arrays")
        except AttributeError:
            object.__setattr__(self, "_arrays", arrays := self._compiled())
            return arrays

    def _disease(self) -> DiseaseArrays:
        factors = tuple(kind.infectivity for kind in self.kinds.values()) or (1.0,)
        if self.stages:
            stages, routes = tuple(self.stages.items()), (GENERAL, *self.layers)
            return compiling.staged_disease(stages, tuple(self.kinds), factors, routes)
        latent = self.latent_rate, self.latent_shape
        infectious = self.recovery_rate or 1.0, self.infectious_shape
        return compiling.shorthand_disease(latent, infectious, factors, len(self.layers) + 1)

    def _compiled(self) -> ModelArrays:
        disease, kinds, routes = self._disease(), tuple(self.kinds), (GENERAL, *self.layers)
        return ModelArrays(
            disease,
            compiling.people_arrays(self.kinds, self.contacts, self.immune, self.layers),
            tuple(compiling.layer_arrays(name, x, kinds) for name, x in self.layers.items()),
            routes,
            self.general_rate,
            self.import_rate,
            self.local_exponent,
            compiling.quarantine_arrays(self.measures, disease.stages, routes),
            treats_all_alike=not self._keys_that_single_out(disease),
        )

    def _keys_that_single_out(self, disease: DiseaseArrays) -> list[str]:
        """What the papers' model lacks, apart from stages and kinds themselves."""
        keys = ["import_rate"] if self.import_rate else []
        for name, layer in self.layers.items():
            keys += [f"layers.{name}.members"] if layer.members != 1 else []
            keys += [f"layers.{name}.compositions"] if layer.compositions else []
        for name, measure in self.measures.items():
            used = [key for key in ("stages", "kinds", "quarantine") if getattr(measure, key)]
            for key, threshold in measure.thresholds.items():
                if (disease.gauge(threshold.stage) != disease.infectious).any():
                    used.append(f"{key}.{threshold.stage}")
            keys += [f"measures.{name}.{key}" for key in used]
        return keys

    def require_simple(self, what: str) -> NaturalHistory:
        """The papers' disease among interchangeable people; refuse ``what`` for any other model."""
        arrays = self.arrays
        if arrays.is_simple and arrays.disease.simple:
            return arrays.disease.simple
        keys = self._keys_that_single_out(arrays.disease)
        key = keys[0] if keys else "kinds" if self.kinds else "these stages"
        raise InputError(
            f"{what} does not support {key}; it takes an optional latency and one infectious "
            "period, among people who are all alike"
        )

    @property
    def history(self) -> NaturalHistory:
        return self.require_simple("history")

    @property
    def is_plain(self) -> bool:
        """Whether no layer has overlap or missing links."""
        return all(layer.is_plain for layer in self.layers.values())

    def warned(self) -> Self:
        """The model, having logged once each setting that does not do what it seems to."""
        if self.measures and not hasattr(self, "_warned"):
            object.__setattr__(self, "_warned", True)
            for name, measure in self.measures.items():
                for doubt in doubts(f"measures.{name}", measure, self.arrays.disease, self.layers):
                    logging.getLogger("epilayers").warning("%s", doubt)
        return self

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> Self:
        """A validated copy with some keys changed, or some numbers by their dotted names.

        For example ``model.replace({"household.rate": 0.2}, immune=0.1)``.
        """
        keys = {**(changes or {}), **keys}
        numbers = {name: keys.pop(name) for name in list(keys) if "." in name}
        model = super().replace(**keys)
        if not numbers:
            return model
        from epilayers.model.numbers import replaced

        return type(self)(**replaced(model, numbers).model_dump())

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
        values = read_yaml(path)
        model = cls.parse(values, path, folder=Path(path).parent)
        if model.stages and (keys := [key for key in SHORTHAND if values.get(key) is not None]):
            raise InputError(f"{path}: {_both_forms(keys[0])}")  # even at its default
        return model.warned()

    def to_yaml(self) -> str:
        """A model file that needs no other file: tables are written out as numbers."""
        values = self.model_dump(exclude_defaults=True)
        first = ("general_rate", *Disease.model_fields, "stages", "kinds", "contacts")
        values = {key: values[key] for key in first if key in values} | values
        return yaml.safe_dump(values, sort_keys=False, default_flow_style=None, allow_unicode=True)

    def _repr_markdown_(self) -> str:
        return f"```yaml\n{self.to_yaml()}```"

    def save(self, path: PathLike) -> None:
        write_text(self.to_yaml(), path)


def _both_forms(key: str) -> str:
    return (
        f"{key} and stages are both given; {key} is shorthand for the stages latent and "
        "infectious, so keep one of the two forms"
    )


def _names_a_table(values: Mapping[str, Any]) -> bool:
    layers = values.get("layers")
    entries = [values.get("contacts")]
    if isinstance(layers, Mapping):
        entries += [x.get("compositions") for x in layers.values() if isinstance(x, Mapping)]
    return any(
        isinstance(entry, str | os.PathLike)
        or (isinstance(entry, Mapping) and "table" in entry)
        or hasattr(entry, "iterrows")  # a DataFrame
        for entry in entries
    )


ModelLike = Model | PathLike


def as_model(model: ModelLike) -> Model:
    """What a public function takes for a model: a ``Model``, or the path of a model file."""
    if isinstance(model, Model):
        return model.warned()
    if isinstance(model, str | os.PathLike):
        return Model.load(model)
    raise InputError(
        f"model is {reprlib.repr(model)}; it must be an epilayers.Model or the path of a model file"
    )


def _loaded(value: Any, info: ValidationInfo) -> Any:
    if isinstance(value, str | os.PathLike):
        return Model.load((info.context or {}).get("folder", Path()) / value)
    return value


# A model's keys, or its file's path.
ModelEntry = Annotated[Model, BeforeValidator(_loaded), AfterValidator(Model.warned)]
