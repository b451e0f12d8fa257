"""Drive a solver of the limit through a model's measures, from switch to switch."""

import logging
import math
from typing import Protocol

from epilayers.deterministic.course import Course
from epilayers.deterministic.extrapolation import EXTINCT
from epilayers.deterministic.timetable import Timetable
from epilayers.support.errors import InputError


class Solver(Protocol):
    time: float
    over: bool

    def apply(self, timetable: Timetable) -> None: ...
    def run(self, end: float, levels: tuple[float, float], may_return: bool) -> float: ...
    def restart(self) -> None: ...
    def course(self) -> Course: ...


def lead_up(solver: Solver, epsilon: float) -> None:
    """Go on with no measure in force until ``epsilon`` is infectious, and call that time 0."""
    if solver.run(math.inf, (-math.inf, epsilon), False) != epsilon:
        raise InputError(
            f"epsilon is {epsilon:g}, but from a single case the share infectious peaks at "
            f"{solver.course().peak()[0]:.3g}; it must be below that"
        )
    solver.restart()


def drive(
    solver: Solver, timetable: Timetable, infectious: float, end: float, warn: bool = True
) -> Course:
    """From a share ``infectious`` at time 0, until ``end`` or until the last wave is over."""
    while not (solver.over or solver.time >= end):
        if timetable.switch(solver.time, infectious):
            solver.apply(timetable)
        until = min(end, timetable.next_time)
        infectious = solver.run(until, timetable.levels, timetable.may_return)
    if warn and solver.over and timetable.may_return:
        logging.getLogger("epilayers").warning(
            "By time %.4g the cases are under %g of the population. The limit takes the epidemic "
            "for extinct, whatever the measures do later.",
            solver.time,
            EXTINCT,
        )
    return solver.course()
