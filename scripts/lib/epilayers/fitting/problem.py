"""What is to be fitted, with its data inlined. It dumps to plain data, and is checked on entry."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from epilayers.fitting.scope import refuse_coupled_layers, refuse_unlike_kinds
from epilayers.model import Model
from epilayers.model.numbers import check_numbers, number_names, perturbed_layers, with_numbers
from epilayers.support.errors import InputError
from epilayers.support.interval import Interval
from epilayers.support.schema import Number, Schema, Whole

MAX_MEMBERS = 100  # beyond it, the quadrature over a period would need a finer step
MAX_ROWS = 3000
_WIDE = 100  # a range whose ends are this many times apart is taken on a log scale


class Bounds(Interval):
    """The range of a parameter. With equal ends it is fixed."""

    law: Literal["uniform", "log-uniform"] | None = None  # of draws, where the data say nothing

    def at(self, position: float) -> float:
        """The value at a position from 0 to 1."""
        if self.law == "log-uniform" or (not self.law and 0 < _WIDE * self.low <= self.high):
            value = self.low * math.exp(position * math.log(self.high / self.low))
        else:
            value = self.low + position * (self.high - self.low)
        return self.high if position >= 1 else min(float(value), self.high)


def spelled_out(entry: Any) -> Any:
    """The keys of ``Bounds``, from one number, a pair of ends or a row of a table."""
    if hasattr(entry, "to_dict"):
        named = {key: value for key, value in entry.to_dict().items() if value == value}
        entry = named if "low" in named else list(entry)
    if isinstance(entry, Bounds | Mapping):
        return entry
    if isinstance(entry, Sequence | np.ndarray) and not isinstance(entry, str):
        if len(entry) != 2:
            raise ValueError(f"is {entry!r}; it must be one number, or the two ends of a range")
        return {"low": entry[0], "high": entry[1]}
    return {"low": entry, "high": entry}


# The numbers that only one kind of data bears on: that kind, what each may be, and its default.
OWN_NUMBERS = {
    "escape": ("households", (0, 1), Bounds(low=1, high=1)),
    "epsilon": ("cases", (1e-15, 0.5), Bounds(low=1e-9, high=0.01)),
    "reporting": ("cases", (0, 1), Bounds(low=1, high=1)),
    "dispersion": ("cases", (1e-3, 1e8), Bounds(low=0.1, high=1e6)),
}
OF_OBSERVATION = ("escape", "reporting", "dispersion")  # these are no numbers of the model


class StudySettings(Schema):
    layer: str = "household"
    screened: bool = False  # whether the study left the immune out of its susceptibles


class Study(StudySettings):
    """How many ``households`` had each outcome."""

    susceptibles: tuple[Annotated[int, Field(ge=1)], ...] = Field(min_length=1)
    index: tuple[Annotated[int, Field(ge=0)], ...]
    infected: tuple[Annotated[int, Field(ge=0)], ...]
    households: tuple[Annotated[int, Field(ge=1)], ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for row in zip(self.susceptibles, self.index, self.infected, self.households, strict=True):
            if row[0] + row[1] > MAX_MEMBERS:
                raise ValueError(f"one has {row[0] + row[1]:,} members; a fit takes {MAX_MEMBERS}")
            if row[2] > row[0]:
                raise ValueError(f"one has {row[2]} infected of {row[0]} susceptibles")
        return self


class Delay(Schema):
    """A gamma time from infection to report."""

    mean: Annotated[Number, Field(gt=0, le=1e9)]
    shape: Annotated[Number, Field(ge=0.1, le=1e6)]


class CurveSettings(Schema):
    delay: Delay | None = None
    weekday: bool = False
    widen: bool = True  # the intervals, for noise that the negative binomial law leaves out


class Curve(CurveSettings):
    """The ``counts`` of reports from each of ``times``, for its length."""

    name: str
    times: tuple[Number, ...] = Field(min_length=1)
    lengths: tuple[Annotated[Number, Field(gt=0)], ...]
    counts: tuple[Annotated[Number, Field(ge=0)], ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not len(self.times) == len(self.lengths) == len(self.counts):
            raise ValueError("times, lengths and counts must be equally many")
        if len(self.times) > MAX_ROWS:
            raise ValueError(
                f"there are {len(self.times):,} counts; a fit takes {MAX_ROWS:,}. Choose a period "
                "with from and to"
            )
        if not any(self.counts):
            raise ValueError("every count is 0, so there is no epidemic to fit")
        return self


class Effort(Schema):
    starts: Annotated[Whole, Field(ge=2, le=1000)] = 6
    draws: Annotated[Whole, Field(ge=100, le=100_000)] = 500


class Problem(Effort):
    """Every point within the ranges of ``parameters`` is a valid model."""

    model: Model
    households: Study | None = None
    cases: Curve | None = None
    parameters: dict[str, Annotated[Bounds, BeforeValidator(spelled_out)]]

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @property
    def bounds(self) -> dict[str, Bounds]:
        """The parameters, with the defaults of those that the data need."""
        defaults = {name: x for name, (data, _, x) in OWN_NUMBERS.items() if getattr(self, data)}
        if self.cases and (epsilon := self.model.epsilon) is not None:
            defaults["epsilon"] = Bounds(low=epsilon, high=epsilon)
        return self.parameters | {k: x for k, x in defaults.items() if k not in self.parameters}

    def _some_model(self) -> Model:
        """One within the ranges, at a point where no two estimated numbers happen to be equal."""
        ranges = [pair for pair in self.parameters.items() if pair[0] not in OF_OBSERVATION]
        values = {name: x.at(place * math.e % 1) for place, (name, x) in enumerate(ranges, 1)}
        return with_numbers(self.model, values)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.households or self.cases):
            raise ValueError("there are no data; give households, cases or both")
        try:
            self._check_parameters()
        except InputError as error:
            raise ValueError(f"parameters: {error}") from None
        refuse_coupled_layers(self._some_model())
        if self.households:
            self._check_study(self.households)
        if self.cases:
            self._check_curve(self.cases)
        return self

    def _check_parameters(self) -> None:
        ends = {name: (each.low, each.high) for name, each in self.parameters.items()}
        names = [*number_names(self.model), *OF_OBSERVATION]
        for name in (name for name in ends if name not in names):
            raise InputError(f"unknown parameter {name!r}; the parameters are {', '.join(names)}")
        for name in (name for name in OWN_NUMBERS if name in ends):
            section, (least, most), _ = OWN_NUMBERS[name]
            if not getattr(self, section):
                raise InputError(f"{name} belongs to {section}, and the fit has none")
            for value in (value for value in ends[name] if not least <= value <= most):
                raise InputError(f"{name} is {value:g}; it must be from {least:g} to {most:g}")
        check_numbers(self.model, {k: x for k, x in ends.items() if k not in OF_OBSERVATION})
        if not any(each.varies for each in self.bounds.values()):
            raise InputError("nothing is estimated; give at least one parameter a range")

    def _check_study(self, study: Study) -> None:
        if not (layer := self.model.layers.get(study.layer)):
            raise ValueError(
                f"households.layer is {study.layer!r}; it must be one of the layers "
                f"({', '.join(self.model.layers) or 'there is none'})"
            )
        exponent = self.parameters.get("local_exponent")
        if (exponent.low if exponent else self.model.local_exponent) != 1:
            raise ValueError(
                "households: their final sizes have a formula only at local_exponent 1"
            )
        largest = max(map(sum, zip(study.susceptibles, study.index, strict=True)))
        if layer.mean_degree is not None and layer.mean_degree < largest - 1:
            raise ValueError(
                f"households: layers.{study.layer}.mean_degree leaves some members apart, and the "
                "formula for final sizes needs all to meet"
            )
        refuse_unlike_kinds(self._some_model(), study.layer, study.screened)
        rows = zip(study.index, study.infected, strict=True)
        if self.bounds["escape"].low == 1 and any(cases and not index for index, cases in rows):
            raise ValueError(
                "households: some have infections and no index case, which cannot be when escape "
                "is 1; give the parameter escape a range, or the table a column index"
            )

    def _check_curve(self, curve: Curve) -> None:
        if self.model.population is None:
            raise ValueError(
                "cases.population is missing; give the number of people among whom the cases "
                "arose, here or as the model's population"
            )
        if self.model.start != "eigenvector" and curve.times[0] < 0:
            raise ValueError(
                f"cases: the counts begin at time {curve.times[0]:g}, before the start 'uniform' "
                "at time 0; give an earlier origin, a later from, or the start 'eigenvector'"
            )
        estimated = [name for name, each in self.parameters.items() if each.varies]
        stepped = perturbed_layers(self.model, estimated)
        for name, measure in self.model.measures.items():
            for key in (f"{name}.telework.{x}" for x in ("rate", "parameter", "exponent")):
                if key in estimated:
                    raise ValueError(
                        f"parameters: {key} cannot be estimated, as telework moves in steps; fix "
                        f"it, or estimate {name}.scale.LAYER in its place"
                    )
            if (telework := measure.telework) and telework.layer in stepped:
                raise ValueError(
                    f"parameters: the size law of {telework.layer} cannot be estimated under the "
                    f"telework of {name}, which moves in steps; fix it"
                )
        if curve.weekday and self.model.origin is None:
            raise ValueError("cases.weekday needs an origin, the date of time 0")
        if curve.weekday and np.median(curve.lengths) != 1:
            raise ValueError("cases.weekday needs daily counts")
