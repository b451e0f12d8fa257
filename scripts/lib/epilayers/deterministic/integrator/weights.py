"""The weights that extrapolate implicit Euler steps to order 7.

A step of length H is taken in seven passes: as 1, 2, … 7 Euler steps of length h = H/1, … H/7.
Their results are values of one smooth function of the elapsed time t and of h, and the solution is
that function at h = 0. The polynomial of degree 7 in (t, h) through them gives it over the whole
step, and the one that leaves out the coarsest pass gives the error.
"""

import math

import numpy as np

from epilayers.kernels.simd import WIDTH
from epilayers.support.arrays import Floats

ORDER = 2 * WIDTH - 1


def end_weights(first: int, last: int = ORDER) -> Floats:
    """Lagrange's weights at h = 0 of these passes, by their number of steps."""
    passes = range(first, last + 1)
    weights = [math.prod(j / (j - m) for m in passes if m != j) for j in passes]
    return np.array([0.0] * first + weights)


def _power_weights(first: int) -> Floats:
    """[power − 1, pass, Euler step]: from those passes' gains to the terms in t at h = 0."""
    degree = ORDER + 1 - first
    passes, steps = np.array(
        [(j, m) for j in range(first, ORDER + 1) for m in range(first, j + 1)]
    ).T
    terms = [(a, b) for b in range(degree) for a in range(1, degree - b + 1)]
    basis = np.array([(steps / passes) ** a / passes**b for a, b in terms])
    weights = np.zeros((ORDER, ORDER + 1, ORDER + 1))
    weights[:degree, passes, steps] = np.linalg.solve(basis, np.eye(len(terms), degree)).T
    return weights.reshape(ORDER, -1)


ENDS, POWERS = end_weights(1), _power_weights(1)
WHOLE = POWERS.sum(axis=0)  # from the gains to the change over the step
ENDS_ERROR = ENDS - end_weights(2)
MIDDLE_ERROR = 0.5 ** np.arange(1, ORDER + 1) @ (POWERS - _power_weights(2))
