"""A solution of differential equations under way, which the driver runs from switch to switch."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from epilayers.deterministic.driver import NO_WATCH, Watch
from epilayers.deterministic.integrator.control import PROGRESS, Work
from epilayers.deterministic.integrator.weights import ORDER
from epilayers.deterministic.trajectory import Channels, Trajectory
from epilayers.kernels.simd import aligned_table
from epilayers.model import Model
from epilayers.model.schedule import Schedule
from epilayers.support.arrays import Floats, Integers
from epilayers.support.errors import InputError

_MAX_STEPS = 200_000
_FIRST_STEP = 2.0  # times the step that the fastest rate and the order suggest
_FINE = 1e-7  # a tolerance at which the whole tail is accurate anyway


class NoHeadwayError(InputError):
    """The steps have become too short to reach the end."""


class Readout(NamedTuple):
    """The ``Channels`` are offsets + weights @ state[: weights.shape[1]]."""

    weights: Floats  # [channel, index]
    offsets: Floats  # [channel]


class Norm(NamedTuple):
    """The unknowns at the head of the state whose errors count: first shares, then rates."""

    shares: int
    rates: int


class Integrator(ABC):
    """It overwrites ``state``. ``advance`` is the system's kernel: see ``steps``.

    ``tolerance`` bounds the error of a step, as a share of the most cases since the rates last
    changed. The epidemic is ``over`` when its cases are fewer than that share.
    """

    noted: Integers = np.zeros(0, np.int64)  # see ``Work``

    def __init__(
        self,
        model: Model,
        advance: Callable[[Any, Work], None],
        system: Any,
        state: Floats,
        readout: Readout,
        norm: Norm,
        tolerance: float,
        fastest_rate: float,
    ) -> None:
        self.system, self.state, self.readout, self.norm = system, state, readout, norm
        self.channels, self._advance = Channels(model.arrays), advance
        self.tolerance, self._progress = float(tolerance), np.zeros(1, PROGRESS)
        self._at = at = self._progress[0]
        first_step = _FIRST_STEP * tolerance ** (1 / ORDER) / fastest_rate
        at["tolerance"], at["step"], at["stale"] = tolerance, first_step, True
        at["inflow"] = model.arrays.import_rate
        self.restart()

    def restart(self) -> None:
        """Forget the trajectory so far, and call this moment time 0."""
        self.time, self.over, self._tried = 0.0, False, 0
        self._knots = [np.zeros(1)]
        self._pieces: list[Floats] = []

    @abstractmethod
    def apply(self, schedule: Schedule) -> None:
        """Take in the measures that are in force, and call ``changed``."""

    def changed(self) -> None:
        """Say that the system, the state or the readout is not as the last step left it."""
        self._at["stale"], self._at["most"] = True, 0.0

    def values(self) -> Floats:
        """The channels at this moment."""
        weights, offsets = self.readout
        return offsets + weights @ self.state[: weights.shape[1]]

    def run(self, end: float = math.inf, watch: Watch = NO_WATCH) -> tuple[int, int]:
        """See ``driver.Solver``. While the epidemic may return, errors are held to its cases."""
        at, work = self._at, self._work(watch)
        at["time"], at["end"], at["side"] = self.time, end, 0
        at["may_return"] = watch.may_return
        at["whole_tail"] = watch.whole_tail and self.tolerance > _FINE
        stopped = False
        while not stopped:
            if self._tried > _MAX_STEPS or not self.time + at["step"] > self.time:
                raise NoHeadwayError(
                    f"the solution makes no headway at time {self.time:.4g}: the model's rates lie "
                    "too far apart for this tolerance, or its cases are too few for this method; "
                    "loosen the tolerance, use the method 'ensemble', or simulate"
                )
            at["taken"] = 0
            self._advance(self.system, work)
            self._keep(work, int(at["taken"]))
            taken, self.time, self.over = int(at["taken"]), float(at["time"]), bool(at["over"])
            stopped = self.over or self.time == at["end"]
            self._tried += taken if stopped else len(work.times)
        return int(at["gauge"]), int(at["side"]) if self.time == at["end"] else 0

    def trajectory(self) -> Trajectory:
        return Trajectory(np.concatenate(self._knots), np.concatenate(self._pieces), self.channels)

    def _keep(self, work: Work, taken: int) -> None:
        """The steps that have been taken since ``self.time``."""
        self._knots.append(work.times[:taken].copy())
        self._pieces.append(work.pieces[:taken].copy())

    def _work(self, watch: Watch) -> Work:
        channels, length, (weights, offsets) = self.channels, len(self.state), self.readout
        # The kernel comes back about every second, so that a long solution can be interrupted.
        batch = min(max(10_000_000 // length, 1), 200)
        rows, places = weights.nonzero()
        sums = [channels.cases, channels.transient, *watch.gauges]
        self._at["shares"] = self.norm.shares
        return Work(
            progress=self._progress,
            state=self.state,
            trial=aligned_table(length + 1),
            change=np.empty(length),
            errors=np.empty(sum(self.norm)),
            starts=rows.searchsorted(np.arange(channels.count + 1)),
            places=places.copy(),
            weights=weights[rows, places],
            offsets=np.array(offsets, float),
            values=np.empty(channels.count),
            gains=np.zeros((channels.count, (ORDER + 1) ** 2)),
            sums=np.array(sums),
            levels=watch.levels,
            times=np.empty(batch),
            pieces=np.empty((batch, channels.count, ORDER + 1)),
            piece=np.empty(ORDER + 1),
            noted=self.noted,
            notes=np.empty((len(self.noted), batch, ORDER + 1, ORDER + 1)),
        )
