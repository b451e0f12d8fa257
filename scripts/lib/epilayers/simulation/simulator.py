"""A model made ready to run, many times over, in memory that is reused."""

from collections.abc import Sequence

import numpy as np

from epilayers.kernels.calendar import bytes_per_clock, halt, new_calendar, require_complete
from epilayers.model import Model
from epilayers.simulation.cases import Cases, bytes_per_case, new_cases
from epilayers.simulation.clocks import Setup
from epilayers.simulation.epidemic import run_epidemics
from epilayers.simulation.interface import MemoryUse, Summaries, immune_people
from epilayers.simulation.population import bytes_per_seat, new_population, set_laws
from epilayers.simulation.routes import CLOCK, NEAR_LAYERS, ClockData, Rates
from epilayers.simulation.timeline import SampledFromRecord
from epilayers.simulation.variates import new_buffer
from epilayers.support.arrays import Integers


class Simulator(SampledFromRecord):
    """An ``AnySimulator`` for the papers' model, with complete groups and no measure.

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
        if not self.suits(model, population):
            raise ValueError("this model needs the general loop")
        super().__init__(model, population, initial)
        laws = [layer.sizes.probabilities for layer in model.layers.values()]
        largest = max(map(len, laws), default=1)
        self._setup = _new_setup(model, population, initial)
        self._rates = _new_rates(model, population, stop_after)
        self._population = new_population(population, len(laws), largest, _is_sized(model))
        set_laws(self._population, laws)
        self._calendar, self._buffer = new_calendar(clocks or population, CLOCK), new_buffer()
        clocks = len(self._calendar.clocks)
        self._data = ClockData(
            case=np.empty(clocks if record else 0, np.int32),
            groups=np.empty((clocks, max(len(laws) - NEAR_LAYERS, 0)), np.uint32),
        )
        self._cases = new_cases(population, len(laws), record)

    @staticmethod
    def suits(model: Model, population: int) -> bool:
        return model.arrays.is_simple and model.is_plain and not (model.measures or model.kinds)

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
        """With ``record``, the peak is left out."""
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
            result.counts,
            result.times,
        )
        require_complete(self._calendar)
        return result

    def cases(self, seed: int) -> Cases:
        return self._cases.first(self._setup.initial + self.summaries([seed]).counts[0, 1:].sum())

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


def _is_sized(model: Model) -> bool:
    return any(layer.size_exponent for layer in model.layers.values())


def _new_setup(model: Model, population: int, initial: int) -> Setup:
    history, immune = model.require_simple("this loop"), immune_people(model, population)
    sublinear = model.local_exponent != 1
    return Setup(population, int(initial), immune, sublinear, history.latency, history.infectious)


def _new_rates(model: Model, population: int, stop_after: int) -> Rates:
    layers, general = model.arrays.layers, model.general_rate / max(population - 1, 1)
    by_size = np.zeros((len(layers), 1 + max((layer.sizes.largest for layer in layers), default=1)))
    for row, layer in zip(by_size, layers, strict=True):
        row[1 : layer.sizes.largest + 1] = layer.pair_rates
    local = [layer.rate for layer in layers]
    return Rates(
        general=general,
        layers=np.array(local, dtype=float),
        by_size=by_size if _is_sized(model) else np.empty((0, 0)),
        lost=np.array([general, *local, 0.0]),
        sublinear_factor=np.arange(float(by_size.shape[1])).clip(1) ** (model.local_exponent - 1),
        stop_after=stop_after,
    )
