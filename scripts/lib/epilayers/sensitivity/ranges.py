"""The law of one uncertain input."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from epilayers.support.arrays import Floats
from epilayers.support.interval import Interval
from epilayers.support.schema import Number

BetaShape = Annotated[Number, Field(ge=0.1, le=1000)]


class Range(Interval):
    """A law on the interval from ``low`` to ``high``. With equal ends, the input is fixed."""

    law: Literal["uniform", "log-uniform", "beta"] = Field(
        "uniform",
        description="The law between the two; `beta` is a shifted beta law.",
    )
    shapes: tuple[BetaShape, BetaShape] = Field(
        (2, 2), description="The shapes of a beta law, which they imply."
    )

    def quantile(self, level: Floats) -> Floats:
        from scipy.special import betaincinv

        if self.law == "log-uniform":
            values = self.low * (self.high / self.low) ** level
        else:
            position = betaincinv(*self.shapes, level) if self.law == "beta" else level
            values = self.low + (self.high - self.low) * position
        return np.clip(values, self.low, self.high)


def _spelled_out(entry: Any) -> Any:
    if isinstance(entry, Range):
        return entry
    if isinstance(entry, Mapping):
        return {"law": "beta", **entry} if "shapes" in entry else entry
    if hasattr(entry, "to_dict"):  # a pandas Series: a row of a table of ranges, or two ends
        named = {key: value for key, value in entry.to_dict().items() if value == value}
        return _spelled_out(named if "low" in named else list(entry))
    if isinstance(entry, Sequence | np.ndarray) and not isinstance(entry, str):
        if len(entry) != 2:
            raise ValueError(f"is {entry!r}; it must be one number, or the two ends of a range")
        return {"low": entry[0], "high": entry[1]}
    return {"low": entry, "high": entry}


# A number, a pair of ends, or the keys of a Range.
Input = Annotated[
    Range, BeforeValidator(_spelled_out, json_schema_input_type=Range | tuple[float, float] | float)
]
