"""The bound that ``max_peak`` puts on the infectious, or on one stage."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from epilayers.model import Model
from epilayers.model.names import INFECTIOUS
from epilayers.support.bounds import positive_number
from epilayers.support.errors import InputError

PeakLike = float | str | Mapping[str, float]  # 0.03, "hospital=0.0005" or {"hospital": 0.0005}


class Bound(NamedTuple):
    stage: str | None  # None for all the infectious
    share: float  # of the population

    @property
    def column(self) -> str:
        return f"peak_{self.stage or 'size'}"


def read_bound(model: Model, given: PeakLike) -> Bound:
    """As for a threshold, 1 or more counts people, and needs the model's population."""
    name, level = _split(given)
    disease = model.arrays.disease
    if name is not None and name not in (INFECTIOUS, *disease.stages):
        raise InputError(
            f"max_peak: no stage is called {name!r}; the stages are {', '.join(disease.stages)}"
        )
    level = positive_number("max_peak", level)
    if level >= (model.population or 1):
        people = (
            f"or a number of people below the model's population, {model.population:,}"
            if model.population
            else "as the model has no population to count people in"
        )
        raise InputError(f"max_peak is {level:g}; it is a share, above 0 and below 1, {people}")
    stage = None if name is None or (disease.gauge(name) == disease.infectious).all() else name
    return Bound(stage, level / (model.population or 1) if level >= 1 else level)


def _split(given: PeakLike) -> tuple[str | None, Any]:
    if isinstance(given, Mapping):
        if len(given) != 1:
            raise InputError(f"max_peak is {given!r}; it must bound one stage")
        return next(iter(given.items()))
    if not isinstance(given, str):
        return None, given
    name, _, level = given.rpartition("=")
    try:
        return name.strip() or None, float(level)
    except ValueError:
        raise InputError(
            f"max_peak is {given!r}; it must be a number, or a stage and a number, as in "
            "hospital=0.0005"
        ) from None
