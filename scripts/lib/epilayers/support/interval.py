"""The range of a number, as a fit and a Sobol analysis take it."""

from typing import Self

from pydantic import Field, model_validator

from epilayers.support.schema import Number, Schema


class Interval(Schema):
    """With equal ends, the number is fixed. A subclass says which laws it takes."""

    low: Number = Field(description="The least value.")
    high: Number = Field(description="The greatest value.")
    law: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.low > self.high:
            raise ValueError(f"low is {self.low:g} and high is {self.high:g}; low must be the less")
        if self.law == "log-uniform" and self.low <= 0:
            raise ValueError(f"low is {self.low:g}; a log-uniform law needs it above 0")
        return self

    @property
    def varies(self) -> bool:
        return self.low < self.high
