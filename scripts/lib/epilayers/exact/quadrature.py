"""Means over a case's pressures, as weighted nodes.

The rule for one gamma period is the trapezoid's in log T. It converges geometrically, and treats
all scales alike: a household rate of 12 beside a workplace rate of 0.01, a shape of 0.001 or of a
million. A sum of periods is kept on a geometric grid, by Lagrange's polynomials.
"""

import math
from collections.abc import Sequence

import numpy as np

from epilayers.exact.pressure import Course
from epilayers.kernels.allocation import zeros
from epilayers.kernels.jit import kernel
from epilayers.support.arrays import Floats

ORDER = 8  # the nodes around a point that interpolate it
_STEP, _TAIL = 0.2, 45.0  # in log T; densities below exp(−45) of the top are dropped
_LINEAR = 1e-4  # up to this exposure, the integrands are as good as linear in T


def profiles_of(infectivity: Sequence[Sequence[float]]) -> tuple[Floats, Floats]:
    """The distinct proportions between routes, [profile, route], and [step, profile]: how much."""
    scaled = [[x / max(row) for x in row] if any(row) else [] for row in infectivity]
    keys = [tuple(round(x, 12) for x in row) for row in scaled]
    profiles = {key: row for key, row in zip(keys, scaled, strict=True) if key}
    rows = zip(infectivity, keys, strict=True)
    amounts = [[max(row) * (key == profile) for profile in profiles] for row, key in rows]
    return np.array(list(profiles.values())), np.array(amounts)


def joint_rule(
    course: Course, infectivity: Sequence[Sequence[float]], fastest: float, step: float
) -> tuple[Floats, Floats]:
    """Pressures [node, route] and weights, with the course's ``infectivity`` [step, route].

    They suit functions that change at rates of up to ``fastest``. The grid has an axis for each
    profile, with this ``step`` in the logarithm. Unless there is one period, some weights are
    negative.
    """
    if not course.steps:
        return np.zeros((1, 1)), np.ones(1)
    profiles, amounts = profiles_of(infectivity)
    rules = [
        gamma_rule(x.shape, x.stage_rate / y, fastest) if y else (np.zeros(1), np.ones(1))
        for x, y in zip(course.steps, amounts.max(axis=1), strict=True)
    ]
    if np.count_nonzero(amounts) == 1 and not any(x.ending for x in course.steps[:-1]):
        return rules[-1][0][:, None] * profiles, rules[-1][1]  # every course has the one period
    grids = [
        _grid([rule for rule, amount in zip(rules, axis, strict=True) if amount], fastest, step)
        for axis in amounts.T
    ]
    # The laws of the pressures so far, of the cases that enter each step and of those that ended.
    ended = np.zeros([len(grid) for grid in grids])
    entering = {0: ended.copy()}
    entering[0].flat[0] = 1
    for index, (stage, (times, weights)) in enumerate(zip(course.steps, rules, strict=True)):
        law = entering.pop(index)
        for axis in np.flatnonzero(amounts[index]):
            grid = grids[axis]
            sums = lagrange(grid, np.add.outer(grid, times).ravel())
            adding = weights @ sums.reshape(len(grid), len(times), -1)
            law = np.moveaxis(np.tensordot(law, adding, (axis, 0)), -1, axis)
        ended += stage.ending * law
        for later, chance in stage.next:
            entering[later] = entering.get(later, 0) + chance * law
    places = np.nonzero(abs(ended) > 1e-18)
    nodes = np.column_stack([grid[place] for grid, place in zip(grids, places, strict=True)])
    return nodes @ profiles, ended[places]


def _grid(rules: Sequence[tuple[Floats, Floats]], fastest: float, step: float) -> Floats:
    """From 0 to all that a sum of these periods can reach."""
    top = sum(times[weights > 1e-16].max() for times, weights in rules)
    unit = min(1 / max(fastest, 1e-300), top / 10)
    return unit * np.expm1(step * np.arange(math.log1p(top / unit) / step + 1))


@kernel
def lagrange(nodes: Floats, points: Floats) -> Floats:
    """[point, node]: interpolation from the nearest of the rising nodes; constant beyond them."""
    matrix = zeros((len(points), len(nodes)))
    for row in range(len(points)):
        point, first = min(max(points[row], nodes[0]), nodes[-1]), 0
        while first < len(nodes) - ORDER and nodes[first + ORDER // 2] < point:
            first += 1
        for node in range(first, first + ORDER):
            above = below = 1.0
            for other in range(first, first + ORDER):
                if other != node:
                    above *= point - nodes[other]
                    below *= nodes[node] - nodes[other]
            matrix[row, node] = above / below
    return matrix


@kernel
def gamma_rule(shape: float, stage_rate: float, fastest: float) -> tuple[Floats, Floats]:
    """Times and weights, for functions that change at rates of up to ``fastest``."""
    step, mean = min(_STEP, 0.5 / math.sqrt(shape)), shape / stage_rate
    reach = _TAIL / shape + math.sqrt(2 * _TAIL / shape)
    first = -int(min(reach, 60.0) / step) - 1
    count = int(math.log1p(reach) / step) + 2 - first
    times, weights = zeros(count + 1), zeros(count + 1)
    # The short periods share node 0, at their mean. Those before the grid are a geometric series.
    if reach > 60:
        weights[0] = math.exp(shape * (first * step + 1)) / math.expm1(shape * step)
    used, total = 1, weights[0]
    for node in range(first, first + count):
        time = mean * math.exp(node * step)
        weight = math.exp(shape * (node * step - math.expm1(node * step)))
        total += weight
        if time * fastest < _LINEAR and time < _LINEAR * mean:
            times[0] += weight * time
            weights[0] += weight
        else:
            times[used], weights[used] = time, weight
            used += 1
    times[0] /= max(weights[0], 1e-300)
    for node in range(used):
        weights[node] /= total
    return times[:used], weights[:used]
