"""Many runs of one model, on threads. Run k depends on the seed and on k alone."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from epilayers.model import Model
from epilayers.simulation.cases import Cases
from epilayers.simulation.simulator import Simulator, Summaries
from epilayers.support.bounds import (
    MAX_CORES,
    MAX_POPULATION,
    MAX_RUNS,
    MAX_SEED,
    whole_number,
)
from epilayers.support.memory import require_memory
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

Result = TypeVar("Result")

_PEOPLE_PER_CHUNK = 2_000_000  # about a tenth of a second, so that Ctrl-C is heard


@dataclass
class Replicates:
    """What to run, checked. Each thread makes one simulator and reuses it."""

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
        self.initial = whole_number("initial", self.initial, 1, self.population)
        self.seed = whole_number("seed", self.seed, 0, MAX_SEED)
        self.cores = min(whole_number("cores", self.cores, 1, MAX_CORES), self.runs)

    def summaries(self) -> Summaries:
        chunks = self._map_chunks(lambda simulator, seeds: simulator.summaries(seeds), record=False)
        return Summaries(*map(np.concatenate, zip(*chunks, strict=True)))

    def map_cases(self, function: Callable[[Cases], Result]) -> list[Result]:
        """``function`` of each run's record, which is valid only during that call."""
        chunks = self._map_chunks(
            lambda simulator, seeds: [function(simulator.cases(seed)) for seed in seeds],
            record=True,
        )
        return [result for chunk in chunks for result in chunk]

    def _map_chunks(
        self, work: Callable[[Simulator, Sequence[int]], Result], record: bool
    ) -> list[Result]:
        kind = self._simulator_class()
        require_memory(
            self.cores * self.population * kind.bytes_per_person(self.model, record),
            f"a population of {self.population:,} on {self.cores} core(s)",
            "lower the population or the number of cores, or solve the limit",
        )
        seeds = run_seeds(self.seed, self.runs)
        size = self.runs if self.cores == 1 else self.runs // (8 * self.cores)
        size = max(min(size, _PEOPLE_PER_CHUNK // self.population), 1)
        local = threading.local()

        def run_chunk(start: int) -> Result:
            if not hasattr(local, "simulator"):
                local.simulator = kind(self.model, self.population, self.initial, record)
            result = work(local.simulator, seeds[start : start + size])
            advance(min(size, self.runs - start))
            return result

        with counter(self.runs, "run", self.progress) as advance:
            return ordered_map(run_chunk, range(0, self.runs, size), self.cores)

    def _simulator_class(self) -> type[Simulator]:
        if self.model.is_plain:
            return Simulator
        from epilayers.simulation.network.simulator import NetworkSimulator

        return NetworkSimulator


def run_seeds(seed: int, runs: int) -> list[int]:
    """The seed of each run. More runs extend the list."""
    return np.random.SeedSequence(seed).generate_state(runs, np.uint64).tolist()
