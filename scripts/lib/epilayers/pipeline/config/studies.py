"""The ``studies`` section: the user's own models."""

import hashlib
import math
import re
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, model_validator

from epilayers.comparison.question import Question
from epilayers.fitting.file import as_problem
from epilayers.fitting.problem import Problem
from epilayers.model import TELEWORK_LAYER, Model, ModelEntry, Text
from epilayers.model.variants import Variant
from epilayers.pipeline.config.decisions import ForecastKeys, with_comparison_read
from epilayers.simulation.endless import why_endless
from epilayers.studies.subject import EPSILON
from epilayers.studies.variants import as_read
from epilayers.support.bounds import MAX_POPULATION
from epilayers.support.errors import InputError
from epilayers.support.fields import Population, Runs
from epilayers.support.schema import Fraction, Number, Schema


def _read_fit(value: Any, info: ValidationInfo) -> Any:
    """The data are taken in, so that a rule's params change when they do, and only then."""
    if isinstance(value, str):
        return as_problem((info.context or {}).get("folder", Path()) / value)
    return value


class Study(Schema):
    model: ModelEntry | None = Field(None, description="The path of a model file, or its keys.")
    fit: Annotated[Problem | None, BeforeValidator(_read_fit)] = Field(
        None, description="In place of `model`: the path of a fit file."
    )
    population: Population | None = Field(
        None, description="N of the runs; by default the model's or the fit's, or 100,000."
    )
    runs: Runs | None = Field(
        None,
        description="Runs from one case, for the simulated outbreaks; by default 200, or fewer "
        "among over a million people.",
    )
    trajectory_runs: Annotated[Runs, Field(le=1000)] | None = Field(
        None, description="Runs that are drawn; by default 20, or fewer among over 5 million."
    )
    epsilon: Fraction | None = Field(
        None,
        description="The share infectious when those and the limit start; by default the model's "
        "or the fit's, or 0.005.",
    )
    t_max: Annotated[Number, Field(gt=0, le=1e6)] | None = Field(
        None, description="When the epidemics are cut off. Imports and waning need it."
    )
    telework_layer: str | None = Field(
        None, description="The layer that telework thins; by default `workplace`, if there is one."
    )
    target: Annotated[Number, Field(gt=0)] = Field(1.0, description="The R that telework aims at.")
    variants: dict[Text, Variant | None] = Field(
        default_factory=dict,
        max_length=10,
        description="By name: the changed keys of each measure that differs, or null to drop it; "
        "and the value of each number that differs.",
    )
    comparison: dict[str, Any] | None = Field(
        None, description="The path of a comparison file; or its keys, which amend any `file`."
    )
    forecast: ForecastKeys | None = Field(None, description="A forecast of the model or the fit.")

    @model_validator(mode="before")
    @classmethod
    def _read_comparison(cls, values: Any, info: ValidationInfo) -> Any:
        if not isinstance(values, dict) or values.get("comparison") is None:
            return values
        return with_comparison_read(values, (info.context or {}).get("folder", Path()))

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if (self.model is None) == (self.fit is None):
            raise ValueError("give one of model and fit; a fit file names its own model")
        return self

    @model_validator(mode="after")
    def _check_variants(self) -> Self:
        self.variants.update(as_read(self.outline, self.variants))
        return self

    @model_validator(mode="after")
    def _check_layer(self) -> Self:
        if self.telework_layer not in (None, *self.outline.layers):
            raise ValueError(
                f"telework_layer is {self.telework_layer!r}; it must be one of the model's layers "
                f"({', '.join(self.outline.layers) or 'it has none'})"
            )
        if self.telework_layer and (reason := self._why_no_telework(self.telework_layer)):
            raise ValueError(f"telework_layer is {self.telework_layer!r}, but {reason}")
        return self

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        immune, epsilon = self.outline.arrays.people.immune_share, self.epsilon
        left, population = 1 - immune, self.scale["population"]
        if epsilon is None and not (self.fit and self.fit.series):
            epsilon = EPSILON if self.outline.epsilon is None else self.outline.epsilon
        if (epsilon or 0) >= left or left * population < 2:
            raise ValueError(
                f"with immune {immune:g}, epsilon must be below {left:g} "
                f"and population at least {math.ceil(2 / left):,}"
            )
        return self

    @model_validator(mode="after")
    def _check_end(self) -> Self:
        imports = self.fit and "import_rate" in self.fit.parameters
        if not self.t_max and (cause := "an import_rate" if imports else why_endless(self.outline)):
            raise ValueError(
                f"t_max is missing; the model has {cause}, so its epidemic may never end. Give "
                "the time at which to stop"
            )
        return self

    @model_validator(mode="after")
    def _check_comparison(self) -> Self:
        if self.comparison is not None:
            self.comparison.update(self.question().model_dump(mode="json", exclude={"model"}))
        return self

    @model_validator(mode="after")
    def _check_forecast(self) -> Self:
        if self.forecast and self.forecast.draws and self.fit:
            raise ValueError("forecast.draws cannot be given with a fit, which has its own")
        if self.forecast:
            try:
                self.forecast.check(self._stated_outline())
            except InputError as error:
                raise InputError(f"forecast: {error}") from None
        return self

    def question(self) -> Question:
        """The comparison, before any fit has moved the model's numbers."""
        keys = {"model": self._stated_outline(), **self.keys_of("comparison")}
        return Question.parse(keys, "comparison")

    def keys_of(self, question: str) -> dict[str, Any]:
        """Of the "comparison" or the "forecast", but for the draws."""
        return {key: x for key, x in dict(getattr(self, question)).items() if key != "draws"}

    def draws_file(self, question: str) -> str | None:
        return dict(getattr(self, question)).get("draws")

    @property
    def subject(self) -> dict[str, Any]:
        """The model of the comparison and the forecast, as plain data: see ``stated_model``."""
        return {**self.settings("model"), "stated": self._stated()}

    def _stated(self) -> dict[str, Any]:
        """The study's population is that of its runs, and serves only a model that has none."""
        population = None if self.outline.population else self.population
        given = {"population": population, "epsilon": self.epsilon}
        return {key: value for key, value in given.items() if value is not None}

    def _stated_outline(self) -> Model:
        """Until a fit has estimated ε, a value from the middle of its range stands in for it."""
        bounds = self.fit.bounds.get("epsilon") if self.fit else None
        guess = {"epsilon": bounds.at(0.5)} if bounds else {}
        return self.outline.replace(**guess | self._stated())

    @property
    def scale(self) -> dict[str, int]:
        """``population``, ``runs`` and ``trajectory_runs``, with their defaults worked out."""
        size = self.population or min(self.outline.population or 100_000, MAX_POPULATION)
        return {
            "population": size,
            "runs": self.runs or max(min(200, 200_000_000 // size), 10),
            "trajectory_runs": self.trajectory_runs or max(min(20, 100_000_000 // size), 3),
        }

    def settings(self, *keys: str) -> dict[str, Any]:
        """These keys as plain data, for a rule's params."""
        plain = self.model_dump(mode="json", include=set(keys))
        return plain | {key: value for key, value in self.scale.items() if key in keys}

    @property
    def outline(self) -> Model:
        """The model, before any fit has moved its numbers."""
        model = self.fit.model if self.fit else self.model
        assert model
        return model

    @property
    def has_measures(self) -> bool:
        return bool(self.outline.measures) or any(self.variants.values())

    @property
    def thinned_layer(self) -> str | None:
        name = self.telework_layer or TELEWORK_LAYER
        return name if name in self.outline.layers and not self._why_no_telework(name) else None

    def _why_no_telework(self, layer: str) -> str | None:
        if self.outline.layers[layer].compositions:
            return "it has compositions, and telework needs a layer with sizes"
        arrays = self.outline.arrays
        if arrays.local_exponent != 1 and not arrays.disease.simple:
            return "the formulas do not support local_exponent with stages or kinds"
        return None


def _long_form(studies: Any) -> Any:
    """A path stands for a study with default settings, and a list for studies named by file."""
    if isinstance(studies, list) and all(isinstance(path, str) for path in studies):
        named = {Path(path).stem: path for path in studies}
        if len(named) < len(studies):
            raise ValueError("two files have the same name; write 'name: path' for each instead")
        studies = named
    if not isinstance(studies, dict):
        return {} if studies is None else studies
    return {
        name: {"model": study} if isinstance(study, str) else study
        for name, study in studies.items()
        if study is not None
    }


Studies = Annotated[dict[Text, Study], Field(max_length=1000), BeforeValidator(_long_form)]


def file_stem(name: str) -> str:
    """A study's name in paths. One that is not safe on every file system gets a hash."""
    safe = re.sub(r"[^a-z0-9_-]+", "-", name.lower())
    if safe == name:
        return name
    return f"{safe[:40].strip('-')}-{hashlib.sha256(name.encode()).hexdigest()[:8]}"
