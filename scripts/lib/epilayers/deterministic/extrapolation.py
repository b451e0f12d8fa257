"""Integrate a system to high order, by extrapolating implicit Euler steps.

A step of length H is taken k times: in 1, 2, … k Euler steps of length h = H/1, H/2, … H/k. Their
results are values of one smooth function of the elapsed time t and of h, and the solution is that
function at h = 0. The polynomial of degree k in (t, h) through them gives it over the whole step,
to order k, and the polynomial that leaves out the coarsest pass gives the error. The method is as
stable as implicit Euler, so stiff rates do not shorten the steps.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from epilayers.arrays import Floats
from epilayers.deterministic.course import Course
from epilayers.deterministic.euler import compartments, euler_step
from epilayers.deterministic.system import System
from epilayers.errors import InputError
from epilayers.jit import inline, kernel

_MAX_STEPS = 200_000
_ROUNDING = 2e-12  # of a share, after extrapolation


class _Weights(NamedTuple):
    ends: Floats  # [pass]: of the passes' last values, for the value at the end of the step
    ends_error: Floats
    powers: Floats  # [power − 1, Euler step]: of all values, for the polynomial in t
    middle_error: Floats  # [Euler step]: for the error half-way


def integrate(system: System, state: Floats, tolerance: float, end: float = math.inf) -> Course:
    """Solve from time 0 until ``end`` or, if that comes first, until the epidemic is over.

    ``tolerance`` bounds the error of a step, as a share of the most cases so far. The epidemic is
    over when its cases are fewer than that share. ``state`` is overwritten.
    """
    order = 5 if tolerance >= 1e-4 else 6 if tolerance >= 1e-6 else 7
    # The kernel comes back about every second, so that a long solution can be interrupted.
    batch = min(max(10_000_000 // len(state), 1), 200)
    euler_step(system, state, 0.0)
    fastest = max(system.general_rate, system.chain.rates.max(), *system.layer_rates)
    time, step, most, over = 0.0, 0.1 / fastest, 0.0, False
    knots, pieces = [np.zeros(1)], []
    while not over:
        if len(pieces) * batch > _MAX_STEPS or not time + step > time:
            raise InputError(
                f"the solution makes no headway at time {time:.4g}: the model's rates lie too far "
                "apart for this tolerance; bring them closer, or simulate"
            )
        times, shares = np.empty(batch), np.empty((batch, 3, order + 1))
        taken, time, step, most, over = _advance(
            system, _weights(order), state, tolerance, end, time, step, most, times, shares
        )
        knots.append(times[:taken])
        pieces.append(shares[:taken])
    return Course(np.concatenate(knots), np.concatenate(pieces))


@cache
def _weights(order: int) -> _Weights:
    def powers(passes: range, skip: int) -> Floats:
        """From the passes' values, less ``skip`` early ones each, to the terms in t at h = 0."""
        nodes = [(j, m) for j in range(1, order + 1) for m in range(1, j + 1)]
        used = [index for index, (j, m) in enumerate(nodes) if j in passes and m > skip]
        degree = len(passes)
        terms = [(a, b) for b in range(degree) for a in range(1, degree - b + 1)]
        t, h = np.array([(nodes[i][1] / nodes[i][0], 1 / nodes[i][0]) for i in used]).T
        basis = np.array([t**a * h**b for a, b in terms])
        weights = np.zeros((order, len(nodes)))
        weights[:degree, used] = np.linalg.solve(basis, np.eye(len(terms), degree)).T
        return weights

    def ends(passes: range) -> Floats:
        """Lagrange's weights at h = 0."""
        weights = [math.prod(j / (j - m) for m in passes if m != j) for j in passes]
        return np.array([0.0] * (order - len(passes)) + weights)

    every, finer = range(1, order + 1), range(2, order + 1)
    polynomial = powers(every, 0)
    middle = 0.5 ** np.arange(1, order + 1) @ (polynomial - powers(finer, 1))
    return _Weights(ends(every), ends(every) - ends(finer), polynomial, middle)


@inline
def _dot(weights: Floats, values: Floats) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * values[index]
    return total


@kernel
def _advance(
    system: System,
    weights: _Weights,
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
    order, stages, layers = len(weights.ends), len(system.chain.rates), len(system.layer_rates)
    trial, change = np.empty(len(state)), np.empty(len(state))
    errors = np.empty(stages + 1 + layers)  # of the cases, the immune and each τ
    gains = np.empty((3, len(weights.middle_error)))
    taken = 0
    for _ in range(len(times)):
        step = min(step, end - time)
        before = compartments(system.chain, state)
        most = max(most, before[1] + before[2])
        change[:] = 0.0
        errors[:] = 0.0
        node = 0
        for count in range(1, order + 1):
            for index in range(len(state)):
                trial[index] = state[index]
            for _ in range(count):
                euler_step(system, trial, step / count)
                after = compartments(system.chain, trial)
                for share in range(3):
                    gains[share, node] = after[share] - before[share]
                node += 1
            weight = weights.ends[count - 1]
            for index in range(len(state)):
                change[index] += weight * (trial[index] - state[index])
            for index in range(len(errors)):
                errors[index] += weights.ends_error[count - 1] * (trial[index] - state[index])

        error = 0.0
        for index in range(len(errors)):
            error += abs(errors[index]) * (1.0 if index <= stages else step / order)
        for share in range(3):
            error = max(error, abs(_dot(weights.middle_error, gains[share])))
        error /= tolerance * max(most, after[1] + after[2]) + _ROUNDING * after[0]

        if error <= 1:
            for index in range(len(state)):
                state[index] += change[index]
            for share in range(3):
                pieces[taken, share, 0] = before[share]
                for power in range(order):
                    pieces[taken, share, power + 1] = _dot(weights.powers[power], gains[share])
            times[taken] = time = end if step == end - time else time + step
            taken += 1
            after = compartments(system.chain, state)
            if time == end or after[1] + after[2] < tolerance * most:
                return taken, time, step, most, True
        growth = 0.85 * error ** (-1 / order)
        step *= min(growth, 4.0) if growth > 0.2 else 0.2  # NaN shortens the step too
    return taken, time, step, most, False
