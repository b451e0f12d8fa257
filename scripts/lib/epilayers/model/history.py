"""The course of one infection. The exact sweep, the limit and the simulator all derive from it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Period(NamedTuple):
    """A gamma-distributed time: the sum of ``shape`` exponential stages, if that is whole."""

    shape: float
    stage_rate: float

    @property
    def mean(self) -> float:
        return self.shape / self.stage_rate

    def log_transform(self, discount: float) -> float:
        """log E exp(−discount · T), for a discount above −stage_rate."""
        return -self.shape * math.log1p(discount / self.stage_rate)


class Stage(NamedTuple):
    """An exponential stage, left at ``rate``."""

    rate: float
    infectious: bool


@dataclass(frozen=True)
class NaturalHistory:
    """An optional latent period, then an infectious period, then immunity."""

    infectious: Period
    latent: Period | None = None

    @property
    def latency(self) -> Period:
        """The latent period, or one of shape 0 that lasts no time: a kernel takes no None."""
        return self.latent or Period(0.0, 1.0)

    @property
    def periods(self) -> tuple[Period, ...]:
        return (self.latent, self.infectious) if self.latent else (self.infectious,)

    @cached_property
    def stage_count(self) -> int | None:
        """How many exponential stages make up the history; None if no finite chain does."""
        if all(float(period.shape).is_integer() for period in self.periods):
            return sum(int(period.shape) for period in self.periods)
        return None

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """The chain that a case goes through, in order. It exists if ``stage_count`` does."""
        if self.stage_count is None:
            raise ValueError(f"{self} is no chain of exponential stages")
        latent = self.latency
        return (Stage(latent.stage_rate, False),) * int(latent.shape) + (
            Stage(self.infectious.stage_rate, True),
        ) * int(self.infectious.shape)

    @property
    def decay_rate(self) -> float:
        """The rate at which the chance that a lone case is still infected decays."""
        return min(period.stage_rate for period in self.periods)

    def discounted_infectious_time(self, discount: float, cut_short: float = 0.0) -> float:
        """E ∫ exp(−discount · t) dt over the infectious period, with t = 0 at infection.

        With ``cut_short``, the period also ends at the first event of that rate.
        """
        rate = discount + cut_short
        try:
            delay = math.exp(self.latent.log_transform(discount)) if self.latent else 1.0
            if rate == 0:
                return delay * self.infectious.mean
            return -delay * math.expm1(self.infectious.log_transform(rate)) / rate
        except OverflowError:
            return math.inf
