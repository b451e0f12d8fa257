"""When and how much an average case transmits, as far as the noise of a curve depends on it.

Routes count by a case's contacts on them, and kinds by their share of the first infections.
"""

import numpy as np
from scipy.special import gammainc

from epilayers.model import Model
from epilayers.support.arrays import Floats

_AGES, _LONGEST = 1000, 30  # points, and the last as a multiple of the longest mean course


def infectivity_by_age(model: Model, span: float) -> tuple[Floats, Floats]:
    """Times since infection, up to ``span`` at most, and a case's mean infectivity at each."""
    disease, (kinds, infectivity) = model.arrays.disease, _weights(model)
    spreading = np.flatnonzero(disease.infectious | disease.exposed).tolist()
    longest = _LONGEST * disease.mean[:, spreading].sum(axis=1).max()
    ages, total = np.linspace(0, min(span, longest), _AGES), np.zeros(_AGES)
    for kind, share in enumerate(kinds):
        entering = np.zeros((len(disease.stages), _AGES))
        entering[0, 0] = share
        for stage in spreading:
            period = disease.period(kind, stage)
            over = gammainc(period.shape, period.stage_rate * ages)
            total += infectivity[kind, stage] * np.convolve(entering[stage], 1 - over)[:_AGES]
            leaving = np.convolve(entering[stage], np.diff(over))[:_AGES]
            entering += np.outer(disease.next[kind, stage], leaving)
    return ages, total


def pressure_variation(model: Model) -> float:
    """The variance of all that a case transmits, over its squared mean: 1/shape for one period."""
    disease, (kinds, infectivity) = model.arrays.disease, _weights(model)
    own = infectivity * np.where(disease.infectious, disease.mean, 0)
    mean, square = np.zeros_like(own), np.zeros_like(own)  # from the start of each stage on
    for stage in reversed(range(len(disease.stages))):
        here, chances = own[:, stage], disease.next[:, stage]
        later, later_square = (chances * mean).sum(axis=1), (chances * square).sum(axis=1)
        mean[:, stage] = here + later
        square[:, stage] = (
            here**2 * (1 + 1 / disease.shape[stage]) + 2 * here * later + later_square
        )
    average = kinds @ mean[:, 0]
    return float(kinds @ square[:, 0] / average**2 - 1) if average else 0.0


def _weights(model: Model) -> tuple[Floats, Floats]:
    """The share of each kind among cases, and [kind, stage] a case's rate of contacts."""
    arrays = model.arrays
    people, contacts = arrays.people, [np.full(arrays.people.count, arrays.general_rate)]
    for layer in arrays.layers:
        law = layer.sizes
        contacts.append(layer.members * (law.size_biased @ (layer.pair_rates * (law.sizes - 1))))
    kinds = people.share * people.susceptibility * (1 - people.immune) + 1e-300
    return kinds / kinds.sum(), np.einsum("ksr,rk->ks", arrays.disease.infectivity, contacts)
