"""Many runs of one model, on threads. Run k depends on the seed and on k alone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from epilayers.kernels.calendar import HaltedError
from epilayers.model import Model
from epilayers.simulation.budget import Budget
from epilayers.simulation.endless import why_endless
from epilayers.simulation.general.tally import row_type
from epilayers.simulation.interface import AnySimulator, Summaries, checked_initial
from epilayers.simulation.markov.simulator import MarkovSimulator
from epilayers.simulation.simulator import Simulator
from epilayers.support.bounds import (
    MAX_CORES,
    MAX_POPULATION,
    MAX_RUNS,
    MAX_SEED,
    positive_number,
    whole_number,
)
from epilayers.support.errors import InputError
from epilayers.support.progress import counter
from epilayers.support.threads import ordered_map

if TYPE_CHECKING:
    from epilayers.simulation.general.plan import OwnPeople

Result = TypeVar("Result")

# The first that suits a model runs it. The general loop takes the rest.
SPECIAL_LOOPS = (MarkovSimulator, Simulator)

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
    t_max: float | None = None
    people: "OwnPeople | None" = None

    def __post_init__(self) -> None:
        self.population = whole_number("population", self.population, 1, MAX_POPULATION)
        self.runs = whole_number("runs", self.runs, 1, MAX_RUNS)
        self.initial = checked_initial(self.model, self.population, self.initial)
        self.seed = whole_number("seed", self.seed, 0, MAX_SEED)
        self.cores = min(whole_number("cores", self.cores, 1, MAX_CORES), self.runs)
        if self.t_max is not None:
            self.t_max = positive_number("t_max", self.t_max)
        elif cause := why_endless(self.model):
            raise InputError(
                f"the model has {cause}, so a run may never end; give the time at which it does, "
                "with --t-max (t_max in Python)"
            )

    @property
    def is_general(self) -> bool:
        return self.simulator_class() not in SPECIAL_LOOPS

    def simulator_class(self) -> type[AnySimulator]:
        for loop in SPECIAL_LOOPS if self.t_max is None and self.people is None else ():
            if loop.suits(self.model, self.population):
                return loop
        from epilayers.simulation.general.simulator import GeneralSimulator

        return GeneralSimulator

    def summaries(self) -> Summaries:
        model = self.model
        row = 150 + 40 * len(model.layers)
        if self.is_general:
            row += 3 * row_type(model.arrays, len(model.measures)).itemsize  # copied twice
        chunks = self._map_chunks(lambda each, seeds: each.summaries(seeds), False, self.runs * row)
        return Summaries._make(
            None if parts[0] is None else np.concatenate(parts)
            for parts in zip(*chunks, strict=True)
        )

    def map_runs(
        self, function: Callable[[Any, int], Result], record: bool, kept: float = 0
    ) -> list[Result]:
        """``function`` of a simulator and each run's seed.

        The calls and their results may take ``kept`` bytes in all.
        """
        chunks = self._map_chunks(
            lambda simulator, seeds: [function(simulator, seed) for seed in seeds], record, kept
        )
        return [result for chunk in chunks for result in chunk]

    def _map_chunks(
        self, work: Callable[[AnySimulator, Sequence[int]], Result], record: bool, kept: float
    ) -> list[Result]:
        loop, model, general = self.simulator_class(), self.model, self.is_general
        seats = self.population * (len(model.layers) + 1) + _START
        size = self.runs if self.cores == 1 else self.runs // (8 * self.cores)
        size = max(min(size, _CHUNK // seats), 1)
        threaded = self.cores > 1 or seats > _LONG_RUN or general  # its runs can be of any length
        if threaded:  # compile here, where Ctrl-C is heard
            _compile(loop, model)
        budget = Budget(loop.memory_use(model, record), self.population, self.cores, kept)
        options: dict[str, Any] = {"clocks": budget.clocks(max(self.initial, 1))}
        if general:
            options |= {"t_max": self.t_max or math.inf, "people": self.people}
        simulators = [
            loop(model, self.population, self.initial, record, **options) for _ in range(self.cores)
        ]
        seeds = run_seeds(self.seed, self.runs)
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


_compiled: set[type[AnySimulator]] = set()


def _compile(loop: type[AnySimulator], model: Model) -> None:
    if loop not in _compiled:
        loop(model, 1, 1).summaries([])
        _compiled.add(loop)


def run_seeds(seed: int, runs: int) -> list[int]:
    """The seed of each run. More runs extend the list."""
    return np.random.SeedSequence(seed).generate_state(runs, np.uint64).tolist()
