"""The ``footprint`` section."""

from typing import Annotated, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, field_validator, model_validator

from epilayers.model.laws.entry import Sizes
from epilayers.model.laws.mixtures import check_moments, variance_range
from epilayers.support.fields import Population, Runs
from epilayers.support.schema import (
    Exponent,
    Fraction,
    Number,
    PositiveRate,
    Rate,
    Schema,
    Shape,
    Whole,
)

PAPER_SCENARIOS = tuple(str(number) for number in range(1, 12))

Value = TypeVar("Value")


def _distinct(values: list[float]) -> list[float]:
    if len(set(values)) < len(values):
        raise ValueError(f"is {values}; no value may appear twice")
    return values


Several = Annotated[list[Value], Field(min_length=1, max_length=20), AfterValidator(_distinct)]
ScenarioName = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,40}$")]


class LawSet(Schema):
    count: Whole = Field(ge=1, le=100_000, description="The number of random workplace laws.")
    mean: tuple[Number, Number] = Field(description="The least and the greatest mean.")
    variance: tuple[Number, Number] = Field(
        description="The least and the greatest variance; a law keeps within what its mean allows."
    )
    largest: Whole = Field(ge=2, le=1000, description="The largest workplace.")

    @model_validator(mode="after")
    def _check_reach(self) -> Self:
        for key in ("mean", "variance"):
            low, high = getattr(self, key)
            if not 0 <= low <= high:
                raise ValueError(f"{key} is [{low:g}, {high:g}]; it must rise, from 0 or more")
        for mean in self.mean:
            least = variance_range(mean, self.largest)[0]
            check_moments(mean, min(max(least, self.variance[0]), self.variance[1]), self.largest)
        return self


class Scenario(Schema):
    general_rate: Annotated[Rate, Field(gt=0)] = Field(description="β, at a recovery rate of 1.")
    household_rate: Rate = Field(description="λ_H.")
    workplace_share: Fraction | None = Field(
        None, description="The share of infections in workplaces, for which λ_W is solved."
    )
    workplace_rate: Rate | None = Field(None, description="λ_W; it overrides `workplace_share`.")

    @model_validator(mode="after")
    def _check_workplace(self) -> Self:
        if self.workplace_share is None and self.workplace_rate is None:
            raise ValueError("workplace_share or workplace_rate is missing")
        return self


class SizeFour(Schema):
    population: Population = Field(description="N.")
    runs: Runs = Field(description="Runs for each point of the grid.")
    general_rates: Several[Rate] = Field(description="The grid of β.")
    local_rates: Several[Rate] = Field(description="The grid of λ_H, and of λ_W.")
    infectious_shapes: Several[Shape] = Field(description="κ of the gamma periods.")
    latent_rates: Several[PositiveRate] = Field(description="μ of the SEIR models.")


class FootprintConfig(Schema):
    population: Population = Field(description="N.")
    runs: Runs = Field(description="Runs for each size law and scenario.")
    household_sizes: Sizes = Field(description="The household law, as in a model file.")
    workplace_sizes: Sizes = Field(description="The reference workplace law, likewise.")
    law_sets: dict[Literal["A", "B", "C"], LawSet] = Field(
        min_length=3, description="Sets A, B and C of random workplace laws."
    )
    scenarios: dict[ScenarioName, Scenario] = Field(
        max_length=100, description="Scenarios 1 to 11. Others join the figures of all scenarios."
    )
    local_exponent: Exponent = Field(description="θ of the sublinear figures.")
    infectious_shapes: Annotated[Several[Shape], Field(min_length=2, max_length=2)] = Field(
        description="κ of `reduction_error_gamma_half`, and of `reduction_error_gamma_two`."
    )
    latent_rates: Several[PositiveRate] = Field(description="μ of the SEIR figures.")
    telework_steps: Whole = Field(
        ge=2, le=1000, description="Telework rates that are simulated, for each strategy."
    )
    trajectory_runs: Whole = Field(
        ge=1, le=1000, description="Outbreaks in `reduction_trajectories`."
    )
    size_four: SizeFour = Field(description="The figures in which every group has size 4.")

    @field_validator("scenarios")
    @classmethod
    def _check_scenarios(cls, scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
        for name in PAPER_SCENARIOS:
            if name not in scenarios:
                raise ValueError(f"scenario {name} is missing; the figures need 1 to 11")
        others = sorted(set(scenarios) - set(PAPER_SCENARIOS))
        return {name: scenarios[name] for name in (*PAPER_SCENARIOS, *others)}
