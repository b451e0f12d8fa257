"""Integrate a system to order 7, by extrapolating implicit Euler steps.

A step of length H is taken in seven passes: as 1, 2, … 7 Euler steps of length h = H/1, … H/7.
Their results are values of one smooth function of the elapsed time t and of h, and the solution is
that function at h = 0. The polynomial of degree 7 in (t, h) through them gives it over the whole
step, and the one that leaves out the coarsest pass gives the error. The method is implicit, so
stiff rates do not shorten the steps.

The passes are independent, so they run side by side in the four elements of a SIMD vector, each of
which takes seven Euler steps: 7, 6 + 1, 5 + 2 and 4 + 3.
"""

import math
from typing import Any

import numpy as np

from epilayers.deterministic.course import INFECTIOUS, Course, leaves
from epilayers.deterministic.euler import compartments, euler_step, outgrown, repack
from epilayers.deterministic.system import System
from epilayers.deterministic.vaccination import vaccinate
from epilayers.kernels.jit import inline, kernel
from epilayers.kernels.simd import WIDTH, as_vectors
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

_ORDER = 2 * WIDTH - 1
_MAX_STEPS = 200_000
_ROUNDING = 2e-12  # of a share, after extrapolation
EXTINCT = 1e-200  # fewer cases than this share never come back


def _end_weights(first: int) -> Floats:
    """Lagrange's weights at h = 0 of the passes from ``first`` on, by their number of steps."""
    passes = range(first, _ORDER + 1)
    weights = [math.prod(j / (j - m) for m in passes if m != j) for j in passes]
    return np.array([0.0] * first + weights)


def _power_weights(first: int) -> Floats:
    """[power − 1, pass, Euler step]: from those passes' gains to the terms in t at h = 0."""
    degree = _ORDER + 1 - first
    passes, steps = np.array(
        [(j, m) for j in range(first, _ORDER + 1) for m in range(first, j + 1)]
    ).T
    terms = [(a, b) for b in range(degree) for a in range(1, degree - b + 1)]
    basis = np.array([(steps / passes) ** a / passes**b for a, b in terms])
    weights = np.zeros((_ORDER, _ORDER + 1, _ORDER + 1))
    weights[:degree, passes, steps] = np.linalg.solve(basis, np.eye(len(terms), degree)).T
    return weights.reshape(_ORDER, -1)


_ENDS, _POWERS = _end_weights(1), _power_weights(1)
_ENDS_ERROR = _ENDS - _end_weights(2)
_MIDDLE_ERROR = 0.5 ** np.arange(1, _ORDER + 1) @ (_POWERS - _power_weights(2))


def integrate(system: System, state: Floats, tolerance: float, end: float = math.inf) -> Course:
    """Solve from time 0 until ``end`` or, if that comes first, until the epidemic is over."""
    integrator = Integrator(system, state, tolerance)
    integrator.run(end)
    return integrator.course()


class Integrator:
    """A solution under way, whose rates can be changed between runs. It overwrites ``state``.

    ``tolerance`` bounds the error of a step, as a share of the most cases since the rates last
    changed. The epidemic is ``over`` when its cases are fewer than that share.
    """

    def __init__(self, system: System, state: Floats, tolerance: float) -> None:
        self.system = self._unscaled = system
        self.state, self.tolerance = state, float(tolerance)
        self._step = 0.1 / max(system.general_rate, system.chain.rates.max(), *system.rates)
        self._most = self._vaccinated = 0.0
        self._stale = True  # whether each τ has yet to be worked out
        self.restart()

    def restart(self) -> None:
        """Forget the course so far, and call this moment time 0."""
        self.time, self.over, self._tried = 0.0, False, 0
        self._knots = [np.zeros(1)]
        self._pieces: list[Floats] = []

    @property
    def infectious(self) -> float:
        """As a share of the whole population, like the levels of ``run``."""
        chain = self.system.chain
        cases = self.state[chain.latent_stages : len(chain.rates)]
        return float(cases.sum()) * (1 - self.system.immune)

    def scale(self, general: float, layers: Floats) -> None:
        """From now on the rates are these multiples of the model's."""
        system = self._unscaled
        self.system = system._replace(
            general_rate=general * system.general_rate,
            force_bounds=layers * system.force_bounds,
            rates=layers.repeat(np.diff(system.first_blocks)) * system.rates,
        )
        self._stale, self._most = True, 0.0

    def vaccinate(self, chance: float) -> None:
        if chance:
            self._vaccinated += vaccinate(self.system, self.state, chance)
            self._stale = True

    def run(
        self,
        end: float = math.inf,
        levels: tuple[float, float] = (-math.inf, math.inf),
        may_return: bool = False,
    ) -> float:
        """Go on until ``end``, until i reaches one of ``levels``, or until it is over; return i.

        If the epidemic ``may_return``, errors are a share of its present cases, however few.
        """
        # The kernel comes back about every second, so that a long solution can be interrupted.
        batch = min(max(10_000_000 // len(self.state), 1), 200)
        low, high = (level / (1 - self.system.immune) for level in levels)
        reached, stopped = 0, False
        while not stopped:
            if self._tried > _MAX_STEPS or not self.time + self._step > self.time:
                raise InputError(
                    f"the solution makes no headway at time {self.time:.4g}: the model's rates lie "
                    "too far apart for this tolerance; loosen it, or simulate"
                )
            times, shares = np.empty(batch), np.empty((batch, 3, _ORDER + 1))
            taken, self.time, self._step, self._most, reached, self.over = _advance(
                self.system, self.state, self._stale, self.tolerance, may_return,
                float(end), low, high, self.time, self._step, self._most, times, shares,
            )  # fmt: skip
            stopped = self.over or reached != 0 or self.time == end
            self._stale, self._tried = False, self._tried + (taken if stopped else batch)
            shares[:taken, 0, 0] -= self._vaccinated
            self._knots.append(times[:taken])
            self._pieces.append(shares[:taken])
        return levels[reached > 0] if reached else self.infectious

    def course(self) -> Course:
        course = Course(np.concatenate(self._knots), np.concatenate(self._pieces))
        return course.with_immune(self.system.immune)


@kernel
def _advance(
    system: System,
    state: Floats,
    stale: bool,
    tolerance: float,
    may_return: bool,
    end: float,
    low: float,
    high: float,
    time: float,
    step: float,
    most: float,
    times: Floats,
    pieces: Floats,
) -> tuple[int, float, float, float, int, bool]:
    """Take as many steps as ``times`` has room for. ``reached`` is −1 at ``low``, 1 at ``high``."""
    stages = len(system.chain.rates)
    trial, change = np.empty((len(state) + 1, WIDTH)), np.empty(len(state))
    errors = np.empty(stages + 1 + len(system.force_bounds))  # of each stage, r and each τ
    gains = np.zeros((3, (_ORDER + 1) ** 2))
    taken, reached = 0, 0
    if stale:
        change[: system.offsets[-1]] = 0.0
        outgrown(system, state, change, 1.0)
    used = repack(system, state, change)
    while taken < len(times) and time + step > time:
        length = min(step, end - time)
        before = compartments(system.chain, state)
        most = max(0.0 if may_return else most, before[1] + before[2])
        _passes(system, state, length, stale, trial, change[:used], errors, gains)
        stale = False

        # The recovered may be far more than the cases, and so may their rounding errors.
        allowed, rounding = (tolerance + _ROUNDING) * most, _ROUNDING * before[0]
        error = 0.0
        for index in range(len(errors)):
            weight = 1.0 if index <= stages else length / _ORDER
            error += abs(errors[index]) * weight / (allowed + rounding * (index == stages))
        # An error within the step is not handed on, so it need not be as small while cases are few,
        # unless a threshold is to be located.
        weight = 1.0 if low > 0 or high < 1 else math.sqrt(most)
        for share in range(3):
            within = abs(_dot(_MIDDLE_ERROR, gains[share])) * weight
            error = max(error, within / (allowed + rounding * (share == 0)))
        growth = 0.85 * error ** (-1 / _ORDER)
        growth = min(growth, 4.0) if growth > 0.2 else 0.2  # NaN shortens the step too
        if not error <= 1:
            step = length * growth
            continue
        if outgrown(system, state, change, most / max(before[1] + before[2], EXTINCT)):
            used = repack(system, state, change)
            continue

        for share in range(3):
            pieces[taken, share, 0] = before[share]
            for power in range(_ORDER):
                pieces[taken, share, power + 1] = _dot(_POWERS[power], gains[share])
        if not reached:
            elapsed, reached = leaves(pieces[taken, INFECTIOUS], low, high)
            if reached:  # the step is taken again, to end there
                end = max(time + elapsed * length, np.nextafter(time, np.inf))
                continue
        for index in range(used):
            state[index] += change[index]
        used = repack(system, state, change)
        times[taken] = time = end if length == end - time else time + length
        step = length * growth if length == step else step
        taken += 1
        _, exposed, infectious = compartments(system.chain, state)
        over = exposed + infectious < max(0.0 if may_return else tolerance * most, EXTINCT)
        if time == end or over:
            return taken, time, step, most, reached if time == end else 0, over
    return taken, time, step, most, 0, False


@inline
def _passes(
    system: System,
    state: Floats,
    step: float,
    stale: bool,
    trial: Floats,
    change: Floats,
    errors: Floats,
    gains: Floats,
) -> None:
    """Extrapolate the ``change`` of state and its ``errors``; note every Euler step's ``gains``.

    ``trial`` holds a state in each column and, in its last row, the lengths of their Euler steps.
    """
    vectors: Any = as_vectors(trial)  # type: ignore[call-arg]
    before = compartments(system.chain, state)
    for index in range(len(change)):
        vectors[index], change[index] = state[index], 0.0
    errors[:] = 0.0
    for turn in range(0 if stale else 1, _ORDER + 1):
        for element in range(WIDTH):
            trial[-1, element] = step / _pass(element, turn)[0] if turn else 0.0
        euler_step(system, vectors, vectors[-1])
        if turn == 0:  # a step of length 0 has worked out each τ, which a start leaves out
            for index in range(len(change)):
                state[index] = trial[index, 0]
            continue
        for element in range(WIDTH):
            count, done = _pass(element, turn)
            after = compartments(system.chain, trial[:, element])
            for share in range(3):
                gains[share, count * (_ORDER + 1) + done] = after[share] - before[share]
            if done == count:
                for index in range(len(errors)):
                    errors[index] += _ENDS_ERROR[count] * (trial[index, element] - state[index])
                weight, column = _ENDS[count], trial[:, element]
                for index in range(len(change)):
                    start = state[index]
                    change[index] += weight * (column[index] - start)
                    column[index] = start


@inline
def _pass(element: int, turn: int) -> tuple[int, int]:
    """The number of Euler steps in an element's pass, and how many this turn completes."""
    first = _ORDER - element
    return (first, turn) if turn <= first else (element, turn - first)


@inline
def _dot(weights: Floats, values: Floats) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * values[index]
    return total
