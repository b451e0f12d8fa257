"""Measures in time: scaled rates, telework and vaccination, and when they are in force.

A measure is in force on [start, end), and factors of the measures in force multiply.

- A start threshold fires when the share infectious is first at or above it, at time 0 too.
- An end threshold fires when that share, having been above it since the start, is at or below it.
- With ``repeat``, a measure that has ended starts again when the share next rises to the start
  threshold from below.
- A measure whose ``end`` time comes before its start threshold is reached never starts.
- Vaccination happens at every start; at time 0, after the initial cases are chosen.
"""

import datetime
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter, model_validator

from epilayers.model.laws.law import SizeLaw
from epilayers.model.on_site import ROUNDING, on_site, steps
from epilayers.support.arrays import Integers
from epilayers.support.schema import Number, Probability, Schema

TELEWORK_LAYER = "workplace"  # unless another is named
_LATEST = 1e12
_TIME: TypeAdapter[float] = TypeAdapter(Annotated[Number, Field(ge=0, le=_LATEST)])


class Threshold(Schema):
    infectious: Annotated[Number, Field(gt=0, lt=1)]  # a share of the population


def _moment(value: Any) -> float | Threshold:
    if isinstance(value, Threshold | Mapping):
        return Threshold.model_validate(value)
    if as_date(value):
        raise ValueError(f"is the date {value}; give the model an origin, the date of time 0")
    return _TIME.validate_python(value)


Moment = Annotated[
    float | Threshold,
    PlainValidator(_moment),
    PlainSerializer(lambda value: value if isinstance(value, float) else dict(value)),
]


class Teleworking(Schema):
    """Who stays on site: by a strategy's parameter, or the least attainable rate from ``rate``."""

    layer: str = TELEWORK_LAYER
    strategy: Literal["linear", "sublinear", "cap"]
    parameter: Annotated[Number, Field(gt=0, le=1e9)] | None = None
    rate: Probability | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.parameter is None) == (self.rate is None):
            raise ValueError("give one of parameter and rate")
        if self.strategy == "linear" and (self.parameter or 0) > 1:
            raise ValueError(
                f"parameter is {self.parameter:g}; for the linear strategy it is the share that "
                "stays on site, above 0 and up to 1"
            )
        return self

    def on_site(self, law: SizeLaw) -> Integers:
        """f(k) for k = 1 … the law's largest size."""
        parameter = self.parameter
        if parameter is None:
            rates, parameters = steps(law, self.strategy)
            parameter = parameters[rates[:-1].searchsorted((self.rate or 0.0) - ROUNDING)]
        return on_site(self.strategy, parameter, law.largest)


class Measure(Schema):
    start: Moment = 0.0
    end: Moment | None = None
    duration: Annotated[Number, Field(gt=0, le=_LATEST)] | None = None
    repeat: bool = False
    scale: dict[str, Annotated[Number, Field(ge=0, le=1e6)]] = Field(default_factory=dict)
    telework: Teleworking | None = None
    vaccinate: Probability = 0.0

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        start, end = self.start, self.end
        if end is not None and self.duration is not None:
            raise ValueError("end and duration are both given; keep one")
        if isinstance(end, float) and end <= (earliest := start if isinstance(start, float) else 0):
            raise ValueError(f"end is {end:g}; it must come after the start, {earliest:g}")
        if not self.repeat:
            return self
        if not isinstance(start, Threshold):
            raise ValueError("repeat needs a start that can come again, such as {infectious: 0.01}")
        if self.duration is None and not (
            isinstance(end, Threshold) and end.infectious < start.infectious
        ):
            raise ValueError(
                f"repeat needs a duration, or an end threshold under {start.infectious:g}; the "
                "measure would otherwise never start again, or switch without end"
            )
        return self


def as_date(value: Any) -> datetime.date | None:
    """A date, a time at midnight, or text such as 2020-03-17; None for anything else."""
    if isinstance(value, datetime.datetime):
        return value.date() if value.time() == datetime.time() else None
    if isinstance(value, str) and value.count("-") == 2:
        try:
            return datetime.date.fromisoformat(value)
        except ValueError:
            return None
    return value if isinstance(value, datetime.date) else None


def in_days(measures: Any, origin: datetime.date) -> Any:
    """A model file's ``measures``, with days since ``origin`` for their dates."""

    def days(name: str, key: str, value: Any) -> Any:
        if key not in ("start", "end") or not (date := as_date(value)):
            return value
        if date < origin:
            raise ValueError(
                f"measures.{name}.{key} is {date}; it must not be before origin, {origin}"
            )
        return (date - origin).days

    if not isinstance(measures, Mapping):
        return measures
    return {
        name: {key: days(name, key, value) for key, value in measure.items()}
        if isinstance(measure, Mapping)
        else measure
        for name, measure in measures.items()
    }
