"""The limit with a spell of telework, solved from switch to switch without sampling."""

import math

import numpy as np

from epilayers.deterministic.course import INFECTIOUS, Course
from epilayers.deterministic.extrapolation import EXTINCT
from epilayers.deterministic.telework.groups import Groups
from epilayers.deterministic.telework.steps import ORDER, crossing
from epilayers.deterministic.timetable import Timetable
from epilayers.model import Model
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

TOLERANCE = 1e-6
_CORRELATION = 100  # times the tolerance: the error of the parts' joint law, which matters less
_ROUNDING = 2e-12  # of a share, after extrapolation
_OVER = 1e-7  # the cases at the end, as a share of the most
_TAIL = 300  # the end is located, so errors are a share of no more than this many times the cases
_MAX_STEPS = 200_000
_NO_LEVELS = (-math.inf, math.inf)


class Integrator:
    """A solution under way, from a uniform ``epsilon``.

    ``tolerance`` bounds the error of a step, as a share of the most cases since the last switch.
    """

    def __init__(self, model: Model, epsilon: float, tolerance: float) -> None:
        self._groups = Groups(model, epsilon, min(_CORRELATION * tolerance, 0.01))
        self._immune, self._tolerance = model.immune, tolerance
        rates = (*self._groups.members.rates, *(layer.rate for layer in model.layers.values()))
        self._length, self._most = 0.1 / float(max(model.general_rate, *rates)), 0.0
        self.restart()

    def restart(self) -> None:
        """Forget the course so far, and call this moment time 0."""
        self.time, self.over, self._tried = 0.0, False, 0
        self._knots = [0.0]
        self._pieces: list[Floats] = []

    def apply(self, timetable: Timetable) -> None:
        self._groups.switch(timetable.effect, timetable.chance)
        self._most = 0.0

    def run(
        self,
        end: float = math.inf,
        levels: tuple[float, float] = _NO_LEVELS,
        may_return: bool = False,
    ) -> float:
        """Go on until ``end``, until i reaches one of ``levels``, or until it is over; return i.

        If the epidemic ``may_return``, errors are a share of its present cases, however few.
        """
        reached = 0
        while self.time < end and not self.over:
            self._tried += 1
            if self._tried > _MAX_STEPS or not self.time + self._length > self.time:
                raise InputError(
                    f"the solution makes no headway at time {self.time:.4g}: the model's rates lie "
                    "too far apart for this tolerance; loosen it, or simulate"
                )
            length, before = min(self._length, end - self.time), self._groups.shares
            cases = before[1:].sum()
            self._most = max(0.0 if may_return else self._most, cases)
            step = self._groups.trial(length)
            scale = min(self._most, _TAIL * cases)
            allowed = (self._tolerance + _ROUNDING) * scale + _ROUNDING * before * (1, 0, 0)
            error = float(max(step.errors / allowed))
            growth = 0.85 * max(error, 1e-9) ** (-1 / ORDER)
            growth = min(growth, 4.0) if growth > 0.2 else 0.2  # NaN shortens the step too
            if not error <= 1:
                self._length = length * growth
                continue
            if not reached:
                elapsed, reached = crossing(step.piece[INFECTIOUS].copy(), *levels)
                if reached:  # the step is taken again, to end there
                    end = max(self.time + elapsed * length, math.nextafter(self.time, math.inf))
                    continue
            self._groups.take(step)
            self.time = end if length == end - self.time else self.time + length
            self._length = length * growth if length == self._length else self._length
            self._knots.append(self.time)
            self._pieces.append(step.piece)
            least = 0.0 if may_return else min(self._tolerance, _OVER) * self._most
            self.over = self._groups.shares[1:].sum() < max(least, EXTINCT)
        if reached and self.time == end:
            return levels[reached > 0]
        return float(self._groups.shares[INFECTIOUS])

    def course(self) -> Course:
        return Course(np.array(self._knots), np.array(self._pieces), self._immune)
