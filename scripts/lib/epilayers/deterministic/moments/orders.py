"""The order that each layer needs, from the error that each order makes in a few trial steps.

One implicit Euler step under a constant force is an exact Laplace transform of a layer's response
to it. Four are tried side by side: short and long, under a weak and a strong force. The error of an
order is how far their infections move at any higher one. Several higher ones are tried, because the
next may change little by chance.
"""

import math

import numpy as np

from epilayers.deterministic.moments.layers import Layer, Pace, active_routes, local_rates, prepare
from epilayers.deterministic.moments.regimes import Regime
from epilayers.deterministic.moments.starts import uniform_start
from epilayers.deterministic.moments.system import Equations, Expansion, fixed_order
from epilayers.deterministic.moments.terms import TERMS, Algebra, algebra, cheapest_terms
from epilayers.model.arrays import ModelArrays
from epilayers.support.arrays import Floats

_PRUNING = 0.1  # the share of the tolerance for cells that are below their layer's order
_MAX_WORK, _MAX_STATES = 1e7, 1.2e7  # of a layer: Σ terms² and Σ terms over its cells
_FEW_TERMS = 50  # a cell may have these, whatever the work
_FIRST_BUILT = 11  # the order of the first tables, which serve any lower one too
# The time of a solution grows about as the fourth power of its terms. Beyond a few, the error that
# is accepted grows likewise, but never beyond what is modest for so many.
_LEEWAY = (TERMS / 18).clip(1) ** 4
_MODEST = (1e-6 * (TERMS / 38) ** 4).clip(max=2e-5)
_AHEAD = 2  # an order is held to those with up to so many times its terms
_MOST_KEPT = 12
_KEPT: dict[tuple[object, ...], Expansion] = {}  # the latest last
_ROUNDING = 1e-14
_FRACTIONS = 5e-9  # the error of the phases that stand for the fraction of a shape


def expansions_of(
    arrays: ModelArrays, regimes: list[Regime], pace: Pace, epsilon: float, tolerance: float
) -> list[Expansion]:
    """Of every layer that infects anyone, each within ``tolerance`` if that can be afforded.

    A fit or a sweep solves many models that share a layer, so the latest expansions are kept. What
    only guides the choice is rounded, which lets models share them without depending on their
    order.
    """
    pace = Pace(pace.slow, _rounded_down(1.2 * pace.fast, math.sqrt(2)), pace.decline)
    epsilon, tolerance, found = _rounded_down(epsilon, 4), _rounded_down(tolerance, 1.25), []
    for route in active_routes(arrays, regimes):
        layer = arrays.layers[route - 1]
        groups = layer.sizes.probabilities, layer.members, layer.compositions, layer.weights
        numbers = *groups, *local_rates(arrays, regimes, route)
        key = (
            *(arrays.disease, arrays.people, arrays.local_exponent, pace, epsilon, tolerance),
            *(route, layer.rate, layer.size_exponent),
            *(None if x is None else x.tobytes() for x in numbers),
        )
        if (kept := _KEPT.pop(key, None)) is None:
            ready = prepare(arrays, regimes, route, pace)
            kept = _expand(arrays, ready, pace, epsilon, tolerance)
        _KEPT[key] = kept
        found.append(kept)
    for old in list(_KEPT)[:-_MOST_KEPT]:
        _KEPT.pop(old, None)
    return found


def _rounded_down(value: float, base: float) -> float:
    return value and base ** math.floor(math.log(value, base))


def _expand(
    arrays: ModelArrays, layer: Layer, pace: Pace, epsilon: float, tolerance: float
) -> Expansion:
    """To the order whose error is within ``tolerance``, or the highest that can be afforded."""
    cells = int(layer.groups.rows.lengths.sum())
    widest = min(max(math.sqrt(_MAX_WORK / cells), _FEW_TERMS), _MAX_STATES / cells)
    allowed = np.minimum(tolerance * _LEEWAY, _MODEST).clip(tolerance)
    trials, found = _Trials(arrays, layer, pace, epsilon), []
    for order in range(int((widest >= TERMS).sum())):
        found.append(trials.infections(order))
        errors = _errors(np.array(found), trials.scales(found[-1]))
        checked = TERMS[: order + 1] <= (TERMS[order] - 2) / _AHEAD
        if trials.exhausted or (checked & (errors <= allowed[: order + 1])).any():
            break
    errors[-1] = _ROUNDING if trials.exhausted else max(errors[-2], errors[-3] / 4)
    errors = np.maximum.accumulate(errors[::-1])[::-1]
    met = np.flatnonzero(errors <= allowed[: len(errors)])
    order = min(int(met[0]) if len(met) else len(errors) - 1, len(TERMS) - 2)
    capacities = fixed_order(order)
    capacities[:order] = _PRUNING * max(tolerance, errors[order]) / errors[:order]
    pruned = _PRUNING * max(tolerance, errors[order]) * (order > 0)
    whole = (arrays.disease.shape % 1 == 0).all()
    error = errors[order] + pruned + layer.groups.dropped + (0 if whole else _FRACTIONS)
    return Expansion(layer, _algebra(layer, order), capacities, float(error))


def redone(expansion: Expansion, layer: Layer, lower: int) -> Expansion:
    """For that layer prepared in another way, to an order that is so much ``lower``."""
    order = expansion.order - min(lower, expansion.order // 3)
    capacities = np.maximum(expansion.capacities, fixed_order(order))
    return Expansion(layer, _algebra(layer, order), capacities, expansion.error)


def _algebra(layer: Layer, order: int) -> Algebra:
    return algebra(cheapest_terms(layer.case.costs, TERMS[order], layer.most_cases))


def _errors(infections: Floats, scales: Floats) -> Floats:
    """[order], from the ``infections`` [order, regime, kind, step]."""
    gaps = (abs(infections[:, None] - infections).sum(axis=3) / scales).max(axis=(2, 3))
    return np.triu(np.nan_to_num(gaps, nan=1.0)).max(axis=1).clip(_ROUNDING, 1.0)


class _Trials:
    def __init__(self, arrays: ModelArrays, layer: Layer, pace: Pace, epsilon: float) -> None:
        self._arrays, self._layer = arrays, layer
        self._epsilon = max(epsilon, 1e-12)
        self._paces = np.repeat([pace.slow / 2, pace.fast], 2)
        self._forces = self._paces * np.tile([self._epsilon, 0.5], 2)
        self._built, self._terms = -1, 0
        self.exhausted = False  # whether the last order had every term that there is

    def scales(self, infections: Floats) -> Floats:
        """[regime, step]: about all the infections, those from outside included."""
        return abs(infections).sum(axis=1) + self._forces * (1 - self._arrays.people.immune_share)

    def infections(self, order: int) -> Floats:
        """The layer's τ after the trial steps: [regime, kind, step]."""
        layer = self._layer
        if order > self._built:
            self._built = min(max(order + 2, _FIRST_BUILT), len(TERMS) - 1)
            terms = cheapest_terms(layer.case.costs, TERMS[self._built] + 1, layer.most_cases)
            expansion = Expansion(layer, algebra(terms[: TERMS[self._built]]), fixed_order(0))
            self._equations, self._terms = Equations(self._arrays, [expansion]), len(terms)
        equations, found = self._equations, []
        equations.system.cells.capacities[0] = fixed_order(order)
        start = uniform_start(equations, self._epsilon)
        for regime in layer.regimes:
            equations.set_rates(regime)
            moved = equations.move(start, 0, self._forces, 1 / self._paces)
            found.append(equations.infecting(moved, 0))
        self.exhausted = bool(self._terms <= TERMS[order])
        return np.array(found)
