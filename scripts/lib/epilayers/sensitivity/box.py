"""A model with uncertain inputs, and the model that stands at each point of their box."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from epilayers.model import Model, ModelEntry
from epilayers.model.numbers import ABOUT_NAMES, check_numbers, perturbed_layers, with_numbers
from epilayers.model.numbers import SIZE_KEYS as SIZE_KEYS
from epilayers.sensitivity.ranges import Input, Range
from epilayers.support.errors import InputError
from epilayers.support.schema import Schema


def _without_nulls(inputs: dict[str, Range | None]) -> dict[str, Range | None]:
    return {name: entry for name, entry in inputs.items() if entry is not None}


class Box(Schema):
    """Every point of a box is a valid model: that is checked when the box is made."""

    model: ModelEntry = Field(
        description="The natural history, the reference size laws, and each value that is no "
        "input, as the keys of a model file or its path."
    )
    inputs: Annotated[dict[str, Input | None], AfterValidator(_without_nulls)] = Field(
        description="By name: a range, a fixed number, or null to keep the model's value. "
        + ABOUT_NAMES
    )

    @property
    def ranges(self) -> dict[str, Range]:
        """The inputs that vary."""
        return {name: entry for name, entry in self.inputs.items() if entry and entry.varies}

    @property
    def perturbed_layers(self) -> list[str]:
        """The layers whose size law is moved to a mean and a variance."""
        return perturbed_layers(self.model, self.inputs)

    def model_at(self, point: Mapping[str, float]) -> Model:
        """The plain model for these values of the inputs that vary. It is not validated again."""
        values = {**{name: entry.low for name, entry in self.inputs.items() if entry}, **point}
        model = with_numbers(self.model, values)
        for name, layer in model.layers.items():
            if layer.mean_degree or layer.overlap:
                model.layers[name] = layer.model_copy(update={"mean_degree": None, "overlap": None})
        return model

    @model_validator(mode="after")
    def _check(self) -> Self:
        ends = {name: (entry.low, entry.high) for name, entry in self.inputs.items() if entry}
        try:
            check_numbers(self.model, ends, "input")
        except InputError as error:
            raise ValueError(f"inputs: {error}") from None
        if not self.ranges:
            raise ValueError("inputs: nothing varies; give at least one input a range")
        return self
