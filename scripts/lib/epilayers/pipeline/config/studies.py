"""The ``studies`` section: the user's own models."""

import hashlib
import math
import re
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from epilayers.model import TELEWORK_LAYER, ModelEntry, Text
from epilayers.pipeline.config.variants import Variant, variant_models
from epilayers.support.fields import Population, Runs
from epilayers.support.schema import Fraction, Number, Schema


class Study(Schema):
    model: ModelEntry = Field(description="The path of a model file, or its keys.")
    population: Population = Field(100_000, description="N.")
    runs: Runs = Field(200, description="Runs from one case, for the simulated outbreaks.")
    trajectory_runs: Annotated[Runs, Field(le=1000)] = Field(20, description="Runs that are drawn.")
    epsilon: Fraction = Field(0.005, description="The share infectious when those start.")
    telework_layer: str | None = Field(
        None, description="The layer that telework thins; by default `workplace`, if there is one."
    )
    target: Annotated[Number, Field(gt=0)] = Field(1.0, description="The R that telework aims at.")
    variants: dict[Text, Variant | None] = Field(
        default_factory=dict,
        max_length=10,
        description="By name: for each measure that differs, its changed keys, or null to drop it.",
    )

    @model_validator(mode="after")
    def _check_variants(self) -> Self:
        variant_models(self.model, self.variants)
        return self

    @model_validator(mode="after")
    def _check_layer(self) -> Self:
        if self.telework_layer not in (None, *self.model.layers):
            raise ValueError(
                f"telework_layer is {self.telework_layer!r}; it must be one of the model's layers "
                f"({', '.join(self.model.layers) or 'it has none'})"
            )
        return self

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        left = 1 - self.model.immune
        if self.epsilon >= left or left * self.population < 2:
            raise ValueError(
                f"with immune {self.model.immune:g}, epsilon must be below {left:g} "
                f"and population at least {math.ceil(2 / left):,}"
            )
        return self

    @property
    def has_measures(self) -> bool:
        return bool(self.model.measures) or any(self.variants.values())

    @property
    def thinned_layer(self) -> str | None:
        default = TELEWORK_LAYER if TELEWORK_LAYER in self.model.layers else None
        return self.telework_layer or default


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
