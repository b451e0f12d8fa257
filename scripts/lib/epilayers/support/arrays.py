"""Short names for array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer]
Index = Any  # in a kernel: a whole number of any of NumPy's types, which mypy takes for no ``int``

ONE = np.uint64(1)  # numba would add a signed 1 to an unsigned number in floating point
