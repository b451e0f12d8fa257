"""The histogram in which simulated infections are kept: a row per batch, a column per time."""

import math

import numpy as np

from epilayers.kernels.jit import inline
from epilayers.support.arrays import Floats

BATCHES = 32

# An infection is split between the two nodes around its time. With 32 nodes to a doubling, that
# changes exp(−u·t) by less than (u·t)²/8000.
_PER_OCTAVE, _LOWEST, _HIGHEST = 32, -30, 16
NODES = np.outer(2.0 ** np.arange(_LOWEST, _HIGHEST), 1 + np.arange(_PER_OCTAVE) / _PER_OCTAVE)
NODES = np.append(NODES, 2.0**_HIGHEST)


@inline
def record(counts: Floats, batch: int, time: float, weight: float) -> None:
    """``counts`` has one column more than there are nodes."""
    fraction, exponent = math.frexp(min(max(time, 2.0**_LOWEST), 2.0**_HIGHEST))
    place = (exponent - _LOWEST - 2 + 2 * fraction) * _PER_OCTAVE
    node = int(place)
    counts[batch, node] += weight * (node + 1 - place)
    counts[batch, node + 1] += weight * (place - node)
