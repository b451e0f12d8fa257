"""The options of a table of counts."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, create_model, model_validator

from epilayers.support.schema import Number
from epilayers.tables.options import TableOptions, Text

Form = Literal[
    "day-first", "month-first", "year-first", "iso-weeks", "mmwr-weeks", "months", "excel",
    "days", "weeks",
]  # fmt: skip

if TYPE_CHECKING:
    _WithFrom = TableOptions
else:  # no class body can name a field "from"
    _WithFrom = create_model("_WithFrom", __base__=TableOptions, **{"from": (Text | None, None)})


class CountOptions(_WithFrom):
    """See ``docs/data-files.md``. In Python, ``from`` is also called ``from_``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    to: Text | None = None
    time_column: Text | None = None
    count_column: Text | None = None
    cumulative: bool | None = None
    dates: Form | None = None
    step: Annotated[Number, Field(gt=0, le=1e4)] | None = None
    stamp: Literal["start", "end"] | None = None
    combine: Literal["sum", "max", "min", "first", "last"] | None = None
    missing: Literal["skip", "zero"] | None = None
    negative: Literal["skip", "merge"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _keyword(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        return {"from" if key == "from_" else key: value for key, value in values.items()}

    @property
    def from_(self) -> str | None:
        value: str | None = getattr(self, "from")
        return value
