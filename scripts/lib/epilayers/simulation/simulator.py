"""A model made ready to run, many times over, in memory that is reused."""

from collections.abc import Sequence

import numpy as np

from epilayers.kernels.calendar import bytes_per_clock, halt, new_calendar, require_complete
from epilayers.model import Model
from epilayers.simulation.cases import Cases, bytes_per_case, new_cases
from epilayers.simulation.epidemic import run_epidemics
from epilayers.simulation.interface import (
    MemoryUse,
    Summaries,
    new_rates,
    new_setup,
    summarise,
)
from epilayers.simulation.population import bytes_per_seat, new_population, set_laws
from epilayers.simulation.routes import CLOCK, NEAR_LAYERS, ClockData
from epilayers.simulation.variates import new_buffer
from epilayers.support.arrays import Integers


class Simulator:
    """An ``AnySimulator`` for plain models without measures.

    With ``record``, it keeps who infected whom. ``stop_after`` ends a run at that many cases, which
    makes the start of an epidemic cheap to study in a very large population.
    """

    def __init__(
        self,
        model: Model,
        population: int,
        initial: int,
        record: bool = False,
        stop_after: int = 0,
        *,
        clocks: int = 0,
    ) -> None:
        if model.measures:
            raise ValueError("a model with measures needs MeasuresSimulator")
        laws = [layer.sizes.probabilities for layer in model.layers.values()]
        largest = max(map(len, laws), default=1)
        self._setup, self._record = new_setup(model, population, initial), record
        self._rates = new_rates(model, population, _is_sized(model), stop_after)
        self._population = new_population(population, len(laws), largest, _is_sized(model))
        set_laws(self._population, laws)
        self._calendar, self._buffer = new_calendar(clocks or population, CLOCK), new_buffer()
        clocks = len(self._calendar.clocks)
        self._data = ClockData(
            case=np.empty(clocks if record else 0, np.int32),
            groups=np.empty((clocks, max(len(laws) - NEAR_LAYERS, 0)), np.uint32),
            weight=np.empty((0, 0)),
        )
        self._cases = new_cases(population, len(laws), record)

    @staticmethod
    def memory_use(model: Model, record: bool) -> MemoryUse:
        layers, sized = len(model.layers), _is_sized(model)
        seats = sum(bytes_per_seat(layer.sizes.mean, sized) for layer in model.layers.values())
        return MemoryUse(
            per_person=bytes_per_case(layers, record) + seats,
            per_clock=bytes_per_clock(CLOCK) + 4 * record + 4 * max(layers - NEAR_LAYERS, 0),
            layers=layers,
        )

    def summaries(self, seeds: Sequence[int]) -> Summaries:
        if self._record:
            return summarise(self.cases, seeds, self._setup.initial, len(self._rates.layers))
        return self._run(seeds)

    def cases(self, seed: int) -> Cases:
        return self._cases.first(self._setup.initial + self._run([seed]).counts[0, 1:].sum())

    def halt(self) -> None:
        halt(self._calendar)

    def group_sizes(self, layer: int) -> Integers:
        """The size of each group of the last epidemic, in rising order."""
        largest = self._population.layers["largest"][layer]
        return np.repeat(np.arange(largest + 1), self._population.counts[layer, : largest + 1])

    def unreached(self, layer: int) -> Integers:
        """The members of each group, immune or not, whom the last epidemic never reached."""
        groups = self._population.groups[layer, : self._population.layers["groups"][layer]]
        return groups["susceptible"].astype(np.int64)

    def _run(self, seeds: Sequence[int]) -> Summaries:
        result = Summaries.empty(len(seeds), len(self._rates.layers))
        run_epidemics(
            self._setup,
            self._rates,
            self._population,
            self._calendar,
            self._data,
            self._buffer,
            self._cases,
            np.array(seeds, np.uint64),
            *result,
        )
        require_complete(self._calendar)
        return result


def _is_sized(model: Model) -> bool:
    return any(layer.size_exponent for layer in model.layers.values())
