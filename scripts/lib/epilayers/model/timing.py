"""When a measure starts or ends: at a time, on a date, or at a threshold."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter

from epilayers.model.names import INFECTIOUS
from epilayers.support.schema import Number

LATEST = 1e12
_TIME: TypeAdapter[float] = TypeAdapter(Annotated[Number, Field(ge=0, le=LATEST)])
_LEVELS = TypeAdapter(dict[str, Annotated[Number, Field(gt=0)]])


@dataclass(frozen=True)
class Threshold:
    """How many are in a stage: a share of the population, or from 1 up a number of people."""

    stage: str
    level: float

    def share(self, population: int | None) -> float:
        return self.level / population if self.level >= 1 and population else self.level

    @property
    def infectious(self) -> float:
        """The level of a threshold on the infectious."""
        if self.stage != INFECTIOUS:
            raise AttributeError(f"this threshold is on {self.stage!r}; read its level")
        return self.level

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "__dict__" in state:  # as release 0.2.0 pickled it
            state = {"stage": INFECTIOUS, "level": state["__dict__"][INFECTIOUS]}
        vars(self).update(state)


def _read(value: Any) -> Any:
    if isinstance(value, Threshold):
        value = _written(value)
    if not isinstance(value, Mapping):
        return as_date(value) or _TIME.validate_python(value)
    if len(value) != 1:
        raise ValueError(f"is {dict(value)}; a threshold names one stage, as {{infectious: 0.01}}")
    return Threshold(*_LEVELS.validate_python(value).popitem())


def _written(value: Any) -> Any:
    return {value.stage: value.level} if isinstance(value, Threshold) else value


# A measure on its own may hold a date too. A model turns it into days since its origin.
Moment = Annotated[
    float | Threshold,
    PlainValidator(_read, json_schema_input_type=float | dict[str, float]),
    PlainSerializer(_written),
]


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


def days_since(origin: datetime.date | None, key: str, date: datetime.date) -> float:
    if origin is None:
        raise ValueError(f"{key} is the date {date}; give the model an origin, the date of time 0")
    if date < origin:
        raise ValueError(f"{key} is {date}; it must not be before origin, {origin}")
    return float((date - origin).days)
