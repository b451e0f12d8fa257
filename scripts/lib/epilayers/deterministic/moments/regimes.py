"""The rates that a model's measures can bring about, for which the expansion must be ready."""

from typing import NamedTuple

import numpy as np

from epilayers.model import Model
from epilayers.model.in_force import reach
from epilayers.support.arrays import Floats


class Regime(NamedTuple):
    """The factors of the measures that are in force together."""

    transmit: Floats  # [kind, stage, route]
    catch: Floats  # [kind, route]


def regimes(model: Model) -> list[Regime]:
    """No measure first. Every measure is in force in some, and so are the extremes of each route.

    Measures with fixed times meet only where they overlap; any other may meet them all.
    """
    arrays = model.arrays
    none = Regime(np.ones_like(arrays.disease.infectivity), np.ones_like(arrays.people.catch))
    timed, others = [], []
    for measure in model.measures.values():
        scale, kinds, stages, protects = reach(arrays, measure)
        if (scale == 1).all():
            continue
        own = Regime(
            np.where(np.outer(kinds, stages)[:, :, None], scale, 1.0),
            np.where((kinds & protects)[:, None], scale, 1.0),
        )
        start, end = measure.start, measure.end
        if isinstance(start, float) and not measure.repeat and isinstance(end, float | None):
            timed.append((start, end or start + (measure.duration or np.inf), own))
        else:
            others.append(own)
    found = [none]
    for time in sorted({time for start, end, _ in timed for time in (start, end)} - {np.inf}):
        found.append(_together([none, *(own for start, end, own in timed if start <= time < end)]))
    if others:
        lowest = _together([Regime(*(x.clip(max=1) for x in own)) for own in others])
        highest = _together([Regime(*(x.clip(min=1) for x in own)) for own in others])
        found += [*others, *(_together([x, y]) for x in found for y in (lowest, highest))]
    return found


def _together(several: list[Regime]) -> Regime:
    return Regime(*(np.prod(factors, axis=0) for factors in zip(*several, strict=True)))
