"""The forms that a ``sizes:`` entry takes in a model file, in the config and in Python."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from epilayers.model.laws.bundled import bundled_law, bundled_names
from epilayers.model.laws.law import SizeLaw


def _resolve(entry: Any, info: ValidationInfo) -> SizeLaw:
    if isinstance(entry, SizeLaw):
        return entry
    if isinstance(entry, str) and entry in bundled_names():
        return bundled_law(entry)
    if isinstance(entry, str | Path | Mapping):
        from epilayers.model.laws.table_entry import law_from_entry

        return law_from_entry(entry, (info.context or {}).get("folder", Path()))
    if isinstance(entry, Iterable):
        return SizeLaw(entry)
    raise ValueError(
        f"is {entry!r}; it must be a list of weights, the path of a table, or one of "
        + ", ".join(bundled_names())
    )


Sizes = Annotated[
    SizeLaw,
    PlainValidator(_resolve, json_schema_input_type=list[float] | str | dict[str, Any]),
    PlainSerializer(lambda law: law.probabilities.tolist()),
]
