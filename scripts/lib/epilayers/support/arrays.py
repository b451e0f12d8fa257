"""Short names for array types."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer]

ONE = np.uint64(1)  # numba would add a signed 1 to an unsigned number in floating point
