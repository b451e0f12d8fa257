"""The options of a table of counts."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, create_model, model_validator

from epilayers.tables.options import TableOptions, Text, Texts

Form = Literal[
    "day-first", "month-first", "year-first", "iso-weeks", "mmwr-weeks", "months", "excel",
    "days", "weeks",
]  # fmt: skip
Combination = Literal["sum", "max", "min", "first", "last", "latest"]

if TYPE_CHECKING:
    _WithFrom = TableOptions
else:  # no class body can name a field "from"
    _WithFrom = create_model("_WithFrom", __base__=TableOptions, **{"from": (Text | None, None)})


def _step(value: Any) -> Any:
    if value is None or value == "next":
        return value
    with suppress(TypeError, ValueError):
        if not isinstance(value, bool) and 0 < float(value) <= 1e4:
            return float(value)
    raise ValueError(f"is {value!r}; it must be a number of days above 0 and up to 10000, or next")


class CountOptions(_WithFrom):
    """See ``docs/data-files.md``. In Python, ``from`` is also called ``from_``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    to: Text | None = None
    time_column: Annotated[Texts, Field(min_length=1, max_length=3)] | None = None
    count_column: Text | None = None
    cumulative: bool | None = None
    dates: Form | None = None
    step: Annotated[float | Literal["next"] | None, BeforeValidator(_step)] = None
    stamp: Literal["start", "end"] | None = None
    combine: Combination | None = None
    missing: Literal["skip", "zero"] | None = None
    negative: Literal["skip", "merge"] | None = None
    rows: Literal["cases"] | None = None
    skip: Texts = ()
    disjoint: bool = False

    @model_validator(mode="before")
    @classmethod
    def _keyword(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        return {"from" if key == "from_" else key: value for key, value in values.items()}

    @model_validator(mode="after")
    def _check_line_list(self) -> Self:
        for key in ("count_column", "combine", "cumulative") if self.rows else ():
            if getattr(self, key):
                raise ValueError(f"{key} has no meaning where each row is one case; take it out")
        return self

    @property
    def from_(self) -> str | None:
        value: str | None = getattr(self, "from")
        return value
