"""A study's variants: a comparison of its measures with none, in shares of the population."""

from collections.abc import Mapping
from typing import Any

from epilayers.comparison.question import BASELINE, Question
from epilayers.model import Model
from epilayers.model.variants import Variant, as_number, varied
from epilayers.support.errors import InputError

NONE, OWN = "No measures", "The model's measures"


def as_comparison(
    model: Model, variants: Mapping[str, Variant | None], **keys: Any
) -> tuple[Question, dict[str, str]]:
    """The question; and by each row's name in the study, that of its variant in the question."""
    rows: dict[str, Variant] = {NONE: dict.fromkeys(model.measures)}
    rows |= {name: changes for name, changes in variants.items() if changes is not None}
    names = {name: repr(name) if name == BASELINE else name for name in rows}
    question = Question(model=model, variants={names[x]: y for x, y in rows.items()}, **keys)
    return question, {NONE: NONE, **({OWN: BASELINE} if model.measures else {}), **names}


def as_read(model: Model, variants: Mapping[str, Variant | None]) -> dict[str, Variant]:
    """Each changed value as the model reads it: ``--config`` gives as text what a file does not."""
    found = {}
    for name, changes in variants.items():
        if name in (NONE, OWN):
            raise InputError(f"variants: {name!r} is always compared; choose another name")
        if changes is None:
            continue
        try:
            varied(model, changes)
            measures = {key: x for key, x in changes.items() if isinstance(x, Mapping | None)}
            read = varied(model, measures).model_dump(mode="json").get("measures", {})
        except InputError as error:
            raise InputError(f"variants.{name}: {error}") from None
        numbers = {
            key: as_number(model, key, x) for key, x in changes.items() if key not in measures
        }
        found[name] = _pick(measures, read) | numbers
    return found


def _pick(given: Any, read: Any) -> Any:
    if isinstance(given, dict) and isinstance(read, dict):
        return {key: _pick(x, read.get(key, x)) for key, x in given.items()}
    return None if given is None else read
