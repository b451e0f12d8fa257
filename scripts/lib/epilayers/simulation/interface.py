"""What the event loops have in common, outside their kernels."""

import math
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from epilayers.model import Model
from epilayers.simulation.cases import Cases
from epilayers.support.arrays import Floats, Integers
from epilayers.support.bounds import whole_number
from epilayers.support.errors import InputError


class Summaries(NamedTuple):
    """A row per run."""

    counts: Integers  # the peak, then infections in the general population and in each layer
    times: Floats  # the peak time and the duration
    tallies: Any = None  # from the general loop: see ``general.tally``

    @classmethod
    def empty(cls, runs: int, layers: int) -> "Summaries":
        return cls(np.zeros((runs, layers + 2), np.int64), np.empty((runs, 2)))


class Samples(NamedTuple):
    """One run, counted at some times."""

    origin: float  # the time from which they are measured
    susceptible: Integers  # [time]
    present: Integers  # [time, stage]
    entered: Integers  # [time, stage]
    ever: Integers  # [time, kind]: those who have been infected
    kind_sizes: Integers
    spells: list[tuple[int, float, float]]  # the measure, its start and its end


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

    samples_need_record: ClassVar[bool]

    def __init__(
        self, model: Model, population: int, initial: int, record: bool = False, *, clocks: int = 0
    ) -> None: ...

    @staticmethod
    def memory_use(model: Model, record: bool) -> MemoryUse: ...

    def summaries(self, seeds: Sequence[int]) -> Summaries: ...

    def samples(self, seed: int, times: Floats, level: float | None) -> Samples | None:
        """With ``level``, times are from when that many are first infectious; None if never.

        Before the start of a run, the counts are those of its start.
        """

    def cases(self, seed: int) -> Cases:
        """One epidemic, valid until the next. It needs ``record``."""

    def halt(self) -> None:
        """End the current run and all later ones. Any thread may call it."""


def whole_count(level: float) -> int:
    """The least count that reaches a level, though 0.07 × 100 is over 7 in floating point."""
    return math.ceil(level * (1 - 1e-12))


def immune_people(model: Model, population: int) -> int:
    return round(model.arrays.people.immune_share * population)


def checked_initial(model: Model, population: int, initial: object) -> int:
    """The number of initial cases, if there are that many people who are not immune."""
    immune, share = immune_people(model, population), model.arrays.people.immune_share
    reason = f"immune is {share:g}, which is {immune:,} of {population:,} people"
    if immune == population:
        raise InputError(f"{reason} and leaves nobody to infect; raise the population")
    try:
        return whole_number("initial", initial, int(not model.import_rate), population - immune)
    except InputError as error:
        if initial == 0:
            raise InputError(f"{error}, as the model has no import_rate") from None
        raise InputError(f"{error}, as {reason}" if immune else str(error)) from None
