"""A model made ready to run, many times over, in memory that is reused."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epilayers.kernels.calendar import new_calendar
from epilayers.model import Model
from epilayers.model.history import Period
from epilayers.simulation.cases import Cases
from epilayers.simulation.epidemic import CLOCK, NEAR_LAYERS, Carriers, Rates, run_epidemics
from epilayers.simulation.population import new_population, set_laws
from epilayers.simulation.variates import new_stock
from epilayers.support.arrays import Floats, Integers


class Summaries(NamedTuple):
    """A row per run."""

    counts: Integers  # the peak, then infections in the general population and in each layer
    times: Floats  # the peak time and the duration

    @classmethod
    def empty(cls, runs: int, layers: int) -> "Summaries":
        return cls(np.zeros((runs, layers + 2), np.int64), np.empty((runs, 2)))


class Simulator:
    """Runs a plain model, on one thread at a time.

    With ``record``, it keeps who infected whom. ``stop_after`` ends a run at that many cases, which
    makes the start of an epidemic cheap to study in a very large population.
    """

    def __init__(
        self, model: Model, population: int, initial: int, record: bool = False, stop_after: int = 0
    ) -> None:
        laws = [layer.sizes.probabilities for layer in model.layers.values()]
        largest = max(map(len, laws), default=1)
        history = model.history
        self._initial = initial
        general = model.general_rate / max(population - 1, 1)
        local = [layer.rate for layer in model.layers.values()]
        self._rates = Rates(
            general=general,
            layers=np.array(local, dtype=float),
            lost=np.array([general, *local, 0.0]),
            sublinear=model.local_exponent != 1,
            crowding=np.arange(largest + 1.0).clip(1) ** (model.local_exponent - 1),
            latent=history.latent or Period(0.0, 1.0),
            infectious=history.infectious,
            stop_after=stop_after,
        )
        self._population = new_population(population, len(laws), largest)
        set_laws(self._population, laws)
        self._calendar, self._stock = new_calendar(population, CLOCK), new_stock()
        clocks, recorded = len(self._calendar.clocks), population if record else 0
        self._carriers = Carriers(
            case=np.empty(clocks if record else 0, np.int32),
            groups=np.empty((clocks, max(len(laws) - NEAR_LAYERS, 0)), np.uint32),
        )
        self._cases = Cases(
            infection=np.empty(recorded),
            onset=np.empty(population),
            recovery=np.empty(population),
            layer=np.empty(recorded, np.int8),
            infector=np.empty(recorded, np.int32),
            groups=np.empty((recorded, len(laws)), np.int32),
        )

    @staticmethod
    def bytes_per_person(model: Model, record: bool) -> int:
        """The memory that a large epidemic touches."""
        layers = len(model.layers)
        return 24 + 8 * layers + (13 + 4 * layers if record else 0)

    def summaries(self, seeds: Sequence[int]) -> Summaries:
        result = Summaries.empty(len(seeds), len(self._rates.layers))
        run_epidemics(
            self._rates,
            self._population,
            self._calendar,
            self._carriers,
            self._stock,
            self._cases,
            self._initial,
            np.array(seeds, np.uint64),
            *result,
        )
        return result

    def cases(self, seed: int) -> Cases:
        """One epidemic, as views that the next one overwrites."""
        total = self._initial + self.summaries([seed]).counts[0, 1:].sum()
        return Cases._make(array[:total] for array in self._cases)

    def group_sizes(self, layer: int) -> Integers:
        """The size of each group of the last epidemic."""
        largest = self._population.layers["largest"][layer]
        return np.repeat(np.arange(largest + 1), self._population.counts[layer, : largest + 1])
