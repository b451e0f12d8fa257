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

from epilayers.deterministic.course import Course
from epilayers.deterministic.euler import compartments, euler_step
from epilayers.deterministic.system import System
from epilayers.kernels.jit import inline, kernel
from epilayers.kernels.simd import WIDTH, as_vectors
from epilayers.support.arrays import Floats
from epilayers.support.errors import InputError

_ORDER = 2 * WIDTH - 1
_MAX_STEPS = 200_000
_ROUNDING = 2e-12  # of a share, after extrapolation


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
    """Solve from time 0 until ``end`` or, if that comes first, until the epidemic is over.

    ``tolerance`` bounds the error of a step, as a share of the most cases so far. The epidemic is
    over when its cases are fewer than that share. ``state`` is overwritten.
    """
    # The kernel comes back about every second, so that a long solution can be interrupted.
    batch = min(max(10_000_000 // len(state), 1), 200)
    fastest = max(system.general_rate, system.chain.rates.max(), *system.rates)
    time, step, most, over = 0.0, 0.1 / fastest, 0.0, False
    knots = [np.zeros(1)]
    pieces: list[Floats] = []
    while not over:
        if len(pieces) * batch > _MAX_STEPS or not time + step > time:
            raise InputError(
                f"the solution makes no headway at time {time:.4g}: the model's rates lie too far "
                "apart for this tolerance; loosen it, or simulate"
            )
        times, shares = np.empty(batch), np.empty((batch, 3, _ORDER + 1))
        taken, time, step, most, over = _advance(
            system, state, float(tolerance), float(end), time, step, most, times, shares
        )
        knots.append(times[:taken])
        pieces.append(shares[:taken])
    return Course(np.concatenate(knots), np.concatenate(pieces)).with_immune(system.immune)


@kernel
def _advance(
    system: System,
    state: Floats,
    tolerance: float,
    end: float,
    time: float,
    step: float,
    most: float,
    times: Floats,
    pieces: Floats,
) -> tuple[int, float, float, float, bool]:
    """Try as many steps as ``times`` has room for, and record those that are accurate enough."""
    stages = len(system.chain.rates)
    trial, change = np.empty((len(state) + 1, WIDTH)), np.empty(len(state))
    errors = np.empty(stages + 1 + len(system.force_bounds))  # of each stage, r and each τ
    gains = np.zeros((3, (_ORDER + 1) ** 2))
    taken = 0
    for _ in range(len(times)):
        step = min(step, end - time)
        before = compartments(system.chain, state)
        most = max(most, before[1] + before[2])
        _passes(system, state, step, time == 0, trial, change, errors, gains)

        error = 0.0
        for index in range(len(errors)):
            error += abs(errors[index]) * (1.0 if index <= stages else step / _ORDER)
        # An error within the step is not handed on, so it need not be as small while cases are few.
        for share in range(3):
            error = max(error, abs(_dot(_MIDDLE_ERROR, gains[share])) * math.sqrt(most))
        error /= tolerance * most + _ROUNDING * before[0]

        if error <= 1:
            for index in range(len(state)):
                state[index] += change[index]
            for share in range(3):
                pieces[taken, share, 0] = before[share]
                for power in range(_ORDER):
                    pieces[taken, share, power + 1] = _dot(_POWERS[power], gains[share])
            times[taken] = time = end if step == end - time else time + step
            taken += 1
            _, exposed, infectious = compartments(system.chain, state)
            if time == end or exposed + infectious < tolerance * most:
                return taken, time, step, most, True
        growth = 0.85 * error ** (-1 / _ORDER)
        step *= min(growth, 4.0) if growth > 0.2 else 0.2  # NaN shortens the step too
    return taken, time, step, most, False


@inline
def _passes(
    system: System,
    state: Floats,
    step: float,
    is_first: bool,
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
    for index in range(len(state)):
        vectors[index], change[index] = state[index], 0.0
    errors[:] = 0.0
    for turn in range(0 if is_first else 1, _ORDER + 1):
        for element in range(WIDTH):
            trial[-1, element] = step / _pass(element, turn)[0] if turn else 0.0
        euler_step(system, vectors, vectors[-1])
        if turn == 0:  # a step of length 0 has worked out each τ, which a start leaves out
            for index in range(len(state)):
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
                for index in range(len(state)):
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
