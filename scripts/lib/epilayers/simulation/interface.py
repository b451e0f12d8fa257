"""What the simulators have in common, outside their kernels."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from epilayers.model import Model
from epilayers.simulation.cases import Cases
from epilayers.simulation.clocks import Setup
from epilayers.simulation.peak import find_peak
from epilayers.simulation.routes import Rates
from epilayers.support.arrays import Floats, Integers
from epilayers.support.bounds import whole_number
from epilayers.support.errors import InputError


class Summaries(NamedTuple):
    """A row per run."""

    counts: Integers  # the peak, then infections in the general population and in each layer
    times: Floats  # the peak time and the duration; then any time at home, and starts and ends

    @classmethod
    def empty(cls, runs: int, layers: int, measures: int = 0) -> "Summaries":
        times = np.empty((runs, 3 + 2 * measures if measures else 2))
        return cls(np.zeros((runs, layers + 2), np.int64), times)


class MemoryUse(NamedTuple):
    """The most bytes that a run touches."""

    per_person: float
    per_clock: float  # for each case that is infected at one time
    layers: int
    fixed: float = 0


class AnySimulator(Protocol):
    """Runs one model, on one thread at a time.

    A run raises ``HaltedError`` after ``halt``, or if it needs more than ``clocks`` at one time.
    """

    def __init__(
        self, model: Model, population: int, initial: int, record: bool = False, *, clocks: int = 0
    ) -> None: ...

    @staticmethod
    def memory_use(model: Model, record: bool) -> MemoryUse: ...

    def summaries(self, seeds: Sequence[int]) -> Summaries: ...

    def cases(self, seed: int) -> Cases:
        """One epidemic, valid until the next. It needs ``record``."""

    def halt(self) -> None:
        """End the current run and all later ones. Any thread may call it."""


def immune_people(model: Model, population: int) -> int:
    return round(model.immune * population)


def checked_initial(model: Model, population: int, initial: object) -> int:
    """The number of initial cases, if there are that many people who are not immune."""
    immune = immune_people(model, population)
    reason = f"immune is {model.immune:g}, which is {immune:,} of {population:,} people"
    if immune == population:
        raise InputError(f"{reason} and leaves nobody to infect; raise the population")
    try:
        return whole_number("initial", initial, 1, population - immune)
    except InputError as error:
        raise InputError(f"{error}, as {reason}" if immune else str(error)) from None


def new_setup(model: Model, population: int, initial: int) -> Setup:
    history, immune = model.history, immune_people(model, population)
    sublinear = model.local_exponent != 1
    return Setup(population, int(initial), immune, sublinear, history.latency, history.infectious)


def new_rates(model: Model, population: int, sized: bool, stop_after: int = 0) -> Rates:
    general, table = model.general_rate / max(population - 1, 1), pair_rate_table(model)
    local = [layer.rate for layer in model.layers.values()]
    return Rates(
        general=general,
        layers=np.array(local, dtype=float),
        by_size=table if sized else np.empty((0, 0)),
        lost=np.array([general, *local, 0.0]),
        sublinear_factor=np.arange(float(table.shape[1])).clip(1) ** (model.local_exponent - 1),
        stop_after=stop_after,
    )


def pair_rate_table(model: Model) -> Floats:
    """[layer, size]: the rate of a pair in a group of that size."""
    largest = max((layer.sizes.largest for layer in model.layers.values()), default=1)
    table = np.zeros((len(model.layers), largest + 1))
    for row, layer in zip(table, model.layers.values(), strict=True):
        row[1 : layer.sizes.largest + 1] = layer.pair_rates
    return table


def summarise(
    run: Callable[[int], Cases], seeds: Sequence[int], initial: int, layers: int
) -> Summaries:
    """The summaries of runs, from their full records."""
    result = Summaries.empty(len(seeds), layers)
    for counts, times, seed in zip(*result, seeds, strict=True):
        cases = run(seed)
        counts[1:] = [np.count_nonzero(cases.layer == route) for route in range(layers + 1)]
        times[1] = cases.recovery.max()
        counts[0], times[0] = find_peak(cases.onset[initial:], cases.recovery, initial)
        del cases  # before the next is made
    return result
