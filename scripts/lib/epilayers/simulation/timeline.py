"""Counts over time, from a record of cases. The special loops keep no others."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from epilayers.model import Model
from epilayers.simulation.cases import Cases
from epilayers.simulation.interface import Samples, immune_people, whole_count
from epilayers.support.arrays import Floats

BYTES_PER_CASE = 33  # two sorted copies, and what ``first_time`` works in


class Timeline:
    def __init__(self, cases: Cases) -> None:
        self.infection = cases.infection
        self.onset, self.recovery = np.sort(cases.onset), np.sort(cases.recovery)

    def first_time(self, infectious: float) -> float | None:
        """When at least this many are first infectious; None if they never are."""
        level = np.arange(1, len(self.onset) + 1)
        level -= self.recovery.searchsorted(self.onset)
        reached = level >= whole_count(infectious)
        return float(self.onset[reached.argmax()]) if reached.any() else None


class SampledFromRecord(ABC):
    """``AnySimulator.samples``, for a loop of an optional latency and one infectious period."""

    samples_need_record: ClassVar[bool] = True

    def __init__(self, model: Model, population: int, initial: int) -> None:
        self._size, self._initial = population, initial
        self._not_immune = population - immune_people(model, population)
        self._stages = len(model.arrays.disease.stages)

    @abstractmethod
    def cases(self, seed: int) -> Cases:
        """Of one run."""

    def samples(self, seed: int, times: Floats, level: float | None) -> Samples | None:
        timeline = Timeline(self.cases(seed))
        origin = 0.0 if level is None else timeline.first_time(level)
        if origin is None:
            return None
        infected, started, recovered = (
            events.searchsorted(np.maximum(times + origin, 0), side="right")
            for events in (timeline.infection, timeline.onset, timeline.recovery)
        )
        return Samples(
            origin=origin,
            susceptible=self._not_immune - infected,
            present=np.column_stack([infected - started, started - recovered][-self._stages :]),
            entered=np.column_stack([infected - self._initial, started][-self._stages :]),
            ever=infected[:, None],
            kind_sizes=np.array([self._size]),
            spells=[],
        )
