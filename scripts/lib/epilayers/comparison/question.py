"""What is to be compared, checked before any work starts. It dumps to plain data."""

import datetime
import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from epilayers.comparison.outcomes import outcome_names
from epilayers.model import Model, ModelEntry, Text
from epilayers.model.numbers import check_numbers, number_names
from epilayers.model.timing import LATEST, as_date, days_since
from epilayers.model.variants import Variant, as_number, varied
from epilayers.simulation.endless import why_endless
from epilayers.support.bounds import MAX_POPULATION, MAX_SEED
from epilayers.support.errors import InputError
from epilayers.support.schema import Number, Schema, Whole

BASELINE = "baseline"
MAX_CHOICES = 10_000
MAX_SAMPLES = 10_000  # draws or runs, of each choice
_CHECKED_ONE_BY_ONE = 50  # choices of a variant


class Choice(NamedTuple):
    """A variant, at one point of the sweep."""

    variant: str
    point: tuple[tuple[str, Any], ...] = ()  # the swept numbers that it has; a time may be a date

    def __str__(self) -> str:
        values = (f"{x} {y:g}" if isinstance(y, float) else f"{x} {y}" for x, y in self.point)
        return self.variant + (f" ({', '.join(values)})" if self.point else "")


class _Range(Schema):
    low: Number
    high: Number
    points: Annotated[Whole, Field(ge=2, le=MAX_CHOICES)]


def _listed(values: Any) -> Any:
    if isinstance(values, Mapping):
        first, last = as_date(values.get("low")), as_date(values.get("high"))
        if first and last:
            days = _listed({**values, "low": 0, "high": (last - first).days})
            return [first + datetime.timedelta(round(day)) for day in days]
        if first or last:
            raise ValueError("low and high must both be dates, or both numbers")
        even = _Range.model_validate(values)
        # Rounding keeps a value the same when the range around it is widened.
        return [float(f"{x:.12g}") for x in np.linspace(even.low, even.high, even.points)]
    if isinstance(values, str) or not np.iterable(values):
        raise ValueError(f"is {values!r}; it must be a list of values, or {{low, high, points}}")
    return list(values)


def _time_or_date(value: Any) -> Any:
    return as_date(value) or value


class Question(Schema):
    """The keys of a comparison file, but for its draws."""

    model: ModelEntry
    until: Annotated[Any, BeforeValidator(_time_or_date)] = None
    variants: dict[Text, Variant | None] = Field(default_factory=dict)
    sweep: dict[str, Annotated[list[Any], BeforeValidator(_listed), Field(min_length=1)]] = Field(
        default_factory=dict
    )
    limits: dict[str, Annotated[Number, Field(ge=0)]] = Field(default_factory=dict)
    costs: dict[str, Number] = Field(default_factory=dict)
    runs: Annotated[Whole, Field(ge=2, le=MAX_SAMPLES)] | None = None
    simulated_population: Annotated[Whole, Field(ge=2, le=MAX_POPULATION)] | None = None
    max_draws: Annotated[Whole, Field(ge=1, le=MAX_SAMPLES)] = 200
    tolerance: Annotated[Number, Field(ge=1e-10, le=0.01)] | None = None
    seed: Annotated[Whole, Field(ge=0, le=MAX_SEED)] = 0

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.model.population is None:
            raise ValueError(
                "the model has no population, and the outcomes count people; give it one, such as "
                "population: 1e6"
            )
        self._check_variants()
        for choice in self._choices_to_check():
            self.check_end(self.model_of(choice, self.model))
        known = self.outcomes
        for key in ("limits", "costs"):
            for name in (name for name in getattr(self, key) if name not in known):
                raise ValueError(
                    f"{key}: no outcome is called {name!r}; the outcomes are {', '.join(known)}"
                )
        return self

    def _check_variants(self) -> None:
        if BASELINE in self.variants:
            raise ValueError(f"variants: {BASELINE!r} is the model itself; choose another name")
        for name, changes in self.variants.items():
            if changes is None:
                raise ValueError(
                    f"variants.{name} is empty; indent its changes under it. The model as it "
                    f"stands is always compared, as {BASELINE!r}"
                )
            for number in (number for number in self.sweep if number in changes):
                raise ValueError(
                    f"variants.{name} sets {number}, and the sweep would replace that value; give "
                    "it in only one of them"
                )

    def check_end(self, model: Model) -> None:
        if self.end == math.inf and (cause := why_endless(model)):
            raise InputError(
                f"until is missing; the model has {cause}, so its epidemic may never end"
            )

    def _choices_to_check(self) -> Iterator[Choice]:
        """Where a large sweep's whole box is valid, its greatest corner stands for it."""
        choices = self.choices
        for variant, model in self.variant_models.items():
            own = [choice for choice in choices if choice.variant == variant]
            if len(own) > _CHECKED_ONE_BY_ONE:
                values = {
                    x: [as_number(model, x, y) for y in self.sweep[x]] for x, _ in own[0].point
                }
                with suppress(InputError):  # each point is then tried, so that the bad one is named
                    check_numbers(model, {name: (min(x), max(x)) for name, x in values.items()})
                    own = [Choice(variant, tuple((name, max(x)) for name, x in values.items()))]
            yield from own

    @property
    def most_draws(self) -> int:
        """That are read. Runs are spread over all that there are."""
        return MAX_SAMPLES if self.runs else self.max_draws

    @property
    def end(self) -> float:
        """The time at which the comparison stops. A date is included, up to its end."""
        if self.until is None:
            return math.inf
        if isinstance(self.until, datetime.date):
            return days_since(self.model.origin, "until", self.until) + 1
        if not 0 < (time := as_number(self.model, "until", self.until)) <= LATEST / 1e6:
            raise InputError(f"until is {self.until!r}; it must be a date, or a time up to 1e6")
        return time

    @property
    def variant_names(self) -> list[str]:
        return [BASELINE, *self.variants]

    @property
    def variant_models(self) -> dict[str, Model]:
        return {name: self.model_of(Choice(name), self.model) for name in self.variant_names}

    @property
    def outcomes(self) -> list[str]:
        """Those that ``limits`` and ``costs`` may name."""
        return outcome_names(list(self.variant_models.values()))

    @property
    def choices(self) -> list[Choice]:
        """Each variant at each point of the swept numbers that it has; the baseline first."""
        sweep = {name: self._values(name) for name in self.sweep}
        swept = {
            variant: [name for name in sweep if name in number_names(model)]
            for variant, model in self.variant_models.items()
        }
        for name in sweep.keys() - set(itertools.chain(*swept.values())):
            raise InputError(
                f"sweep: no variant has a number called {name!r}; numbers are named by their "
                "path, such as general_rate or closure.duration"
            )
        count = sum(math.prod(len(sweep[name]) for name in names) for names in swept.values())
        if count > MAX_CHOICES:
            raise InputError(
                f"sweep: the variants and the sweep make {count:,} choices, and a comparison takes "
                f"{MAX_CHOICES:,}; sweep fewer numbers or values"
            )
        choices = [
            Choice(variant, tuple(zip(names, values, strict=True)))
            for variant, names in swept.items()
            for values in itertools.product(*(sweep[name] for name in names))
        ]
        baselines = (baseline_of(choice, swept[BASELINE]) for choice in choices)
        return list(dict.fromkeys([*baselines, *choices]))

    def _values(self, name: str) -> list[Any]:
        try:
            numbers = [as_number(self.model, name, value) for value in self.sweep[name]]
        except InputError as error:
            raise InputError(f"sweep: {error}") from None
        given = zip(self.sweep[name], numbers, strict=True)
        return list(dict.fromkeys(as_date(value) or number for value, number in given))

    def model_of(self, choice: Choice, drawn: Model) -> Model:
        """The variant changes a draw of the model, and the sweep then changes that."""
        try:
            model = varied(drawn, self.variants.get(choice.variant) or {})
        except InputError as error:
            raise InputError(f"variants.{choice.variant}: {error}") from None
        try:
            return varied(model, dict(choice.point)) if choice.point else model
        except InputError as error:
            raise InputError(f"sweep: in {choice}, {error}") from None


def baseline_of(choice: Choice, swept: list[str]) -> Choice:
    """The baseline at the same values of the ``swept`` numbers that it has."""
    return Choice(BASELINE, tuple(pair for pair in choice.point if pair[0] in swept))
