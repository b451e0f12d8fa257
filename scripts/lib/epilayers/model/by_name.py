"""Values that are given once, or for each of several kinds, stages or routes."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator, TypeAdapter

from epilayers.support.schema import Number, Probability

ByName = float | dict[str, float]
Factor = Annotated[Number, Field(ge=0, le=1e6)]
Names = Annotated[
    list[str], BeforeValidator(lambda x: [x] if isinstance(x, str) else x), Field(min_length=1)
]


def one_or_by_name(number: Any) -> PlainValidator:
    """Unlike a union, this reports an error under the key that the user wrote."""
    one, several = TypeAdapter(number), TypeAdapter(dict[str, number])
    return PlainValidator(
        lambda value: (several if isinstance(value, Mapping) else one).validate_python(value),
        json_schema_input_type=ByName,
    )


AS_IT_IS = PlainSerializer(lambda value: value)
Chances = Annotated[ByName, one_or_by_name(Probability), AS_IT_IS]


def spread(value: ByName, names: Sequence[str]) -> list[float]:
    """A number for each name; one that a mapping leaves out gets 0."""
    return [value.get(name, 0.0) if isinstance(value, dict) else value for name in names]
