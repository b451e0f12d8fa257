"""One case as a small linear system, for gamma periods of any shape.

A period of whole shape κ is a chain of κ stages. A law over them has moments m_j, the means of the
discrete Legendre polynomials that are 1 at the first stage. With g_j = Π_{l ≤ j} (κ + l)/(κ − l),
the *modes* y_j = m_j/g_j obey, in units of the mean period,

    y_j′ = −Σ_{i ≥ j} (2i + 1)(−1)^(i + j)·y_i − Σ_{i < j} (2i + 1)(g_i/g_j)·y_i.

A case enters with y_j = 1/g_j, and y_0 is the chance that it is still there. These equations make
sense for every κ > 0. Cut off after m modes, they are exact for a whole κ ≤ m, and otherwise give
the period its first 2m − 1 moments.
"""

from typing import NamedTuple

import numpy as np

from epilayers.model.history import NaturalHistory, Period
from epilayers.support.arrays import Floats, Integers


class Case(NamedTuple):
    """The modes of the latent period, if there is one, then those of the infectious period."""

    ageing: Floats  # y′ = ageing·y
    infected: Floats  # y of a new case
    at_onset: Floats  # y of one that has just turned infectious
    recovering: Floats  # its rate of recovery is recovering·y
    infectious: Floats  # [mode]: 1 for those of the infectious period
    degrees: Integers  # [mode]: j


def is_exact(period: Period, modes: int) -> bool:
    return float(period.shape).is_integer() and period.shape <= modes


def case(history: NaturalHistory, modes: int) -> Case:
    """With at most ``modes`` for each period."""
    last = _period(history.infectious, modes)
    if not history.latent:
        return last
    first = _period(history.latent, modes)
    before, after = np.zeros(len(first.degrees)), np.zeros(len(last.degrees))
    onsets = np.outer(last.infected, first.recovering)
    return Case(
        ageing=np.block([[first.ageing, np.outer(before, after)], [onsets, last.ageing]]),
        infected=np.append(first.infected, after),
        at_onset=np.append(before, last.infected),
        recovering=np.append(before, last.recovering),
        infectious=np.append(before, last.infectious),
        degrees=np.append(first.degrees, last.degrees),
    )


def _period(period: Period, modes: int) -> Case:
    shape = float(period.shape)
    j = np.arange(min(modes, int(shape)) if shape.is_integer() else modes)
    entry, signs = np.cumprod((shape - j) / (shape + j), dtype=float), (-1.0) ** j
    coupling = np.where(j >= j[:, None], np.outer(signs, signs), entry[:, None] / entry)
    ageing = -coupling * (2 * j + 1) / period.mean
    return Case(ageing, entry, entry, -ageing[0], np.ones(len(j)), j)
