"""The base of every validated structure, and its one-message errors."""

import difflib
import reprlib
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from epilayers.support.bounds import MAX_RATE, MAX_SHAPE, MIN_RATE, MIN_SHAPE
from epilayers.support.errors import InputError


def _number(value: Any) -> Any:
    """YAML reads 1e5 as text, which is a number here, and yes as True, which is not."""
    if isinstance(value, bool):
        raise ValueError(f"is {value}; it must be a number")
    if isinstance(value, str):
        try:
            return int(value) if value.isdecimal() else float(value)
        except ValueError:
            raise ValueError(f"is {value!r}; it must be a number, such as 0.25 or 1e5") from None
    return value


Number = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_number)]
Rate = Annotated[Number, Field(ge=0, le=MAX_RATE)]
PositiveRate = Annotated[Number, Field(ge=MIN_RATE, le=MAX_RATE)]
Shape = Annotated[Number, Field(ge=MIN_SHAPE, le=MAX_SHAPE)]
Exponent = Annotated[Number, Field(gt=0, le=1)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]


def _describe(error: Mapping[str, Any]) -> str:
    key = ".".join(str(part) for part in error["loc"] if part != "[key]")
    if error["type"] == "missing":
        return f"{key} is missing"
    if error["type"] == "value_error":
        reason = str(error["ctx"]["error"])
        return f"{key}{' ' if reason.startswith('is ') else ': '}{reason}" if key else reason
    rule = error["msg"].replace("Input should", "it must")
    if error["type"] in ("model_type", "dict_type"):
        rule = "it must hold lines of the form 'key: value'"
    return f"{key or 'the value'} is {reprlib.repr(error['input'])}; {rule[0].lower()}{rule[1:]}"


def _hashable(value: Any) -> Any:
    if isinstance(value, dict):
        return frozenset((key, _hashable(item)) for key, item in value.items())
    return tuple(map(_hashable, value)) if isinstance(value, list | tuple) else value


class Schema(BaseModel):
    """Immutable, and closed to unknown keys. Invalid values raise ``InputError``.

    A validator raises ``ValueError``; the key is put before its message.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(_describe(error.errors()[0])) from None

    # Tells pydantic not to call __init__ on nested values, whose errors must keep their full key.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def __hash__(self) -> int:
        return hash(_hashable(dict(self)))

    def __setstate__(self, state: dict[Any, Any]) -> None:
        """A key that is newer than the pickle takes its default, as it does in a file."""
        stored = state["__dict__"]
        values = {
            key: stored[key] if key in stored else field.get_default(call_default_factory=True)
            for key, field in type(self).model_fields.items()
        }
        super().__setstate__({**state, "__dict__": values})

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, values: Any) -> Any:
        for key in values if isinstance(values, Mapping) else ():
            if key not in cls.model_fields:
                close = difflib.get_close_matches(str(key), cls.model_fields, n=1)
                hint = f" (did you mean {close[0]!r}?)" if close else ""
                allowed = ", ".join(cls.model_fields)
                raise ValueError(f"unknown key {key!r}{hint}; the keys are {allowed}")
        return values

    @classmethod
    def parse(cls, values: Any, source: object, **context: Any) -> Self:
        """Validate what was read from ``source``, which an error names first."""
        try:
            return cls.model_validate(values, context=context)
        except ValidationError as error:
            raise InputError(f"{source}: {_describe(error.errors()[0])}") from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some values changed."""
        return type(self)(**{**dict(self), **changes})
