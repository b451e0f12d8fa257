"""The options of a household study, and what each form of table is read into."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.schema import Whole
from epilayers.tables.options import SomeTexts, TableOptions, Text

Trait = Literal["susceptibles", "index", "infected"]


def _by_trait(values: Any) -> Any:
    return values if isinstance(values, Mapping) else {"infected": values}


class HouseholdOptions(TableOptions):
    """See ``docs/data-files.md``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    columns: dict[Literal[Trait, "households"], SomeTexts] = Field(default_factory=dict)
    rows: Literal["households"] | None = None
    group_column: Text | None = None
    positive: Annotated[dict[Trait, SomeTexts], BeforeValidator(_by_trait)] = Field(
        default_factory=dict
    )
    matrix: Literal["infected-down", "infected-across"] | None = None
    index_cases: Annotated[Whole, Field(ge=0, le=MAX_GROUP_SIZE)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        forms = [key for key in ("rows", "group_column", "matrix") if getattr(self, key)]
        if len(forms) > 1:
            raise ValueError(f"{forms[0]} and {forms[1]} each say what a row is; keep one")
        if self.matrix and self.columns:
            raise ValueError("matrix and columns are both given; a matrix's columns have no roles")
        if forms and "households" in self.columns:
            raise ValueError(f"with {forms[0]}, no column counts the households; keep one")
        if self.index_cases is not None and "index" in self.columns:
            raise ValueError("index_cases and a column for index are both given; keep one")
        if self.positive and self.group_column is None:
            raise ValueError("positive is for a row per person; name the column of their household")
        return self


class Outcome(NamedTuple):
    """``households`` with this outcome stand at ``place`` in the table."""

    place: str
    susceptibles: int
    index_cases: int
    infected: int
    households: int


class Study(NamedTuple):
    outcomes: list[Outcome]
    origin: str
    warnings: list[str]
