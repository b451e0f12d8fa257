"""The outputs of the model at points of a box.

A point with R_I ≤ 1 is treated like any other: the initial cases and the few whom they infect give
it a small final size, and a peak at or near time 0.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from epilayers.deterministic.outcomes import limit_outcomes
from epilayers.deterministic.reduction import reduced_outcomes
from epilayers.exact.reproduction import growth_rate, reproduction
from epilayers.model import Model
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.outputs import ERRORS, FROM_LIMIT
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError


@dataclass(frozen=True)
class Evaluation:
    box: Box
    outputs: Collection[str]
    epsilon: float
    tolerance: float

    def at(self, names: Sequence[str], points: Floats) -> dict[str, Floats]:
        """The outputs and what they derive from; R_I in any case, to count the epidemics."""
        columns = {name: np.empty(len(points)) for name in self._needed()}
        for row, values in enumerate(points.tolist()):
            point = dict(zip(names, values, strict=True))
            try:
                found = self._outputs(self.box.model_at(point), columns)
            except InputError as error:
                where = ", ".join(f"{name} = {value:.6g}" for name, value in point.items())
                raise InputError(f"at {where}: {error}") from None
            for name, column in columns.items():
                column[row] = found[name]
        return columns

    def _needed(self) -> list[str]:
        wanted = {"reproduction_number", *self.outputs}
        if wanted & {*ERRORS}:
            wanted |= {"growth_rate", *ERRORS, *FROM_LIMIT}
        if wanted & {*FROM_LIMIT}:
            wanted |= {*FROM_LIMIT}
        return sorted(wanted)

    def _outputs(self, model: Model, needed: Collection[str]) -> dict[str, float]:
        found = {"reproduction_number": reproduction(model)[0]}
        if "growth_rate" in needed:
            found["growth_rate"] = growth_rate(model)
        if "final_size" in needed:
            found.update(limit_outcomes(model, self.epsilon, self.tolerance)._asdict())
        if "final_size_error" in needed:
            reduced = reduced_outcomes(found["growth_rate"], model, self.epsilon)
            found["final_size_error"] = reduced.final_size - found["final_size"]
            found["peak_size_error"] = reduced.peak_size - found["peak_size"]
        return found
