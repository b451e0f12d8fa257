"""A study's ``comparison`` and ``forecast``, which are of the study's own model or fit."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo

from epilayers.model import Model, ModelEntry
from epilayers.model.draws import MAX_DRAWS, read_draws
from epilayers.model.timing import as_date
from epilayers.pipeline.config.merging import as_text_keys, merged
from epilayers.support.bounds import MAX_RUNS, MAX_SEED
from epilayers.support.errors import InputError
from epilayers.support.schema import Number, Schema, Whole
from epilayers.support.yaml_files import read_yaml

_NAMED_ENTRIES = ("variants", "sweep", "limits", "costs")


def _whole_path(value: Any, info: ValidationInfo) -> Any:
    """Jobs may run in another folder than the one that a config's paths start from."""
    folder = (info.context or {}).get("folder", Path())
    return str((folder / value).absolute()) if isinstance(value, str) else value


def _date_as_text(value: Any) -> Any:
    return date.isoformat() if (date := as_date(value)) else value


_File = Annotated[str, BeforeValidator(_whole_path)]
_DateOrTime = Annotated[
    Number | str, Field(union_mode="left_to_right"), BeforeValidator(_date_as_text)
]


class ForecastKeys(Schema):
    until: _DateOrTime = Field(description="The last day, or the last time.")
    since: _DateOrTime | None = Field(None, description="The first; by default time 0.")
    step: Annotated[Number, Field(gt=0)] = Field(
        1.0, description="The length of a row, counted back from `until`."
    )
    draws: _File | None = Field(
        None, description="For a study with a `model`: the path of a fit's draws."
    )
    max_draws: Annotated[Whole, Field(ge=1, le=MAX_RUNS)] = Field(
        MAX_DRAWS, description="The most draws to use."
    )
    seed: Annotated[Whole, Field(ge=0, le=MAX_SEED)] = Field(
        0, description="As `--seed` of the command; the config's `seed` does not apply."
    )

    def check(self, model: Model) -> None:
        """Refuse now what the forecast's job would refuse."""
        from epilayers.deterministic.request import Request
        from epilayers.deterministic.solution import method_of
        from epilayers.forecasting.horizon import step_edges

        if model.population is None:
            raise InputError("it counts people; give the model or the study a population")
        step_edges(model.origin, self.until, self.since, self.step)
        method_of(model, Request(epsilon=model.epsilon or 1e-9, start=model.start or "uniform"))
        if self.draws:
            read_draws(model, self.draws, self.max_draws)


class _Subject(Schema):
    """What a comparison file says that it is of."""

    model: ModelEntry | None = None
    draws: _File | None = None


def with_comparison_read(study: Mapping[str, Any], folder: Any) -> dict[str, Any]:
    """A study's keys, with those of its comparison file. That file's model becomes the study's."""
    try:
        keys, subject = _read(study["comparison"], folder)
    except InputError as error:
        raise InputError(f"comparison: {error}") from None
    if study.get("fit") is not None:
        if subject:
            logging.getLogger("epilayers").warning(
                "A study's fit takes the place of its comparison's %s.", " and ".join(subject)
            )
        return {**study, "comparison": keys}
    found: dict[str, Any] = {}
    for key, (value, place) in subject.items():
        found[key] = getattr(_Subject.parse({key: value}, "comparison", folder=place), key)
    model = found.pop("model", None)
    if study.get("model") is not None:
        own = _Subject.parse({"model": study["model"]}, "its own", folder=folder).model
        if model not in (None, own):
            raise InputError(
                "comparison.model is not the study's model; leave one of them out, or give the "
                "comparison a study of its own"
            )
        model = own
    return {**study, "model": model, "comparison": keys | found}


def _read(entry: Any, folder: Any) -> tuple[dict[str, Any], dict[str, tuple[Any, Any]]]:
    """The question's keys; and ``model`` and ``draws``, each with the folder of its paths."""
    entry = {"file": entry} if isinstance(entry, str) else entry
    if not isinstance(entry, Mapping) or not isinstance(entry.get("file", ""), str | None):
        raise InputError("it must be the path of a comparison file, or hold that file's keys")
    own = {key: value for key, value in entry.items() if key != "file"}
    filed, beside = {}, folder
    if entry.get("file") is not None:
        path = folder / entry["file"]
        filed, beside = as_text_keys(read_yaml(path)), path.parent
        if "general_rate" in filed:
            raise InputError(f"{path} is a model file; give it as the study's model")
    keys = merged(filed, own, ("studies", "", "comparison"))
    subject = {
        key: (value, folder if key in own else beside)
        for key in _Subject.model_fields
        if (value := keys.pop(key, None)) is not None
    }
    for key in (key for key in _NAMED_ENTRIES if isinstance(keys.get(key), Mapping)):
        keys[key] = {name: value for name, value in keys[key].items() if value is not None}
    return {key: value for key, value in keys.items() if value is not None}, subject
