"""The options that settle an unclear table, and how each interface spells them."""

import codecs
import datetime
import json
import numbers
import re
import shlex
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from epilayers.support.bounds import MAX_GROUP_SIZE
from epilayers.support.errors import InputError
from epilayers.support.schema import Schema, Whole

DEFAULT_CAP = 50
SEPARATORS = {"tab": "\t", "space": " ", "\\t": "\t"}

Spelling = Callable[[str, Any], str]


def _text(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(
            f'is {value}; put it in quotes, as YAML reads NO as false and "NO" as text'
        )
    return str(value) if isinstance(value, numbers.Real | datetime.date) else value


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


Text = Annotated[str, BeforeValidator(_text)]


class Options(Schema):
    """See ``docs/size-tables.md``."""

    if TYPE_CHECKING:

        def __init__(self, **values: Any) -> None: ...

    where: dict[Text, Text] = Field(default_factory=dict)
    size_column: Text | None = None
    upper_column: Text | None = None
    weight_column: Text | None = None
    counts: Literal["groups", "people"] | None = None
    cap: Annotated[Whole, Field(ge=1, le=MAX_GROUP_SIZE)] = DEFAULT_CAP
    skip: Annotated[tuple[Text, ...], BeforeValidator(_listed)] = ()
    sheet: Text | None = None
    decimal: Literal[".", ","] | None = None
    separator: Annotated[str, AfterValidator(_separator)] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None


class UnclearError(InputError):
    """A problem that an option settles. Each ``{}`` of ``advice`` stands for one of ``values``."""

    def __init__(self, cause: str, advice: str, option: str, *values: Any) -> None:
        super().__init__(cause)
        self.advice, self.option, self.values = advice, option, values

    def explain(self, spell: Spelling) -> str:
        spelt = (spell(self.option, value) for value in self.values)
        return f"{self}; {self.advice.format(*spelt)}"


def as_flag(option: str, value: Any) -> str:
    """``--where geo=FR``"""
    if isinstance(value, Mapping):
        return " ".join(as_flag(option, f"{name}={cell}") for name, cell in value.items())
    joint = "=" if str(value).startswith("-") else " "
    return f"--{option.replace('_', '-')}{joint}{shlex.quote(str(value))}"


def as_key(option: str, value: Any) -> str:
    """``where: {geo: "FR"}``"""
    name = (
        option if re.fullmatch(r"[A-Za-z]\w*", option) else json.dumps(option, ensure_ascii=False)
    )
    if isinstance(value, Mapping):
        return f"{name}: {{{', '.join(as_key(*pair) for pair in value.items())}}}"
    return f"{name}: {json.dumps(value, ensure_ascii=False)}"


def as_argument(option: str, value: Any) -> str:
    """``where={'geo': 'FR'}``"""
    return f"{option}={value!r}"
