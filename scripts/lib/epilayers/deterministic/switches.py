"""The model's schedule of measures, with a record of what it has started and ended."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from epilayers.deterministic.trajectory import Round
from epilayers.model import Model
from epilayers.model.in_force import effect
from epilayers.model.schedule import review_now
from epilayers.model.scheduling import new_schedule
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

MAX_SWITCHES = 20_000  # starts and ends, in all


class Spell(NamedTuple):
    name: str  # of the measure
    start: float
    end: float  # infinite if it never ends


class Switches:
    def __init__(self, model: Model) -> None:
        self.schedule, self._names = new_schedule(model, None), list(model.measures)
        self.spells: list[Spell] = []
        self.vaccinations: list[Round] = []
        self._open: dict[int, int] = {}  # the spell of each measure in force
        self._count, self._doses = 0, 0.0

    def review(self, now: float, counts: Floats) -> bool:
        """Start and end all that is due at these counts of the gauges; say if a solver must act."""
        schedule = self.schedule
        review_now(schedule, float(now), counts)
        started, ended = schedule.started.nonzero()[0], schedule.ended.nonzero()[0]
        for measure in ended.tolist():
            if (spell := self._open.pop(measure, None)) is not None:
                self.spells[spell] = self.spells[spell]._replace(end=now)
        for measure in started.tolist():
            lasts = bool(schedule.in_force[measure])
            if lasts:
                self._open[measure] = len(self.spells)
            self.spells.append(Spell(self._names[measure], now, math.inf if lasts else now))
        if (doses := float(schedule.outlook["doses"])) > self._doses:
            self.vaccinations.append(Round(now, schedule.vaccinated.copy(), doses - self._doses))
            self._doses = doses
        self._count += len(started) + len(ended)
        if self._count > MAX_SWITCHES:
            raise InputError(
                f"measures.{self._names[np.append(started, ended)[0]]}: by time {now:.4g} the "
                f"measures have started or ended {MAX_SWITCHES:,} times, which is the most that "
                "the limit follows; give a repeat a longer duration, or thresholds further apart"
            )
        return bool(schedule.outlook["changed"] or schedule.vaccinated.any())

    def finish(self) -> None:
        """Run the clock out. No threshold fires any more."""
        while (time := float(self.schedule.outlook["until"])) < math.inf:
            self.review(time, np.full(len(self.schedule.gauges), math.nan))


def time_at_home(model: Model, spells: Iterable[Spell], end: float) -> float:
    """The integral of the share that telework sends home, until ``end``."""
    spells = [spell for spell in spells if model.measures[spell.name].telework]
    moves = sorted(
        (min(time, end), step, spell.name)
        for spell in spells
        for time, step in ((spell.start, 1), (spell.end, -1))
    )
    total, in_force = 0.0, dict.fromkeys((spell.name for spell in spells), 0)
    for (time, step, name), (later, _, _) in pairwise(moves):
        in_force[name] += step
        if later > time:
            total += (later - time) * effect(model, [x for x in in_force if in_force[x]]).at_home
    return total
