"""Drive any solver of the limit from its start through the model's measures, switch by switch."""

import math
from typing import Any, NamedTuple, Protocol

import numpy as np

from epilayers.deterministic.request import Request
from epilayers.deterministic.switches import Spell, Switches, time_at_home
from epilayers.deterministic.trajectory import Channels, Trajectory
from epilayers.model import Model
from epilayers.model.schedule import Schedule
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

STANDARD_ERRORS = 4  # that an estimate is taken to be within, at all times
# The error that adaptive steps build up, in tolerances. Each spell adds as much, up to the most.
_BUILT_UP, _MOST_BUILT_UP = 10, 100


class Solution(NamedTuple):
    trajectory: Trajectory
    model: Model
    method: str
    step_error: float  # of the shares, that the steps in time leave
    standard_error: float = 0.0  # of the ensemble: the largest of any share
    truncation_error: float = 0.0  # of the moments
    spells: tuple[Spell, ...] = ()
    until: float = math.inf  # the end that was asked for, if the epidemic is not over by then
    extinct: bool = False  # whether it was given up for extinct while a measure could bring it back
    past: Trajectory | None = None  # up to time 0, for the eigenvector start, unless it is sampled

    @property
    def error(self) -> float:
        """The stated error of any share of the whole population, at any time."""
        return self.step_error + STANDARD_ERRORS * self.standard_error + self.truncation_error

    @property
    def end(self) -> float:
        """When the last wave has faded, or the solution stops."""
        return self.trajectory.faded if self.until == math.inf else self.until

    @property
    def time_at_home(self) -> float:
        return time_at_home(self.model, self.spells, self.end)

    def summary(self, end: float | None = None) -> dict[str, Any]:
        """What the measures did up to ``end``, by default the epidemic's; and every spell."""
        end = self.end if end is None else end
        first = {spell.name: spell for spell in reversed(self.spells)}
        found: dict[str, Any] = {}
        for name in self.model.measures:
            _, *times = first.get(name, (name, math.inf, math.inf))
            for key, time in zip(("start", "end"), times, strict=True):
                found[f"{key}_{name}"] = time if time <= end else math.nan
        found["time_at_home"] = time_at_home(self.model, self.spells, end)
        found["doses"] = math.fsum(x.doses for x in self.trajectory.vaccinations if x.time <= end)
        return {**found, "in_force": [tuple(spell) for spell in self.spells]}


class Watch(NamedTuple):
    """What a solver looks out for during one run."""

    gauges: Floats  # [gauge, channel]: the weights of each count that has a threshold
    levels: Floats  # [gauge, lower or upper]
    may_return: bool = False  # whether a later switch could bring a fading epidemic back
    whole_tail: bool = False  # whether it matters just when the epidemic fades


NO_WATCH = Watch(np.empty((0, 0)), np.empty((0, 2)))


class Solver(Protocol):
    channels: Channels
    time: float
    over: bool

    def values(self) -> Floats:
        """The channels at this moment."""

    def apply(self, schedule: Schedule) -> None:
        """Take in the measures that are in force, and any vaccination."""

    def run(self, end: float, watch: Watch) -> tuple[int, int]:
        """Go on until ``end``, until a gauge reaches a level, or until the epidemic is over.

        Return that gauge, and −1 for its lower level, 1 for its upper or 0 for neither.
        """

    def restart(self) -> None:
        """Forget the trajectory so far, and call this moment time 0."""

    def trajectory(self) -> Trajectory: ...


def follow(
    solver: Solver, model: Model, request: Request, method: str, end: float = math.inf
) -> Solution:
    """Until ``end``, or the last wave is over. For the eigenvector, it begins below ``epsilon``."""
    past = _lead_up(solver, request.epsilon) if request.start == "eigenvector" else None
    if not model.measures:
        solver.run(end, NO_WATCH)
        error, until = _BUILT_UP * (request.tolerance or 0), math.inf if solver.over else end
        return Solution(solver.trajectory(), model, method, error, until=until, past=past)

    switches = Switches(model)
    schedule, channels = switches.schedule, solver.channels
    gauges = np.reshape([channels.in_stages(x) for x in schedule.gauges], (-1, channels.count))
    # The share infectious is epsilon to the last digit, which a threshold may equal.
    infectious = (gauges == channels.weights("i")).all(axis=1)
    counts = np.where(infectious, request.epsilon, gauges @ solver.values())
    teleworking = np.array([measure.telework is not None for measure in model.measures.values()])
    while not (solver.over or solver.time >= end):
        if switches.review(solver.time, counts):
            solver.apply(schedule)
        levels = np.column_stack([schedule.lower, schedule.upper])
        at_home = bool(schedule.in_force[teleworking].any())
        watch = Watch(gauges, levels, bool(schedule.outlook["may_return"]), at_home)
        gauge, side = solver.run(min(end, float(schedule.outlook["until"])), watch)
        counts = gauges @ solver.values()
        if side:
            counts[gauge] = levels[gauge, int(side > 0)]
    extinct = solver.over and bool(schedule.outlook["may_return"])
    switches.finish()
    return Solution(
        solver.trajectory()._replace(vaccinations=tuple(switches.vaccinations)),
        model,
        method,
        min(_BUILT_UP * (1 + len(switches.spells)), _MOST_BUILT_UP) * (request.tolerance or 0),
        spells=tuple(switches.spells),
        until=math.inf if solver.over else end,
        extinct=extinct,
        past=past,
    )


def _lead_up(solver: Solver, epsilon: float) -> Trajectory:
    """Go on with no measure in force until ``epsilon`` is infectious, and call that time 0."""
    watch = Watch(solver.channels.weights("i")[None], np.array([[-math.inf, epsilon]]))
    if not solver.run(math.inf, watch)[1]:
        raise InputError(
            f"epsilon is {epsilon:g}, but from a single case the share infectious peaks at "
            f"{solver.trajectory().curve('i').peak()[0]:.3g}; it must be below that"
        )
    past = solver.trajectory().since(solver.time)
    solver.restart()
    return past
