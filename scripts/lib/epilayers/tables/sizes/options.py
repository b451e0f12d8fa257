"""The options of a size table."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, Field

from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.schema import Whole
from epilayers.tables.options import FileOptions, Text, Texts
from epilayers.tables.sizes.classes import FORMS, parse_class

DEFAULT_CAP = 50


def _size_class(text: str) -> str:
    if not (size_class := parse_class(text.strip())):
        raise ValueError(f"is {text!r}; it must be a size class such as {FORMS}")
    return str(size_class)


class Options(FileOptions):
    """See ``docs/size-tables.md``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    where: dict[Text, Text] = Field(default_factory=dict)
    size_column: Text | None = None
    upper_column: Text | None = None
    weight_column: Text | None = None
    classes: dict[Text, Annotated[Text, AfterValidator(_size_class)]] = Field(default_factory=dict)
    rows: Literal["classes", "groups", "people"] | None = None
    group_column: Text | None = None
    counts: Literal["groups", "people"] | None = None
    cap: Annotated[Whole, Field(ge=1, le=MAX_GROUP_SIZE)] = DEFAULT_CAP
    skip: Texts = ()
