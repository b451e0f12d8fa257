"""The limit ODE under measures: solved from switch to switch, each located on the solution."""

import logging
import math

import numpy as np

from epilayers.deterministic.course import Course
from epilayers.deterministic.extrapolation import EXTINCT, Integrator
from epilayers.deterministic.timetable import Timetable
from epilayers.model import GENERAL


def follow(
    integrator: Integrator,
    timetable: Timetable,
    layers: list[str],
    infectious: float,
    end: float = math.inf,
) -> Course:
    """From a share ``infectious`` at time 0, until ``end`` or until the last wave is over."""
    while True:
        if timetable.switch(integrator.time, infectious):
            factors = timetable.effect.factors
            integrator.scale(factors[GENERAL], np.array([factors[name] for name in layers]))
            integrator.vaccinate(timetable.chance)
        until = min(end, timetable.next_time)
        infectious = integrator.run(until, timetable.levels, timetable.may_return)
        if integrator.over or integrator.time >= end:
            break
    if integrator.over and timetable.may_return:
        logging.getLogger("epilayers").warning(
            "By time %.4g the cases are under %g of the population. The limit takes the epidemic "
            "for extinct, whatever the measures do later.",
            integrator.time,
            EXTINCT,
        )
    return integrator.course()
