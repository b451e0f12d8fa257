"""What is to be fitted, with its data inlined. It dumps to plain data, and is checked on entry."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from epilayers.fitting.scope import (
    refuse_coupled_layers,
    refuse_telework_steps,
    refuse_unlike_kinds,
)
from epilayers.model import Model
from epilayers.model.names import check_known
from epilayers.model.numbers import check_numbers, number_names, with_numbers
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


CASES = "cases"  # the report and the series that a fit file's section of that name stands for
_SHORT = {"reporting": "cases.reporting", "dispersion": "cases.dispersion"}
_REPORT_NUMBER = re.compile(r"(.*)\.(reporting|dispersion|delay\.(mean|shape)|weekdays\.\w+)")
_EPSILON, _DISPERSION = Bounds(low=1e-9, high=0.01), Bounds(low=0.1, high=1e6)
# The numbers that only one kind of data bears on: that kind, and what each may be.
_OWN_NUMBERS = {
    "escape": ("households", (0, 1)),
    "epsilon": ("series", (1e-15, 0.5)),
    "reporting": ("series", (0, 1)),
    "dispersion": ("series", (1e-3, 1e8)),
}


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


class CurveSettings(Schema):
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
        return self

    def split(self, time: float) -> tuple[Self, Self]:
        """The rows that end by that time, and the others. Either part may have none."""
        count = int((np.add(self.times, self.lengths) <= time + 1e-9).sum())
        before, after = (
            {key: getattr(self, key)[rows] for key in ("times", "lengths", "counts")}
            for rows in (slice(count), slice(count, None))
        )
        return self.model_copy(update=before), self.model_copy(update=after)


class Settings(Schema):
    starts: Annotated[Whole, Field(ge=2, le=1000)] = 6
    draws: Annotated[Whole, Field(ge=100, le=100_000)] = 500
    tolerance: Annotated[Number, Field(ge=1e-9, le=1e-3)] = 1e-6  # of the limit
    holdout: Annotated[Number, Field(ge=0)] = 0.0  # the last days, which are forecast


class Problem(Settings):
    """Every point within the ranges of ``parameters`` is a valid model."""

    model: Model
    households: Study | None = None
    series: dict[str, Curve] = Field(default_factory=dict)  # by the name of a report
    shorthand: bool = False  # whether the series "cases" was given as the section of that name
    parameters: dict[str, Annotated[Bounds, BeforeValidator(spelled_out)]]

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @property
    def bounds(self) -> dict[str, Bounds]:
        """The parameters, with the defaults of those that the data need."""
        given: dict[str, float | Bounds] = {"escape": 1.0} if self.households else {}
        if self.series:
            given["epsilon"] = _EPSILON if self.model.epsilon is None else self.model.epsilon
        for name in self.series:
            report = self.model.reports[name]
            given[self.name_of(name, "reporting")] = report.reporting
            given[self.name_of(name, "dispersion")] = report.dispersion or _DISPERSION
        return self.parameters | {
            name: x if isinstance(x, Bounds) else Bounds(low=x, high=x)
            for name, x in given.items()
            if name not in self.parameters
        }

    @property
    def fitted_series(self) -> dict[str, Curve]:
        return {name: curve.split(self._cut)[0] for name, curve in self.series.items()}

    @property
    def held_series(self) -> dict[str, Curve]:
        """The rows that are held out, of the series that have some."""
        return {
            name: x for name in self.series if (x := self.series[name].split(self._cut)[1]).times
        }

    @property
    def _cut(self) -> float:
        return max(x.times[-1] + x.lengths[-1] for x in self.series.values()) - self.holdout

    def name_of(self, series: str, key: str) -> str:
        """The parameter that is this report's ``reporting`` or ``dispersion``."""
        full = f"{series}.{key}"
        short = key in self.parameters or (self.shorthand and full not in self.parameters)
        return key if series == CASES and short else full

    def report_number(self, name: str) -> str | None:
        """The model's name for a parameter, if that is a number of a report."""
        found = _REPORT_NUMBER.fullmatch(_SHORT.get(name, name))
        return found[0] if found and found[1] in self.model.reports else None

    def section(self, series: str) -> str:
        """The key of a series in the fit file."""
        return CASES if self.shorthand and series == CASES else f"series.{series}"

    def _some_model(self) -> Model:
        """One within the ranges, at a point where no two estimated numbers happen to be equal."""
        ranges = [pair for pair in self.parameters.items() if pair[0] not in ("escape", *_SHORT)]
        values = {name: x.at(place * math.e % 1) for place, (name, x) in enumerate(ranges, 1)}
        return with_numbers(self.model, values)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.households or self.series):
            raise ValueError("there are no data; give households, cases or series")
        check_known("series", self.series, "report", list(self.model.reports))
        try:
            self._check_parameters()
        except InputError as error:
            raise ValueError(f"parameters: {error}") from None
        refuse_coupled_layers(self._some_model())
        if self.households:
            self._check_study(self.households)
        if self.series:
            self._check_series()
            refuse_telework_steps(self.model, [k for k, x in self.parameters.items() if x.varies])
        elif self.holdout:
            raise ValueError(
                "holdout leaves out the last counts, and the fit has no cases or series"
            )
        return self

    def _check_parameters(self) -> None:
        ends = {name: (each.low, each.high) for name, each in self.parameters.items()}
        names = [*number_names(self.model), "escape", *_SHORT]
        for name in (name for name in ends if name not in names):
            raise InputError(f"unknown parameter {name!r}; the parameters are {', '.join(names)}")
        for name in (name for name in _OWN_NUMBERS if name in ends):
            section, (least, most) = _OWN_NUMBERS[name]
            if not getattr(self, section):
                section = "cases or series" if section == "series" else section
                raise InputError(f"{name} belongs to {section}, and the fit has none")
            for value in (value for value in ends[name] if not least <= value <= most):
                raise InputError(f"{name} is {value:g}; it must be from {least:g} to {most:g}")
        for name in (name for name in _SHORT if name in ends):
            if CASES not in self.series:
                raise InputError(f"{name} needs its report's name, as {min(self.series)}.{name}")
            if _SHORT[name] in ends:
                raise InputError(f"{name} and {_SHORT[name]} are the same number; keep one")
        check_numbers(self.model, {_SHORT.get(k, k): x for k, x in ends.items() if k != "escape"})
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

    def _check_series(self) -> None:
        if self.model.population is None:
            raise ValueError(
                f"{self.section(next(iter(self.series)))}.population is missing; give the number "
                "of people among whom the cases arose, here or as the model's population"
            )
        for name, curve in self.fitted_series.items():
            key = self.section(name)
            if not curve.times:
                raise ValueError(
                    f"holdout is {self.holdout:g}, which leaves no count of {key} to fit"
                )
            if self.model.start != "eigenvector" and curve.times[0] < 0:
                raise ValueError(
                    f"{key}: the counts begin at time {curve.times[0]:g}, before the start "
                    "'uniform' at time 0; give an earlier origin, a later from, or the start "
                    "'eigenvector'"
                )
            if curve.weekday and self.model.origin is None:
                raise ValueError(f"{key}.weekday needs an origin, the date of time 0")
            if curve.weekday and np.median(curve.lengths) != 1:
                raise ValueError(f"{key}.weekday needs daily counts")
            for other in self.parameters if curve.weekday else ():
                if other.startswith(f"{name}.weekdays."):
                    raise ValueError(
                        f"{key}.weekday estimates every day's factor; take out {other}"
                    )
        if not any(any(curve.counts) for curve in self.fitted_series.values()):
            raise ValueError(
                f"{key}: every count that is fitted is 0, so there is no epidemic to fit"
            )
