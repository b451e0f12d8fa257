"""``np.empty`` and ``np.zeros`` for kernels. numba would compile its own anew for each type."""

from functools import partial
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable
from numba.np.arrayobj import _empty_nd_impl, _parse_shape


def empty(shape: Any, dtype: Any = np.float64) -> Any:
    return np.empty(shape, dtype)


def zeros(shape: Any, dtype: Any = np.float64) -> Any:
    return np.zeros(shape, dtype)


def _typer(_: Any) -> Any:
    def array_of(shape: Any, dtype: Any = None) -> Any:
        dimensions = len(shape) if isinstance(shape, types.BaseTuple) else 1
        return types.Array(dtype.dtype if dtype else types.float64, dimensions, "C")

    return array_of


def _allocate(zeroed: bool, context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    shape = _parse_shape(context, builder, signature.args[0], arguments[0])
    array = _empty_nd_impl(context, builder, signature.return_type, shape)
    if zeroed:
        cgutils.memset(builder, array.data, builder.mul(array.itemsize, array.nitems), 0)
    return array._getvalue()


for _function in (empty, zeros):
    type_callable(_function)(_typer)
    lower_builtin(_function, types.VarArg(types.Any))(partial(_allocate, _function is zeros))
