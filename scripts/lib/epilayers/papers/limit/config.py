"""The ``limit`` section."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from epilayers.model.laws.entry import Sizes
from epilayers.support.fields import Population
from epilayers.support.schema import Number, PositiveRate, Rate, Schema, Shape, Whole

Share = Annotated[Number, Field(ge=1e-9, le=0.5)]
Time = Annotated[Number, Field(ge=1e-9, le=1e12)]
Drawn = Annotated[Whole, Field(ge=2, le=1000)]


def _distinct(values: tuple[object, ...]) -> tuple[object, ...]:
    if len(set(values)) < len(values):
        raise ValueError("a value is repeated; each must be different")
    return values


_DISTINCT = AfterValidator(_distinct)
Shares = Annotated[tuple[Share, ...], Field(min_length=1, max_length=4), _DISTINCT]


class Rates(Schema):
    general: Rate = Field(description="β.")
    household: Rate = Field(description="λ of households.")
    workplace: Rate = Field(description="λ of workplaces.")


class Setting(Schema):
    household_sizes: Sizes = Field(description="A bundled law, weights, or a table.")
    workplace_sizes: Sizes = Field(description="The same, for workplaces.")
    recovery_rate: PositiveRate = Field(description="γ.")
    population: Population = Field(description="N.")
    points: Whole = Field(ge=10, le=2001, description="Times in each trajectory.")


class Epidemic(Schema):
    rates: Rates = Field(description="The contact rates.")
    t_max: Time = Field(description="The last time drawn.")


class ComparisonConfig(Schema):
    epidemics: Annotated[tuple[Epidemic, ...], _DISTINCT] = Field(
        min_length=1,
        max_length=3,
        description="The epidemics of `limit_vs_simulation`, each with `rates` and `t_max`. The "
        "first is also that of `ebcm_comparison`.",
    )
    epsilons: Shares = Field(description="The values of ε in `limit_vs_simulation`.")
    edge_based_epsilons: Shares = Field(description="The values of ε in `ebcm_comparison`.")
    align: Share = Field(description="For a smaller ε, time 0 is when i first reaches this.")
    runs: Drawn = Field(description="Simulations in each panel.")


class SingleCaseConfig(Epidemic):
    t_min: Number = Field(le=0, ge=-1e12, description="The first time drawn.")
    epsilon: Share = Field(description="The share infectious at which each limit starts.")
    align: Share = Field(description="Time 0 is when i first reaches this.")
    outbreaks: Drawn = Field(description="Simulations that reach `align`.")
    start_runs: Whole = Field(ge=1, le=50_000, description="Simulations in the averaged start.")

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.align < self.epsilon:
            raise ValueError(f"align is {self.align:g}; it must be at least epsilon")
        return self


class ScenariosConfig(Schema):
    epsilon: Share = Field(description="ε.")
    families: dict[
        Annotated[str, Field(min_length=1, max_length=100)],
        Annotated[tuple[Rates, ...], Field(min_length=1, max_length=8)] | None,
    ] = Field(
        max_length=6,
        description="For each label, a list of `general`, `household` and `workplace` rates; null "
        "leaves it out.",
    )

    @model_validator(mode="after")
    def _check_any(self) -> Self:
        if not any(self.families.values()):
            raise ValueError("families holds no scenario; it needs at least one")
        return self


class TimingConfig(Schema):
    fixed_horizon: Time = Field(description="The second horizon of `runtime_ratios`.")
    edge_based_horizon: Time = Field(description="The horizon of `ebcm_runtime`.")
    tolerance: Number = Field(ge=1e-11, le=0.01, description="Of each timed solution.")
    calls: Whole = Field(ge=1, le=10_000, description="Solutions or simulations in a measurement.")
    repeats: Whole = Field(ge=1, le=100, description="Measurements of each.")


class ConvergenceConfig(Schema):
    rates: Rates = Field(description="The contact rates.")
    epsilon: Share = Field(description="ε.")
    populations: Annotated[tuple[Population, ...], _DISTINCT] = Field(
        min_length=2, max_length=20, description="The values of N."
    )
    runs: Drawn = Field(description="Simulations for each N and natural history.")
    infectious_shapes: Annotated[tuple[Shape, ...], _DISTINCT] = Field(
        min_length=1, max_length=4, description="κ of each SIR; 1 is exponential."
    )
    latent_rates: Annotated[tuple[PositiveRate, ...], _DISTINCT] = Field(
        max_length=3, description="μ of each SEIR."
    )
    tolerance: Number = Field(
        ge=5e-5, le=0.01, description="The standard error of a limit that needs the ensemble."
    )


class FluctuationsConfig(Schema):
    rates: Rates = Field(
        Rates(general=0.125, household=1.5, workplace=0.00115), description="The contact rates."
    )
    epsilon: Share = Field(0.01, description="ε.")
    t_max: Time = Field(60, description="The last time drawn.")
    populations: Annotated[tuple[Population, ...], _DISTINCT] = Field(
        (10_000, 100_000, 1_000_000), min_length=2, max_length=6, description="The values of N."
    )
    runs: Whole = Field(
        120,
        ge=8,
        le=500,
        description="Simulations of the largest N. One that is k times smaller gets √k times as "
        "many, up to 10 times.",
    )


class LimitConfig(Schema):
    setting: Setting = Field(description="What all its figures share.")
    comparison: ComparisonConfig = Field(description="Figures 2 and S1.")
    single_case: SingleCaseConfig = Field(description="Figure 3.")
    scenarios: ScenariosConfig = Field(description="Figure A1 and Table A1.")
    timing: TimingConfig = Field(description="Figure A2 and Table S1.")
    convergence: ConvergenceConfig = Field(description="`limit_convergence`.")
    fluctuations: FluctuationsConfig = Field(
        FluctuationsConfig.model_validate({}), description="`gaussian_fluctuations`."
    )

    @model_validator(mode="after")
    def _check_cases(self) -> Self:
        size, comparison = self.setting.population, self.comparison
        for key, epsilon, population in (
            ("comparison.epsilons", min(comparison.epsilons), size),
            ("comparison.edge_based_epsilons", min(comparison.edge_based_epsilons), size),
            ("scenarios.epsilon", self.scenarios.epsilon, size),
            ("convergence.epsilon", self.convergence.epsilon, min(self.convergence.populations)),
            ("fluctuations.epsilon", self.fluctuations.epsilon, min(self.fluctuations.populations)),
        ):
            if round(epsilon * population) < 1:
                raise ValueError(
                    f"{key} has {epsilon:g}, which is no case at all among {population:,} people; "
                    "raise it or the population"
                )
        return self
