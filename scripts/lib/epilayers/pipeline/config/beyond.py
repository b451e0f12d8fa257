"""The ``beyond`` section."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from epilayers.pipeline.config.footprint import Several
from epilayers.support.schema import Fraction, Number, Schema, Whole

Duration = Annotated[Number, Field(ge=1e-3, le=1e6)]


class BeyondConfig(Schema):
    epsilon: Annotated[Number, Field(ge=1e-9, lt=1)] = Field(
        1e-4, description="The share infectious at time 0, in the figures of temporary telework."
    )
    thresholds: Several[Fraction] = Field(
        [0.001, 0.003, 0.01, 0.02, 0.04],
        description="The shares infectious at which telework starts, in `telework_timing`.",
    )
    durations: Several[Duration] = Field(
        [1, 2, 4, 8, 16, 32], description="How long it lasts there, in mean infectious periods."
    )
    telework_rate: Fraction = Field(0.6, description="Its rate there, by the linear strategy.")
    compared_threshold: Fraction = Field(
        0.01, description="When it starts in `temporary_telework`."
    )
    compared_durations: Several[Duration] = Field(
        [2, 8, 32], description="How long it lasts there."
    )
    steps: Whole = Field(
        8,
        ge=3,
        le=200,
        description="Its evenly spread rates there, for each strategy. More are added around a "
        "rate that does best.",
    )

    @model_validator(mode="after")
    def _check_start(self) -> Self:
        if self.epsilon > (least := min(*self.thresholds, self.compared_threshold)):
            raise ValueError(
                f"epsilon is {self.epsilon:g}; it must not exceed a threshold, {least:g}"
            )
        return self
