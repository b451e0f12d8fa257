"""Measures as a model file gives them: when, for whom, and with what effect.

``schedule`` decides when they are in force.
"""

import datetime
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import (
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from epilayers.model.by_name import AS_IT_IS, Factor, Names
from epilayers.model.laws.law import SizeLaw
from epilayers.model.on_site import ROUNDING, Strategy, on_site, steps
from epilayers.model.timing import LATEST, Moment, Threshold, as_date, days_since
from epilayers.support.arrays import Integers
from epilayers.support.bounds import MAX_ROUNDS
from epilayers.support.schema import Number, Probability, Schema, Whole

TELEWORK_LAYER = "workplace"  # unless another is named
_Duration = Annotated[Number, Field(gt=0, le=LATEST)]
_PROBABILITY: TypeAdapter[float] = TypeAdapter(Probability)
_FLAG = TypeAdapter(bool)


class Teleworking(Schema):
    """Who stays on site: by a strategy's parameter, or the least attainable rate from ``rate``.

    In place of a strategy, ``exponent`` q keeps ⌈parameter·k^q⌉ of k.
    """

    layer: str = TELEWORK_LAYER
    strategy: Literal["linear", "sublinear", "cap"] | None = None
    parameter: Annotated[Number, Field(gt=0, le=1e9)] | None = None
    rate: Probability | None = None
    exponent: Probability | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.strategy is None) == (self.exponent is None):
            raise ValueError("give one of strategy (linear, sublinear or cap) and exponent")
        if (self.parameter is None) == (self.rate is None):
            raise ValueError("give one of parameter and rate")
        if self.rule in ("linear", 1) and (self.parameter or 0) > 1:
            raise ValueError(
                f"parameter is {self.parameter:g}; for the linear strategy it is the share that "
                "stays on site, above 0 and up to 1"
            )
        return self

    @property
    def rule(self) -> Strategy:
        return self.strategy or self.exponent or 0.0

    def on_site(self, law: SizeLaw) -> Integers:
        """f(k) for k = 1 … the law's largest size."""
        parameter = self.parameter
        if parameter is None:
            rates, parameters = steps(law, self.rule)
            parameter = parameters[rates[:-1].searchsorted((self.rate or 0.0) - ROUNDING)]
        return on_site(self.rule, parameter, law.largest)


class Rollout(Schema):
    """A dose for a ``share`` of people, in equal rounds ``over`` a time. No one is offered two."""

    share: Probability
    over: _Duration | None = None
    rounds: Annotated[Whole, Field(ge=1, le=MAX_ROUNDS)] | None = None
    efficacy: Probability = 1.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.over is None and self.round_count > 1:
            raise ValueError("over is missing; it is the time that the rounds take")
        if self.round_count > MAX_ROUNDS:
            raise ValueError(
                f"over is {self.over:g}, which gives over {MAX_ROUNDS:,} rounds; give rounds too"
            )
        return self

    @property
    def round_count(self) -> int:
        return self.rounds or math.ceil(self.over or 1)


class Quarantine(Schema):
    """When someone enters ``stage``, with ``chance`` their group is held for ``duration``.

    A contact's rate is multiplied by its route's ``scale`` once for each of the two who is held.
    """

    layer: str
    stage: str
    chance: Probability = 1.0
    duration: _Duration
    scale: dict[str, Factor] = Field(min_length=1)


def _vaccination(value: Any) -> float | Rollout:
    if isinstance(value, Rollout | Mapping):
        return Rollout.model_validate(value)
    return _PROBABILITY.validate_python(value)


def _dump_vaccination(value: float | Rollout) -> Any:
    return value.model_dump(exclude_defaults=True) if isinstance(value, Rollout) else value


def _repeat(value: Any) -> bool | str:
    try:
        return "always" if value == "always" else _FLAG.validate_python(value)
    except ValidationError:
        raise ValueError(f"is {value!r}; it must be true, false or always") from None


class Measure(Schema):
    """Scaled rates, telework, vaccination or quarantine, from a start to an end.

    With ``stages``, the ``scale`` applies only to what people in those stages transmit. With
    ``kinds``, only they are vaccinated, and the ``scale`` applies to what they transmit and catch.
    """

    start: Moment = 0.0
    end: Moment | None = None
    duration: _Duration | None = None
    repeat: Annotated[bool | Literal["always"], PlainValidator(_repeat), AS_IT_IS] = False
    scale: dict[str, Factor] = Field(default_factory=dict)
    telework: Teleworking | None = None
    vaccinate: Annotated[Any, PlainValidator(_vaccination), PlainSerializer(_dump_vaccination)] = (
        0.0
    )
    stages: Names | None = None
    kinds: Names | None = None
    quarantine: Quarantine | None = None

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @model_validator(mode="after")
    def _check_timing(self) -> Self:
        start, end = self.start, self.end
        if end is not None and self.duration is not None:
            raise ValueError("end and duration are both given; keep one")
        if isinstance(end, float) and end <= (earliest := start if isinstance(start, float) else 0):
            raise ValueError(f"end is {end:g}; it must come after the start, {earliest:g}")
        if self.repeat and not isinstance(start, Threshold):
            raise ValueError("repeat needs a start that can come again, such as {infectious: 0.01}")
        self.check_repeat(None)
        return self

    @model_validator(mode="after")
    def _check_whom(self) -> Self:
        if self.stages and not self.scale:
            raise ValueError("stages needs a scale, for what people in those stages transmit")
        for key in ("telework", "quarantine"):
            if self.kinds and getattr(self, key):
                raise ValueError(
                    f"kinds does not apply to {key}, which takes a group's members whatever their "
                    "kind; give it a measure of its own"
                )
        return self

    def check_repeat(self, population: int | None) -> None:
        """A number of people and a share can be compared only once the population is known."""
        start, end = self.start, self.end
        if not (self.repeat and isinstance(start, Threshold)) or self.duration is not None:
            return
        if isinstance(end, Threshold):
            unlike = end.stage != start.stage or (not population and end.level >= 1 > start.level)
            if unlike or end.share(population) < start.share(population):
                return
        raise ValueError(
            f"repeat needs a duration, or an end threshold under {start.level:g}; the measure "
            "would otherwise never start again, or switch without end"
        )

    @property
    def rollout(self) -> Rollout:
        """A plain chance is one round at full efficacy."""
        given = self.vaccinate
        return given if isinstance(given, Rollout) else Rollout.model_construct(share=given)

    @property
    def thresholds(self) -> dict[str, Threshold]:
        moments = {"start": self.start, "end": self.end}
        return {key: x for key, x in moments.items() if isinstance(x, Threshold)}


def in_days(measures: Any, origin: datetime.date | None) -> Any:
    """A model's ``measures``, with days since ``origin`` for their dates."""

    def converted(name: str, measure: Any) -> Any:
        values = vars(measure) if isinstance(measure, Measure) else measure
        if not isinstance(values, Mapping):
            return measure
        dates = {key: date for key in ("start", "end") if (date := as_date(values.get(key)))}
        days = {key: days_since(origin, f"measures.{name}.{key}", x) for key, x in dates.items()}
        return {**values, **days} if days else measure

    if not isinstance(measures, Mapping):
        return measures
    return {name: converted(name, measure) for name, measure in measures.items()}
