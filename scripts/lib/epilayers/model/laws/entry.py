"""The forms that a ``sizes:`` entry takes in a model file, in the config and in Python."""

import os
from collections.abc import Mapping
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
    if isinstance(entry, str | os.PathLike | Mapping):
        from epilayers.model.laws.table_entry import law_from_entry

        return law_from_entry(entry, (info.context or {}).get("folder", Path()))
    return SizeLaw(entry)


Sizes = Annotated[
    SizeLaw,
    PlainValidator(_resolve, json_schema_input_type=list[float] | str | dict[str, Any]),
    PlainSerializer(lambda law: law.probabilities.tolist()),
]
