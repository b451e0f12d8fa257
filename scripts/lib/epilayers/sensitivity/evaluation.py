"""The outputs of the model at points of a box.

A point with R_I ≤ 1 is treated like any other: the initial cases and the few whom they infect give
it a small final size, and a peak at or near time 0.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from epilayers.deterministic.reduction import reduced_outcomes
from epilayers.deterministic.request import ENSEMBLE_TOLERANCE, Request
from epilayers.deterministic.solution import method_of, solve
from epilayers.exact.reproduction import growth_rate, reproduction_root
from epilayers.model import Model
from epilayers.sensitivity.box import Box
from epilayers.sensitivity.outputs import ERRORS, FROM_FORMULAS, FROM_LIMIT, curves_of
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

# Each step is taken for so many points in a row, which keeps its code in the processor's caches.
_BATCH = 64


@dataclass(frozen=True)
class Evaluation:
    box: Box
    outputs: Collection[str]
    epsilon: float
    tolerance: float

    def at(self, names: Sequence[str], points: Floats) -> dict[str, Floats]:
        """The outputs and what they derive from; R_I in any case, to count the epidemics."""
        columns = {name: np.empty(len(points)) for name in self._needed}
        for first in range(0, len(points), _BATCH):
            rows = points[first : first + _BATCH].tolist()
            found = self._batch([dict(zip(names, row, strict=True)) for row in rows])
            for name, column in columns.items():
                column[first : first + _BATCH] = [each[name] for each in found]
        return columns

    @cached_property
    def _needed(self) -> list[str]:
        wanted = {"reproduction_number", *self.outputs}
        if wanted & {*ERRORS}:
            wanted |= {"growth_rate", *ERRORS}
        if wanted - {*FROM_FORMULAS}:
            wanted |= {*FROM_LIMIT}
        return sorted(wanted)

    def _batch(self, points: list[dict[str, float]]) -> list[dict[str, float]]:
        models = [_located(point, self.box.model_at, point) for point in points]
        found: list[dict[str, float]] = [{} for _ in points]
        steps = {"reproduction_number": self._formulas, "final_size": self._limit}
        for name, step in {**steps, "final_size_error": self._errors}.items():
            if name in self._needed:
                for point, model, values in zip(points, models, found, strict=True):
                    _located(point, step, model, values)
        return found

    def _formulas(self, model: Model, found: dict[str, float]) -> None:
        found["reproduction_number"] = reproduction_root(model).value
        if "growth_rate" in self._needed:
            found["growth_rate"] = growth_rate(model)

    def _limit(self, model: Model, found: dict[str, float]) -> None:
        request = self._request
        if (epsilon := self._epsilon(model)) != request.epsilon:
            request = request.replace(epsilon=epsilon)
        if self.tolerance < ENSEMBLE_TOLERANCE and method_of(model, request) == "ensemble":
            request = request.replace(tolerance=ENSEMBLE_TOLERANCE)
        trajectory = solve(model, request).trajectory
        found["final_size"] = trajectory.final_size
        found["peak_size"], found["peak_time"] = trajectory.curve("i").peak()
        for name, curve in self._curves.items():
            found[name] = trajectory.curve(curve).peak()[0]

    def _errors(self, model: Model, found: dict[str, float]) -> None:
        reduced = reduced_outcomes(found["growth_rate"], model, self._epsilon(model))
        found["final_size_error"] = reduced.final_size - found["final_size"]
        found["peak_size_error"] = reduced.peak_size - found["peak_size"]

    def _epsilon(self, model: Model) -> float:
        return model.epsilon if self.box.inputs.get("epsilon") and model.epsilon else self.epsilon

    @cached_property
    def _request(self) -> Request:
        return Request(epsilon=self.epsilon, tolerance=self.tolerance)

    @cached_property
    def _curves(self) -> dict[str, str]:
        return {x: curve for x, curve in curves_of(self.box.model).items() if x in self.outputs}


def _located(point: dict[str, float], function: Callable[..., Any], *arguments: Any) -> Any:
    """A refusal says at which point it came."""
    try:
        return function(*arguments)
    except InputError as error:
        where = ", ".join(f"{name} = {value:.6g}" for name, value in point.items())
        raise InputError(f"at {where}: {error}") from None
