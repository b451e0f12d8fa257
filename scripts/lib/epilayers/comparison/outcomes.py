"""The outcomes of one epidemic, in people and person-time, whichever engine followed it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epilayers.model import Model
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

EFFORTS = ("time_at_home", "time_held", "doses")


class Tally(NamedTuple):
    """Shares of the whole population. In a row by kind, a last entry is for all kinds."""

    infections: Floats  # [kind]
    entered: Floats  # [stage, kind]
    peaks: Floats  # [stage, kind]
    peak_size: float  # of all the infectious
    efforts: tuple[float, float, float]  # as in EFFORTS
    in_force: dict[str, float]  # by measure: a time


def epidemic_names(model: Model) -> list[str]:
    """The outcomes that a variant can avert, in the order of a ``Tally``."""
    stages, kinds = model.arrays.disease.stages, [*(f"_{x}" for x in model.kinds), ""]
    names = [f"infections{kind}" for kind in kinds]
    names += [f"entered_{stage}{kind}" for stage in stages for kind in kinds]
    names += [f"peak_{stage}{kind}" for stage in stages for kind in kinds]
    names.append("peak_size")
    for name in (name for name in names if names.count(name) > 1):
        raise InputError(f"two outcomes would be called {name!r}; rename the stage or the kind")
    return names


def outcome_names(models: Sequence[Model]) -> list[str]:
    """Those of any of a comparison's variants, which have the same stages and kinds."""
    epidemic = [name for model in models for name in epidemic_names(model)]
    measures = (f"time_in_force_{name}" for model in models for name in model.measures)
    averted = (f"averted_{name}" for name in epidemic)
    return list(dict.fromkeys([*epidemic, *averted, *EFFORTS, *measures]))


def in_people(model: Model, tally: Tally) -> dict[str, float]:
    people = model.population or 1
    kinds = slice(None) if model.kinds else slice(-1, None)
    shares = np.vstack([tally.infections, tally.entered, tally.peaks])[:, kinds]
    shares = np.append(shares, tally.peak_size)
    return {
        **dict(zip(epidemic_names(model), (people * shares.clip(0)).tolist(), strict=True)),
        **{name: people * effort for name, effort in zip(EFFORTS, tally.efforts, strict=True)},
        **{f"time_in_force_{name}": time for name, time in tally.in_force.items()},
    }
