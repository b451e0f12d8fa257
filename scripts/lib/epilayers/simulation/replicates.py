"""Many runs of one model, on threads. Run k depends on the seed and on k alone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from queue import SimpleQueue
from typing import TypeVar

import numpy as np

from epilayers.kernels.calendar import HaltedError
from epilayers.model import Model
from epilayers.simulation.budget import Budget
from epilayers.simulation.cases import Cases
from epilayers.simulation.interface import AnySimulator, Summaries, checked_initial
from epilayers.simulation.markov.simulator import MarkovSimulator
from epilayers.simulation.simulator import Simulator
from epilayers.support.bounds import (
    MAX_CORES,
    MAX_POPULATION,
    MAX_RUNS,
    MAX_SEED,
    whole_number,
)
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

Result = TypeVar("Result")

# Work is counted in seats: a person has one in the general population and one in each layer.
_CHUNK = 6_000_000  # a few tenths of a second, after which Ctrl-C is heard
_LONG_RUN = 2_000_000  # such a run gets a thread, so that Ctrl-C is heard during it
_START = 500  # what it costs to start a run


@dataclass
class Replicates:
    """What to run, checked. There is one simulator for each core, which is reused."""

    model: Model
    population: int
    runs: int
    initial: int = 1
    seed: int = 0
    cores: int = 1
    progress: bool = False

    def __post_init__(self) -> None:
        self.population = whole_number("population", self.population, 1, MAX_POPULATION)
        self.runs = whole_number("runs", self.runs, 1, MAX_RUNS)
        self.initial = checked_initial(self.model, self.population, self.initial)
        self.seed = whole_number("seed", self.seed, 0, MAX_SEED)
        self.cores = min(whole_number("cores", self.cores, 1, MAX_CORES), self.runs)

    def summaries(self) -> Summaries:
        table = self.runs * (150 + 40 * len(self.model.layers) + 50 * len(self.model.measures))
        chunks = self._map_chunks(lambda simulator, seeds: simulator.summaries(seeds), False, table)
        return Summaries(*map(np.concatenate, zip(*chunks, strict=True)))

    def map_cases(self, function: Callable[[Cases], Result], kept: float = 0) -> list[Result]:
        """``function`` of each run's record, which is valid only during that call.

        The calls and their results may take ``kept`` bytes in all.
        """
        chunks = self._map_chunks(
            lambda simulator, seeds: [function(simulator.cases(seed)) for seed in seeds],
            record=True,
            kept=kept,
        )
        return [result for chunk in chunks for result in chunk]

    def _map_chunks(
        self, work: Callable[[AnySimulator, Sequence[int]], Result], record: bool, kept: float
    ) -> list[Result]:
        kind, model = self.simulator_class(), self.model
        seats = self.population * (len(model.layers) + 1) + _START
        size = self.runs if self.cores == 1 else self.runs // (8 * self.cores)
        size = max(min(size, _CHUNK // seats), 1)
        threaded = self.cores > 1 or seats > _LONG_RUN or bool(model.measures)  # switches add up
        if threaded:  # compile here, where Ctrl-C is heard
            kind(model, 1, 1, record).summaries([0])
        budget = Budget(kind.memory_use(model, record), self.population, self.cores, kept)
        clocks, seeds = budget.clocks(self.initial), run_seeds(self.seed, self.runs)
        simulators = [
            kind(model, self.population, self.initial, record, clocks=clocks)
            for _ in range(self.cores)
        ]
        idle: SimpleQueue[AnySimulator] = SimpleQueue()
        for simulator in simulators:
            idle.put(simulator)

        def run_chunk(start: int) -> Result:
            simulator = idle.get()
            try:
                result = work(simulator, seeds[start : start + size])
            finally:
                idle.put(simulator)
            advance(min(size, self.runs - start))
            return result

        def halt() -> None:
            for simulator in simulators:
                simulator.halt()

        starts = range(0, self.runs, size)
        with counter(self.runs, "run", self.progress) as advance:
            try:
                return ordered_map(run_chunk, starts, self.cores, halt if threaded else None)
            except HaltedError:
                raise budget.refusal() from None

    def simulator_class(self) -> type[AnySimulator]:
        if self.model.measures or not self.model.is_plain:
            from epilayers.simulation.measures.simulator import MeasuresSimulator

            return MeasuresSimulator
        return MarkovSimulator if MarkovSimulator.suits(self.model, self.population) else Simulator


def run_seeds(seed: int, runs: int) -> list[int]:
    """The seed of each run. More runs extend the list."""
    return np.random.SeedSequence(seed).generate_state(runs, np.uint64).tolist()
