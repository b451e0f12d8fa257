"""The outputs of the model at points of a box.

A point with R_I ≤ 1 is treated like any other: the initial cases and the few whom they infect give
it a small final size, and a peak at or near time 0.
"""

from collections.abc import Collection, Sequence

import numpy as np

from epilayers.arrays import Floats
from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.errors import InputError
from epilayers.exact.analysis import growth_rate, reproduction
from epilayers.model import Model
from epilayers.parsimonious import reduced_outcomes
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.outputs import ERRORS, FROM_LIMIT


def evaluate(
    box: Box, names: Sequence[str], points: Floats, outputs: Collection[str], epsilon: float
) -> dict[str, Floats]:
    """Each of ``outputs`` at each point, and R_I in any case, to count those with no epidemic."""
    columns = {name: np.empty(len(points)) for name in ("reproduction_number", *outputs)}
    for row, values in enumerate(points.tolist()):
        point = dict(zip(names, values, strict=True))
        try:
            found = _outputs(box.model_at(point), set(outputs), epsilon)
        except InputError as error:
            where = ", ".join(f"{name} = {value:.6g}" for name, value in point.items())
            raise InputError(f"at {where}: {error}") from None
        for name, column in columns.items():
            column[row] = found[name]
    return columns


def _outputs(model: Model, wanted: set[str], epsilon: float) -> dict[str, float]:
    found = {"reproduction_number": reproduction(model)[0]}
    if wanted & {"growth_rate", *ERRORS}:
        found["growth_rate"] = growth_rate(model)
    if wanted & {*FROM_LIMIT, *ERRORS}:
        found.update(zip(FROM_LIMIT, limit_outcomes(model, epsilon), strict=True))
    if wanted & {*ERRORS}:
        reduced = reduced_outcomes(found["growth_rate"], model, epsilon)
        found["final_size_error"] = reduced.final_size - found["final_size"]
        found["peak_size_error"] = reduced.peak_size - found["peak_size"]
    return found
