"""The simulator's interface, for models with overlap or missing links."""

from collections.abc import Sequence

import numpy as np

from epilayers.model import Model
from epilayers.simulation.cases import Cases
from epilayers.simulation.network.epidemic import run_on_network
from epilayers.simulation.peak import find_peak
from epilayers.simulation.simulator import Simulator, Summaries


class NetworkSimulator(Simulator):
    def __init__(self, model: Model, population: int, initial: int, record: bool = False) -> None:
        self._model, self._size, self._initial = model, population, initial

    @staticmethod
    def bytes_per_person(model: Model, record: bool) -> int:
        return 60 + 30 * len(model.layers)

    def summaries(self, seeds: Sequence[int]) -> Summaries:
        result = Summaries.empty(len(seeds), len(self._model.layers))
        for counts, times, seed in zip(*result, seeds, strict=True):
            cases, initial = self.cases(seed), self._initial
            counts[0], times[0] = find_peak(cases.onset[initial:], cases.recovery, initial)
            counts[1:] = np.bincount(cases.layer[initial:], minlength=len(counts) - 1)
            times[1] = cases.recovery.max()
        return result

    def cases(self, seed: int) -> Cases:
        return run_on_network(self._model, self._size, self._initial, seed)
