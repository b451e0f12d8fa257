"""A study's model and start: as the config gives them, or as its fit found them."""

from collections.abc import Mapping, Sequence
from typing import Any

from epilayers.model import Model
from epilayers.support.files import PathLike, read_table

EPSILON = 0.005


def study_model(study: Mapping[str, Any], fitted: Sequence[PathLike]) -> Model:
    """``fitted`` is the fit's model file and its estimates, or is empty."""
    return Model.load(fitted[0]) if fitted else Model(**study["model"])


def study_epsilon(study: Mapping[str, Any], fitted: Sequence[PathLike]) -> float:
    """A measure with a date meets the fitted epidemic only from the fitted start."""
    found = read_table(fitted[1]).set_index("parameter").value if fitted else {}
    return float(study["epsilon"] or found.get("epsilon", EPSILON))
