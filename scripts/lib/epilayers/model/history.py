"""Gamma periods, and the papers' disease as the special solvers and event loops take it."""

import math
from dataclasses import dataclass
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
    """Unused, but a history that an earlier release pickled may hold some."""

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

    @property
    def decay_rate(self) -> float:
        """The rate at which the chance that a lone case is still infected decays."""
        return min(period.stage_rate for period in self.periods)
