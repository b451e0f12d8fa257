"""The simulator for models with overlap or missing links."""

from collections.abc import Sequence

import numpy as np

from epilayers.kernels.calendar import bytes_per_clock, halt, new_calendar, require_complete
from epilayers.model import Model
from epilayers.simulation.cases import Cases, bytes_per_case, new_cases
from epilayers.simulation.interface import (
    MemoryUse,
    Summaries,
    new_setup,
    pair_rate_table,
    summarise,
)
from epilayers.simulation.network.epidemic import CLOCK, Rules, new_progress, spread
from epilayers.simulation.network.seating import draw_seating


class NetworkSimulator:
    """An ``AnySimulator`` that draws a network in full for each run, and always keeps a record."""

    def __init__(
        self, model: Model, population: int, initial: int, record: bool = False, *, clocks: int = 0
    ) -> None:
        self._model, self._setup = model, new_setup(model, population, initial)
        local = pair_rate_table(model)
        general = np.full(local.shape[1], model.general_rate / max(population - 1, 1))
        degrees = [layer.mean_degree or np.inf for layer in model.layers.values()]
        self._rules = Rules(
            np.vstack([general, local]), np.array([np.inf, *degrees]), float(model.local_exponent)
        )
        self._calendar = new_calendar(clocks or population, CLOCK)

    @staticmethod
    def memory_use(model: Model, record: bool) -> MemoryUse:
        """Drawing the seating takes less scratch than the record of cases, which comes after it."""
        rows = len(model.layers) + 1
        groups = sum(1 / layer.sizes.mean for layer in model.layers.values())
        return MemoryUse(
            per_person=bytes_per_case(rows - 1, record=True) + 2 + 8 * rows + 20 * groups,
            per_clock=bytes_per_clock(CLOCK) + 20 * rows,
            layers=rows - 1,
        )

    def summaries(self, seeds: Sequence[int]) -> Summaries:
        return summarise(self.cases, seeds, self._setup.initial, len(self._model.layers))

    def cases(self, seed: int) -> Cases:
        population, layers = self._setup.population, len(self._model.layers)
        state = np.array([seed], np.uint64)
        seating = draw_seating(self._model, population, state)
        progress = new_progress(population, layers + 1, len(self._calendar.clocks))
        cases = new_cases(population, layers, record=True)
        total = spread(self._setup, self._rules, seating, progress, self._calendar, cases, state)
        require_complete(self._calendar)
        return cases.first(total)

    def halt(self) -> None:
        halt(self._calendar)
