"""The course of a recorded epidemic over time."""

import numpy as np

from epilayers.simulation.cases import Cases
from epilayers.support.arrays import Floats, Integers

BYTES_PER_CASE = 33  # two sorted copies, and what ``first_time`` works in


class Timeline:
    def __init__(self, cases: Cases) -> None:
        self._infection = cases.infection
        self._starts = cases.spells["start"]
        self._vaccinated = np.append(0, cases.spells["vaccinated"].cumsum())
        self._onset, self._recovery = np.sort(cases.onset), np.sort(cases.recovery)
        self.end = float(self._recovery[-1])

    def first_time(self, infectious: float) -> float | None:
        """When at least this many are first infectious; None if they never are."""
        level = np.arange(1, len(self._onset) + 1)
        level -= self._recovery.searchsorted(self._onset)
        reached = level >= infectious * (1 - 1e-12)
        return float(self._onset[reached.argmax()]) if reached.any() else None

    def counts(self, times: Floats, population: int, immune: int) -> Integers:
        """Rows of S, E, I, R with the immune and the vaccinated, and the cases so far.

        Before 0, those of time 0.
        """
        infected, started, recovered, spells = (
            events.searchsorted(np.maximum(times, 0), side="right")
            for events in (self._infection, self._onset, self._recovery, self._starts)
        )
        spared = immune + self._vaccinated[spells]
        susceptible, removed = population - spared - infected, spared + recovered
        return np.array([susceptible, infected - started, started - recovered, removed, infected])
