"""A Markov SIR made ready to run, many times over, in memory that is reused."""

import math
from collections.abc import Sequence

import numpy as np

from epilayers.kernels.calendar import HaltedError
from epilayers.model import Layer, Model
from epilayers.simulation.cases import Cases, bytes_per_case, new_cases
from epilayers.simulation.interface import MemoryUse, Summaries
from epilayers.simulation.markov.epidemic import Run, run_epidemics
from epilayers.simulation.markov.infectors import draw_infectors
from epilayers.simulation.markov.ticks import KINDS, LAYERS, new_ticks
from epilayers.simulation.markov.tokens import GROUP, STRIDE, WHOLE, Tokens
from epilayers.simulation.population import new_population, set_laws
from epilayers.simulation.simulator import Simulator
from epilayers.simulation.timeline import SampledFromRecord
from epilayers.support.arrays import Floats

_SLOWEST_TOKEN, _FASTEST_TOKEN = 0.5, 50  # in recovery rates
_TOKENS_PER_SEAT = 2
_MOST_PEOPLE = 10**9  # so that a list's places fit in an int32


class MarkovSimulator(SampledFromRecord):
    """An ``AnySimulator`` for the models that it ``suits``."""

    def __init__(
        self, model: Model, population: int, initial: int, record: bool = False, *, clocks: int = 0
    ) -> None:
        super().__init__(model, population, initial)
        layers = list(model.layers.values())
        largest = max(layer.sizes.largest for layer in layers)
        people = new_population(population, LAYERS, largest)
        set_laws(people, [layer.sizes.probabilities for layer in layers])
        pressure = np.zeros((LAYERS, largest + 1), np.int64)
        for row, layer in zip(pressure, layers, strict=True):
            row[: layer.sizes.largest] = np.round(WHOLE * _pressure(model, layer))
        rates = [*(_token_rate(model, layer) for layer in layers), _recovery_rate(model), 0]
        most = _TOKENS_PER_SEAT * population
        owner = np.empty((KINDS, most + math.isqrt(most) + STRIDE), np.uint32)
        self._run = Run(
            initial=int(initial),
            capacity=clocks or population,
            general_rate=model.general_rate / max(population - 1, 1),
            population=people._replace(groups=np.empty((LAYERS, population), GROUP)),
            tokens=Tokens(owner, pressure),
            ticks=new_ticks(rates),
            case=np.empty(population * record, np.int32),
            cases=new_cases(population * record, LAYERS, record),
            state=np.empty(1, np.uint64),
        )

    @staticmethod
    def suits(model: Model, population: int) -> bool:
        """Whether this simulator can run the model, and with few enough tokens to be quick."""
        return (
            Simulator.suits(model, population)
            and not model.immune
            and model.arrays.disease.shape.tolist() == [1]
            and len(model.layers) == LAYERS
            and population <= _MOST_PEOPLE
            and all(_has_few_tokens(model, layer) for layer in model.layers.values())
        )

    @staticmethod
    def memory_use(model: Model, record: bool) -> MemoryUse:
        per_person = record * (bytes_per_case(LAYERS, record) + 12.0)  # and to draw infectors
        for layer in model.layers.values():
            tokens = _most_tokens(model, layer) / layer.sizes.largest + 1 / layer.sizes.mean
            per_person += 4 + 4 * tokens + GROUP.itemsize / layer.sizes.mean
        return MemoryUse(per_person, 4 * LAYERS + 4 * record, LAYERS)

    def summaries(self, seeds: Sequence[int]) -> Summaries:
        result = Summaries.empty(len(seeds), LAYERS)
        run_epidemics(self._run, np.array(seeds, np.uint64), result.counts, result.times)
        if self._run.ticks["halted"]:
            raise HaltedError
        return result

    def cases(self, seed: int) -> Cases:
        run = self._run
        cases = run.cases.first(run.initial + self.summaries([seed]).counts[0, 1:].sum())
        for layer, groups in enumerate(run.population.layers["groups"]):
            draw_infectors(cases, layer, groups, run.state)
        return cases

    def halt(self) -> None:
        self._run.ticks["halted"] = True


def _recovery_rate(model: Model) -> float:
    return float(model.arrays.disease.exit_rate[0, 0])


def _token_rate(model: Model, layer: Layer) -> float:
    """Slower tokens would be more to keep, and faster ones more often thinned away."""
    return max(layer.rate, _SLOWEST_TOKEN * _recovery_rate(model))


def _pressure(model: Model, layer: Layer) -> Floats:
    """λ·I^θ in tokens, for each I that leaves room for a susceptible."""
    infectious = np.arange(float(layer.sizes.largest))
    return layer.rate / _token_rate(model, layer) * infectious**model.local_exponent


def _most_tokens(model: Model, layer: Layer) -> float:
    """The highest rate of a largest group. No group's is higher for its size."""
    return float(np.max(np.arange(layer.sizes.largest, 0, -1) * _pressure(model, layer)))


def _has_few_tokens(model: Model, layer: Layer) -> bool:
    """A token that is much faster than the rest would also leave most ticks on empty places."""
    room = min(_TOKENS_PER_SEAT * layer.sizes.largest, 2**16 - 1) - 1e-3
    slow = layer.rate <= _FASTEST_TOKEN * _recovery_rate(model)
    return slow and not layer.size_exponent and _most_tokens(model, layer) < room
