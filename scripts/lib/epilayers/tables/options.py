"""The options that settle an unclear table, and how each interface spells them."""

import codecs
import datetime
import json
import numbers
import re
import shlex
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from epilayers.support.errors import InputError
from epilayers.support.schema import Schema

SEPARATORS = {"tab": "\t", "space": " ", "\\t": "\t"}

Spelling = Callable[[str, Any], str]

# In advice these stand for what only the user knows. Any other advice is safe to follow.
COLUMN, LABEL, SIZES = "COLUMN", "LABEL", "SIZES"


def _text(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(
            f'is {value}; put it in quotes, as YAML reads NO as false and "NO" as text'
        )
    return str(value) if isinstance(value, numbers.Real | datetime.date | np.datetime64) else value


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | numbers.Real) else value


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"is {name!r}; it must name an encoding, such as cp1250") from None
    return codecs.lookup(name).name


def _separator(name: str) -> str:
    mark = SEPARATORS.get(name, name)
    if len(mark) != 1 or mark.isalnum() or mark in '"\r\n\0':
        raise ValueError(f"is {name!r}; it must be tab, space, or one mark such as ;")
    return mark


def _day(value: Any) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(value)).date()
    except ValueError:
        raise ValueError(f"is {value!r}; it must be a date such as 2020-03-17") from None


Text = Annotated[str, BeforeValidator(_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(_listed)]
SomeTexts = Annotated[Texts, Field(min_length=1)]
Day = Annotated[datetime.date, BeforeValidator(_day)]


class FileOptions(Schema):
    """How a file is written."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    sheet: Text | None = None
    decimal: Literal[".", ","] | None = None
    separator: Annotated[str, AfterValidator(_separator)] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None


class TableOptions(FileOptions):
    """``where`` keeps the rows that hold a value, or one of several, in a column."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    where: dict[Text, SomeTexts] = Field(default_factory=dict)


AnyOptions = TypeVar("AnyOptions", bound=FileOptions)


class Hint(dict[str, Any]):
    """Options that advice names together."""


class UnclearError(InputError):
    """A problem that an option settles.

    Each ``{}`` of ``advice`` stands for one of ``values``: a value of ``option``, or a ``Hint``.
    """

    def __init__(self, cause: str, advice: str, option: str, *values: Any) -> None:
        super().__init__(cause)
        self.advice = advice
        self.hints = [v if isinstance(v, Hint) else Hint({option: v}) for v in values]

    def explain(self, spell: Spelling) -> str:
        spelt = (" with ".join(spell(*pair) for pair in hint.items()) for hint in self.hints)
        return f"{self}; {self.advice.format(*spelt)}"

    def followed(self, options: AnyOptions) -> AnyOptions:
        """The options of a user who takes the first advice, if that can be taken as written."""
        values = dict(options)
        for option, value in self.hints[0].items():
            if re.search(rf"'({COLUMN}|{LABEL}|{SIZES}|VALUE|NUMBER|TABLE)'", repr(value)):
                return options
            if option == "skip":
                value = [*values[option], *_listed(value)]
            values[option] = values[option] | value if isinstance(value, dict) else value
        try:
            return options.replace(**values)
        except InputError:
            return options


def as_flag(option: str, value: Any) -> str:
    """``--where geo=FR``"""
    if isinstance(value, Mapping):
        value = [f"{name}={cell}" for name, cells in value.items() for cell in _listed(cells)]
    if isinstance(value, list):
        return " ".join(as_flag(option, each) for each in value)
    if option == "disjoint":
        return flag_of(option)
    text = str(value).lower() if isinstance(value, bool) else str(value)
    joint = "=" if text.startswith("-") else " "
    return f"{flag_of(option)}{joint}{shlex.quote(text)}"


def flag_of(option: str) -> str:
    """A flag that is repeated for each entry of a mapping is in the singular."""
    return "--" + {"classes": "class", "columns": "column"}.get(option, option).replace("_", "-")


def as_key(option: str, value: Any) -> str:
    """``where: {geo: "FR"}``"""
    is_plain = re.fullmatch(r"(?!(?i:yes|no|on|off|true|false|null)$)[A-Za-z]\w*", option)
    name = option if is_plain else json.dumps(option, ensure_ascii=False)
    if isinstance(value, Mapping):
        return f"{name}: {{{', '.join(as_key(*pair) for pair in value.items())}}}"
    return f"{name}: {json.dumps(value, ensure_ascii=False)}"


def as_argument(option: str, value: Any) -> str:
    """``where={'geo': 'FR'}``"""
    return f"{option}={value!r}"
