"""A gamma period of mean 1 and any shape κ, as a small linear system.

- A whole shape is a chain of κ exponential *phases*, each of rate κ.
- A fraction f of a shape is one more phase, of rate κ/X with X drawn from Beta(f, 1 − f): a gamma
  time of shape f is exactly X times an exponential one. The trapezoidal rule in log(1/X − 1) turns
  that into a choice among a few dozen phases. Every chance is positive, so even the far tail of the
  period keeps its relative accuracy.
- A period that is nearly fixed would need too long a chain, and has ``legendre_modes`` instead.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from epilayers.support.arrays import Floats

# For the cases of a group, a long chain is cut into parts of a few Legendre modes each. One long
# part would lose a hundredth of the chance that a very infectious case infects anyone.
_PARTS, _PART_MODES = 6, 6
_WHOLE = 1e-10  # a shape this near a whole number is taken for it
_SLOWEST = -8.0  # phases with a lower log(1/X − 1) are lumped into one
_TAIL_NODES = 50


class Phases(NamedTuple):
    """One of the first phases, which are alternatives, and then each of the others in turn."""

    rates: Floats  # [phase]
    chances: Floats  # [alternative]; none for a whole shape


class Linear(NamedTuple):
    """x′ = generator·x from x = ``entry_vector``."""

    generator: Floats
    entry_vector: Floats


@lru_cache(maxsize=64)
def phases(shape: float) -> Phases:
    if shape >= 0.5 and abs(shape - round(shape)) < _WHOLE:
        return Phases(np.full(round(shape), shape), np.zeros(0))
    whole, fraction = divmod(shape, 1)
    # Whole phases smooth out the errors of the rule, and hide its fastest phases.
    spacing = 0.7 if whole < 2 else 1.0
    fastest = 6 + 11 / max(whole, 1) - math.log(min(shape, 1))
    kept = math.ceil((fastest - _SLOWEST) / spacing)
    logs = _SLOWEST + spacing * np.arange(-_TAIL_NODES, kept + _TAIL_NODES)
    means = 1 / (1 + np.exp(logs))
    chances = np.exp((1 - fraction) * logs) * means
    chances[0] /= -math.expm1(-(1 - fraction) * spacing)  # with the rest of each geometric tail
    chances[-1] /= -math.expm1(-fraction * spacing)
    lumps = [0, *range(_TAIL_NODES, _TAIL_NODES + kept + 1)]
    chances, times = np.add.reduceat([chances, chances * means], lumps, axis=1) / chances.sum()
    means = np.append(times / chances, np.ones(int(whole)))
    return Phases((times.sum() + whole) / means, chances)


@lru_cache(maxsize=16)
def legendre_modes(shape: float, count: int) -> Linear:
    """The first ``count`` modes, of which the first is the chance that the period still lasts.

    A law over a chain of κ phases has moments m_j, the means of the discrete Legendre polynomials
    that are 1 at the first phase. With g_j = Π_{l ≤ j} (κ + l)/(κ − l), the modes y_j = m_j/g_j
    obey

        y_j′ = −Σ_{i ≥ j} (2i + 1)(−1)^(i + j)·y_i − Σ_{i < j} (2i + 1)(g_i/g_j)·y_i.

    That makes sense for any κ above ``count``, and gives the period 2·count − 1 of its moments.
    """
    j = np.arange(count)
    entry, signs = np.cumprod((shape - j) / (shape + j), dtype=float), (-1.0) ** j
    coupling = np.where(j >= j[:, None], np.outer(signs, signs), entry[:, None] / entry)
    return Linear(-coupling * (2 * j + 1), entry)


@lru_cache(maxsize=64)
def group_period(shape: float) -> Linear:
    """For the cases of a group. The sum of x is the chance that the period still lasts."""
    if shape > _PARTS * (_PART_MODES + 1):
        part, entry = _at_nodes(shape / _PARTS)
        passing = -np.outer(entry, part.sum(axis=0))
        generator = np.kron(np.eye(_PARTS), part) + np.kron(np.eye(_PARTS, k=-1), passing)
        return Linear(_PARTS * generator, np.kron(np.eye(_PARTS)[0], entry))
    rates, chances = phases(shape)
    generator, first = -np.diag(rates), len(chances)
    if first < len(rates):
        generator[first, :first] = rates[:first]
        generator[first:, first:] += np.diag(rates[first:-1], -1)
    entry = np.zeros(len(rates))
    entry[: max(first, 1)] = chances if first else 1.0
    return Linear(generator, entry)


def _at_nodes(shape: float) -> Linear:
    """Legendre modes as masses at the nodes of Gauss's rule over the chain, like phases."""
    generator, entry = legendre_modes(shape, _PART_MODES)
    j = np.arange(_PART_MODES)
    recurrence = j[1:] * np.sqrt((1 - (j[1:] / shape) ** 2) / (4 * j[1:] ** 2 - 1))
    polynomials = np.linalg.eigh(np.diag(recurrence, -1))[1]  # [degree, node]
    to_nodes = (polynomials[0] * polynomials).T * np.sqrt((2 * j + 1) / entry)
    return Linear(to_nodes @ generator @ np.linalg.inv(to_nodes), to_nodes @ entry)
