"""What can be observed of an epidemic, as a model file gives it."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from epilayers.model.by_name import Factor, Names
from epilayers.model.names import INFECTIOUS, check_known
from epilayers.support.schema import Number, Probability, Schema

Weekday = Literal["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


class Delay(Schema):
    """A gamma time from an event to its report."""

    mean: Annotated[Number, Field(gt=0, le=1e9)]
    shape: Annotated[Number, Field(ge=0.1, le=1e6)]


class Report(Schema):
    """New infections over a step, those ``entering`` a stage, or those ``present`` at its end.

    A count of mean m has the variance m + m²/``dispersion``; without one it is Poisson.
    """

    entering: str | None = None
    present: str | None = None
    kinds: Names | None = None
    reporting: Probability = 1.0
    delay: Delay | None = None
    dispersion: Annotated[Number, Field(ge=1e-3, le=1e8)] | None = None
    weekdays: dict[Weekday, Factor] = Field(default_factory=dict)  # a day that is left out has 1

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.entering and self.present:
            raise ValueError("entering and present are both given; make two reports of them")
        return self


def check_report(
    name: str, report: Report, stages: Sequence[str], kinds: Sequence[str], dated: bool
) -> None:
    key = f"reports.{name}"
    if name in ("infections", "reproduction_number", *(f"in_{stage}" for stage in stages)):
        raise ValueError(f"{key}: every forecast has a target of that name; choose another")
    if report.entering:
        check_known(f"{key}.entering", [report.entering], "stage", stages)
    if report.present and report.present != INFECTIOUS:
        check_known(f"{key}.present", [report.present], "stage", stages)
    check_known(f"{key}.kinds", report.kinds or (), "kind", kinds)
    if report.weekdays and not dated:
        raise ValueError(f"{key}.weekdays needs the model's origin, the date of time 0")
