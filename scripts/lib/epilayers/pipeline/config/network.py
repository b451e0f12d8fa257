"""The ``network`` section."""

from collections import Counter
from typing import Annotated, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from epilayers.model import Name
from epilayers.support.bounds import MAX_GROUP_SIZE, MAX_RUNS
from epilayers.support.fields import Points, Population
from epilayers.support.schema import Fraction, Number, Probability, Schema, Whole

Degree = Annotated[Number, Field(ge=1e-6, le=MAX_GROUP_SIZE)]


def _named_scenarios(entries: object) -> object:
    """Scenario 1 is the name "1". A null takes a setting out."""
    if not isinstance(entries, dict):
        return entries
    names = {label: str(name) for label, name in entries.items() if name is not None}
    for name, count in Counter(names.values()).items():
        if count > 1:
            raise ValueError(f"scenario {name} has {count} labels; set all but one to null")
    return names


def _axis(values: tuple[float, ...]) -> tuple[float, ...]:
    if not 1 <= len(set(values)) == len(values) <= 20:
        raise ValueError(f"is {list(values)}; it must hold 1 to 20 different values")
    return values


class ExampleConfig(Schema):
    workplaces: Whole = Field(ge=2, le=6, description="Workplaces in the drawing.")
    workplace_size: Whole = Field(ge=6, le=30, description="People in each.")
    overlap: Probability = Field(description="q, in the panels with overlap.")
    mean_degree: Degree = Field(description="d, in the panels with thinned workplaces.")


class NetworkConfig(Schema):
    scenarios: Annotated[dict[Name, str], BeforeValidator(_named_scenarios)] = Field(
        min_length=1,
        max_length=12,
        description="For each label, a scenario of the `footprint` section; null leaves it out.",
    )
    overlaps: Annotated[tuple[Probability, ...], AfterValidator(_axis)] = Field(
        description="q: Binomial(n, q) members of a household of n share a workplace."
    )
    mean_degrees: Annotated[tuple[Degree, ...], AfterValidator(_axis)] = Field(
        description="d: two people in a workplace of n are linked with chance min(1, d/(n − 1))."
    )
    population: Population = Field(description="N.")
    epsilon: Fraction = Field(description="ε: the share infectious at time 0.")
    runs: Whole = Field(ge=2, le=MAX_RUNS, description="Epidemics for each scenario, q and d.")
    drawn_runs: Whole = Field(
        ge=1, le=1000, description="Trajectories for each corner of the grid."
    )
    points: Points = Field(description="Times in each trajectory.")
    example: ExampleConfig = Field(description="The small population of `network_examples`.")

    @model_validator(mode="after")
    def _check_cases(self) -> Self:
        if round(self.epsilon * self.population) < 1:
            raise ValueError(
                f"epsilon is {self.epsilon:g}, which is no case at all among {self.population:,} "
                "people; raise epsilon or population"
            )
        return self
