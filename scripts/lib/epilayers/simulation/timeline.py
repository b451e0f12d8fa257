"""The course of a recorded epidemic over time."""

import numpy as np

from epilayers.simulation.cases import Cases
from epilayers.support.arrays import Floats, Integers


class Timeline:
    def __init__(self, cases: Cases) -> None:
        self._infection = cases.infection
        self._onset, self._recovery = np.sort(cases.onset), np.sort(cases.recovery)

    def first_time(self, infectious: float) -> float | None:
        """When at least this many are first infectious; None if they never are."""
        level = np.arange(1, len(self._onset) + 1) - self._recovery.searchsorted(self._onset)
        reached = level >= infectious * (1 - 1e-12)
        return float(self._onset[reached.argmax()]) if reached.any() else None

    def counts(self, times: Floats, population: int) -> Integers:
        """S, E, I and R, a row each. Before time 0 they are those of the start."""
        infected, started, recovered = (
            events.searchsorted(np.maximum(times, 0), side="right")
            for events in (self._infection, self._onset, self._recovery)
        )
        return np.array([population - infected, infected - started, started - recovered, recovered])
