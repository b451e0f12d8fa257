"""All that defines an analysis, for the Python function and the workflow alike."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import BaseSamples
from epilayers.sensitivity.outputs import Output
from epilayers.support.schema import Fraction, Number, Schema, Whole


def _some_once(outputs: tuple[str, ...]) -> tuple[str, ...]:
    if not outputs or len(set(outputs)) < len(outputs):
        raise ValueError(f"is {list(outputs)}; it must name one output or more, each once")
    return outputs


class Bootstrap(Schema):
    resamples: Whole = Field(ge=10, le=100_000, description="Resamples of the base samples.")
    confidence: Fraction = Field(description="The level of the intervals.")


class Settings(Box):
    outputs: Annotated[tuple[Output, ...], AfterValidator(_some_once)] = Field(
        description="What is analysed. An error is the parsimonious reduction less the limit."
    )
    epsilon: Number = Field(ge=1e-9, lt=1, description="ε: the share infectious at time 0.")
    tolerance: Number = Field(
        ge=1e-9,
        le=0.01,
        description="The limit's relative accuracy. An output that varies by less is constant.",
    )
    base_samples: BaseSamples = Field(
        description="A power of two. With D inputs that vary, each costs D + 2 evaluations."
    )
    second_order: bool = Field(
        description="Whether to estimate the effects of pairs too, at 2D + 2 evaluations a sample."
    )
    bootstrap: Bootstrap = Field(description="The intervals. A change evaluates nothing again.")

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        entry = self.inputs.get("immune")
        if self.epsilon >= 1 - (immune := entry.high if entry else self.model.immune):
            raise ValueError(
                f"epsilon is {self.epsilon:g}; with immune up to {immune:g} it must be below "
                f"{1 - immune:g}"
            )
        return self

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...
