"""A study's variants: its model, with some of its measures amended, added or left out."""

from collections.abc import Mapping
from typing import Any

from epilayers.model import Model
from epilayers.pipeline.config.merging import merged
from epilayers.support.errors import InputError

NONE, OWN = "No measures", "The model's measures"
Variant = dict[str, dict[str, Any] | None]  # by measure: its changed keys, or None to leave it out


def variant_models(model: Model, variants: Mapping[str, Variant | None]) -> dict[str, Model]:
    """The model without its measures, as it is, and in each variant."""
    models = {NONE: model.replace(measures={})} | ({OWN: model} if model.measures else {})
    own = model.model_dump(include={"measures"}, exclude_defaults=True).get("measures", {})
    for name, changes in variants.items():
        if name in (NONE, OWN):
            raise InputError(f"variants: {name!r} is always compared; choose another name")
        if changes is None:
            continue
        if unknown := [key for key, x in changes.items() if x is None and key not in own]:
            raise InputError(
                f"variants.{name}: the model has no measure {unknown[0]!r} to leave out"
            )
        try:
            models[name] = model.replace(measures=merged(own, changes, ("model", "measures")))
        except InputError as error:
            raise InputError(f"variants.{name}: {error}") from None
    return models


def as_read(model: Model, variants: Mapping[str, Variant | None]) -> dict[str, Variant]:
    """Each changed value as the model reads it: ``--config`` gives as text what a file does not."""
    models = variant_models(model, variants)
    return {
        name: _pick(changes, models[name].model_dump(mode="json").get("measures"))
        for name, changes in variants.items()
        if changes is not None
    }


def _pick(given: Any, read: Any) -> Any:
    if isinstance(given, dict) and isinstance(read, dict):
        return {key: _pick(x, read.get(key, x)) for key, x in given.items()}
    return None if given is None else read
