"""What a study's jobs share: its model, its draws, and what its stages mean for them."""

from collections.abc import Mapping, Sequence
from typing import Any

from epilayers.model import Model
from epilayers.model.draws import read_draws
from epilayers.support.files import PathLike

EPSILON = 0.005  # where neither the study nor its model gives one


def study_model(study: Mapping[str, Any], fitted: Sequence[PathLike]) -> Model:
    """``fitted`` holds the fit's model file, or is empty. The model has the study's ``epsilon``."""
    model = Model.load(fitted[0]) if fitted else Model(**study["model"])
    return started(model, study["epsilon"]) if "epsilon" in study else model


def stated_model(subject: Mapping[str, Any], fitted: Sequence[PathLike]) -> Model:
    """The model of a comparison or a forecast. It takes none of a study's defaults."""
    return study_model(subject, fitted).replace(**subject["stated"])


def stated_draws(
    subject: Mapping[str, Any], model: Model, files: Sequence[PathLike], most: int
) -> list[Model]:
    """``files`` holds the draws, or is empty. An ``epsilon`` of the study replaces theirs."""
    drawn = read_draws(model, files[0], most) if files else [model]
    return [each.model_copy(update=subject["stated"]) for each in drawn]


def started(model: Model, epsilon: float | None) -> Model:
    given = (each for each in (epsilon, model.epsilon) if each is not None)
    return model.replace(epsilon=next(given, EPSILON))


def outcome_stages(model: Model) -> dict[str, bool]:
    """The stages after the infectious ones, such as hospital, and whether people leave each."""
    disease = model.arrays.disease
    over = ~(disease.infectious | disease.exposed)
    ends = (disease.exit_rate[0] > 0).tolist()
    return {name: ends[stage] for stage, name in enumerate(disease.stages) if over[stage]}
