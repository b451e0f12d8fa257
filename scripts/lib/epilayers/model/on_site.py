"""Telework: a workplace of size k keeps f(k) people on site, and each other one works alone.

    linear: f = ⌈α·k⌉        sublinear: f = min(⌈δ·√k⌉, k)        cap: f = min(k, c)

These are the exponents 1, ½ and 0 of f = min(⌈parameter·k^exponent⌉, k).
The telework rate is the share of people with no contact in the layer. It moves in steps.
"""

import math

import numpy as np

from epilayers.model.laws.law import SizeLaw
from epilayers.support.arrays import Floats, Integers

Strategy = str | float  # a name, or an exponent from 0 to 1
STRATEGIES = {"linear": 1.0, "sublinear": 0.5, "cap": 0.0}
# A step's parameter or rate, copied from the ten digits of a table, must give the same step.
ROUNDING = 1e-9


def _exponent(strategy: Strategy) -> float:
    return STRATEGIES[strategy] if isinstance(strategy, str) else strategy


def on_site(strategy: Strategy, parameter: float, largest: int) -> Integers:
    """f(k) for k = 1 … ``largest``."""
    sizes = np.arange(1, largest + 1)
    allowed = np.ceil(parameter * sizes ** _exponent(strategy) * (1 - ROUNDING))
    return np.clip(allowed, 1, sizes).astype(int)


def with_telework(law: SizeLaw, strategy: Strategy, parameter: float) -> SizeLaw:
    return reshaped(law, on_site(strategy, parameter, law.largest))


def reshaped(law: SizeLaw, kept: Integers) -> SizeLaw:
    """The law once ``kept[k − 1]`` of each group of k are left on site."""
    weights = np.bincount(kept - 1, law.probabilities)
    weights[0] += np.sum((law.sizes - kept) * law.probabilities)
    return SizeLaw(weights)


def telework_rate(law: SizeLaw) -> float:
    return float(law.size_biased[0])


def steps(law: SizeLaw, strategy: Strategy) -> tuple[Floats, Floats]:
    """Every attainable telework rate, rising, and the largest parameter that gives each.

    The first step is the law itself, and the last sends everyone home.
    """
    rates, parameters = _follow(law, strategy, (law.sizes == 1) * 1.0)
    return rates.clip(max=1), parameters


def mean_by_step(law: SizeLaw, strategy: Strategy, values: Floats) -> Floats:
    """At every step, the mean over people of a value of their group's size 1, 2, …"""
    return _follow(law, strategy, values)[0]


def _follow(law: SizeLaw, strategy: Strategy, values: Floats) -> tuple[Floats, Floats]:
    exponent = _exponent(strategy)
    # What the sum over its members gains when a group of j + 1 becomes one of j and one of 1.
    gains = values[0] - np.diff(law.sizes * values)
    parameters, changes = [np.empty(0)], [np.empty(0)]
    for size in np.flatnonzero(law.probabilities[1:]) + 2:
        # At parameter j/k^exponent the (j + 1)-th person leaves.
        parameters.append(np.arange(1, size) / size**exponent)
        changes.append(law.probabilities[size - 1] / law.mean * gains[: size - 1])
    thresholds, change = np.concatenate(parameters), np.concatenate(changes)
    order = np.argsort(-thresholds, kind="stable")
    thresholds = np.append(math.pow(law.largest, 1 - exponent), thresholds[order])
    means = np.cumsum(np.append(np.sum(law.size_biased * values), change[order]))
    last_of_a_step = np.append(thresholds[1:] < thresholds[:-1] * (1 - ROUNDING), True)
    return means[last_of_a_step], thresholds[last_of_a_step]


def spread_steps(law: SizeLaw, strategy: Strategy, count: int) -> Floats:
    """The parameters of up to ``count`` steps, as evenly spread in telework rate as they allow."""
    rates, parameters = steps(law, strategy)
    return parameters[np.unique(rates[:-1].searchsorted(np.linspace(rates[0], 1, count)))]
