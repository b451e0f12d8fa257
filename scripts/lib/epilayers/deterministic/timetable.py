"""Which measures are in force when, for any solver of the limit to drive.

The solver calls ``switch`` at time 0, at ``next_time``, and when the share infectious reaches one
of ``levels``; it may do so at any other time too. ``model.measures`` states the rules.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from epilayers.model import Measure, Model, Threshold
from epilayers.model.in_force import effect
from epilayers.support.errors import InputError

MAX_SWITCHES = 20_000  # starts and ends, in all
_CLEAR = 1e-6  # the share must be this much beyond a level, relatively, to count as past it


class Spell(NamedTuple):
    name: str
    start: float
    end: float  # infinite if it never ends


class Timetable:
    def __init__(self, model: Model) -> None:
        self.model, self.effect = model, effect(model, [])
        self.chance = 0.0  # that a susceptible is vaccinated at the last switch
        self.vaccinations: list[tuple[float, float]] = []  # time and chance
        self.spells: list[Spell] = []
        self._measures = list(model.measures.items())
        self._open: dict[int, int] = {}  # the spell of each measure in force
        self._at_home = [(0.0, 0.0)]  # from each time on
        self._switches = 0
        # What each measure waits for: a time, a level to rise to, a level to fall to.
        self._due, self._rise = np.full((2, len(self._measures)), math.inf)
        self._fall = np.full(len(self._measures), -math.inf)
        self._lifts = np.zeros(len(self._measures), bool)  # whether that may raise a rate
        for index, (_, measure) in enumerate(self._measures):
            if isinstance(measure.start, Threshold):
                self._wait(index, rise=measure.start.infectious)
            else:
                raises = max(measure.scale.values(), default=1) > 1
                self._wait(index, due=measure.start, lifts=raises)

    @property
    def in_force(self) -> list[str]:
        return [self._measures[index][0] for index in self._open]

    @property
    def next_time(self) -> float:
        return float(self._due.min(initial=math.inf))

    @property
    def levels(self) -> tuple[float, float]:
        """Nothing waits for the share infectious while it is strictly between these."""
        return float(self._fall.max(initial=-math.inf)), float(self._rise.min(initial=math.inf))

    @property
    def may_return(self) -> bool:
        """Whether an epidemic that fades now may yet be brought back by a switch."""
        return bool(self._lifts.any())

    def switch(self, time: float, infectious: float) -> bool:
        """Start and end all that is due; say whether anything was."""
        before, self.chance = self._switches, 0.0
        while (
            due := (self._due <= time) | (self._rise <= infectious) | (self._fall >= infectious)
        ).any():
            for index in np.flatnonzero(due).tolist():
                self._move_on(index, time, infectious)
        if self._switches == before:
            return False
        self.effect = effect(self.model, self.in_force)
        self._at_home.append((time, self.effect.at_home))
        if self.chance:
            self.vaccinations.append((time, self.chance))
        return True

    def finish(self) -> None:
        """Run the clock out, after the last case."""
        self._fall[:] = -math.inf
        while (time := self.next_time) < math.inf:
            self.switch(time, math.nan)

    def summary(self, end: float) -> dict[str, Any]:
        """The first start and end of each measure and the time at home, all until ``end``."""
        first = {spell.name: spell for spell in reversed(self.spells)}
        found: dict[str, Any] = {}
        for name in self.model.measures:
            _, *moments = first.get(name, (name, math.inf, math.inf))
            for key, time in zip(("start", "end"), moments, strict=True):
                found[f"{key}_{name}"] = time if time <= end else math.nan
        times, shares = np.array(self._at_home).T
        found["time_at_home"] = float(np.diff(times.clip(max=end), append=end) @ shares)
        return {**found, "in_force": [tuple(spell) for spell in self.spells]}

    def _wait(
        self,
        index: int,
        due: float = math.inf,
        rise: float = math.inf,
        fall: float = -math.inf,
        lifts: bool = False,
    ) -> None:
        self._due[index], self._rise[index], self._fall[index] = due, rise, fall
        self._lifts[index] = lifts

    def _move_on(self, index: int, time: float, infectious: float) -> None:
        measure: Any = self._measures[index][1]
        if index in self._open and self._rise[index] <= infectious:  # now above its end threshold
            self._wait(index, fall=measure.end.infectious, lifts=True)
        elif index in self._open:
            self._count(index, time)
            spell = self._open.pop(index)
            self.spells[spell] = self.spells[spell]._replace(end=time)
            self._wait(index)
            if measure.repeat and infectious < measure.start.infectious:
                self._wait(index, rise=measure.start.infectious)
            elif measure.repeat:
                self._wait(index, fall=measure.start.infectious * (1 - _CLEAR))
        elif self._fall[index] >= infectious:  # now under its start threshold
            self._wait(index, rise=measure.start.infectious)
        elif isinstance(measure.end, float) and measure.end <= time:
            self._wait(index)
        else:
            self._start(index, measure, time)

    def _start(self, index: int, measure: Measure, time: float) -> None:
        self._count(index, time)
        self._open[index] = len(self.spells)
        self.spells.append(Spell(self._measures[index][0], time, math.inf))
        self.chance += (1 - self.chance) * measure.vaccinate
        if isinstance(measure.end, Threshold):
            self._wait(index, rise=measure.end.infectious * (1 + _CLEAR))
            return
        end = measure.end or time + (measure.duration or math.inf)
        curbs = measure.telework is not None or min(measure.scale.values(), default=1) < 1
        self._wait(index, due=end, lifts=curbs and end < math.inf)

    def _count(self, index: int, time: float) -> None:
        self._switches += 1
        if self._switches > MAX_SWITCHES:
            raise InputError(
                f"measures.{self._measures[index][0]}: by time {time:.4g} the measures have "
                f"started or ended {MAX_SWITCHES:,} times, which is the most that the limit "
                "follows; give a repeat a longer duration, or thresholds further apart"
            )
