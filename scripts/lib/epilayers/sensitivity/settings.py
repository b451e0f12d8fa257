"""All that defines an analysis, for the Python function and the workflow alike."""

from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from epilayers.model import Model
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.design import BaseSamples
from epilayers.sensitivity.outputs import ERRORS, FROM_FORMULAS, OUTPUTS, curves_of
from epilayers.support.errors import InputError
from epilayers.support.schema import Fraction, Number, Schema, Whole


def _some_once(outputs: tuple[str, ...]) -> tuple[str, ...]:
    if not outputs or len(set(outputs)) < len(outputs):
        raise ValueError(f"is {list(outputs)}; it must name one output or more, each once")
    return outputs


class Bootstrap(Schema):
    resamples: Whole = Field(ge=10, le=100_000, description="Resamples of the base samples.")
    confidence: Fraction = Field(description="The level of the intervals.")


class Settings(Box):
    outputs: Annotated[tuple[str, ...], AfterValidator(_some_once)] = Field(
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
    def _check_outputs(self) -> Self:
        known = [*OUTPUTS, *curves_of(self.model)]
        for name in self.outputs:
            if name not in known:
                raise ValueError(f"outputs: none is called {name!r}; there are {', '.join(known)}")
        model = self._highest
        if model.import_rate and not {*self.outputs} <= {*FROM_FORMULAS}:
            raise ValueError(
                "outputs: with an import_rate an epidemic never ends; leave it out of the model, "
                f"or ask only for {' and '.join(FROM_FORMULAS)}"
            )
        for name in (name for name in self.outputs if name in ERRORS):
            try:
                model.require_simple(f"{name}, an error of the parsimonious reduction,")
            except InputError as error:
                raise ValueError(f"outputs: {error}") from None
        return self

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        entry = self.inputs.get("epsilon")
        epsilon = entry.high if entry else self.epsilon
        if epsilon >= 1 - (immune := self._highest.arrays.people.immune_share):
            raise ValueError(
                f"epsilon is {epsilon:g}; with immune up to {immune:g} it must be below "
                f"{1 - immune:g}"
            )
        return self

    @property
    def _highest(self) -> Model:
        """The model with every input at the top of its range."""
        return self.model_at({name: entry.high for name, entry in self.ranges.items()})

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...
