"""A numba type for a SIMD vector: four floats that are added, multiplied or divided at once.

Code written for floats runs unchanged on an array from ``as_vectors``, and then does four
independent computations for about the price of one. numba vectorises no recurrence by itself.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import (
    intrinsic,
    lower_builtin,
    lower_cast,
    models,
    register_model,
    type_callable,
)
from numba.np.arrayobj import populate_array

from epilayers.support.arrays import Floats

_intrinsic: Any = intrinsic

WIDTH = 4
_LLVM_TYPE = ir.VectorType(ir.DoubleType(), WIDTH)
_FUSED = ("contract",)  # a product and a sum may be one instruction


class _Vector(types.Type):
    def can_convert_from(self, context: Any, other: Any) -> Conversion | None:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None


_vector = _Vector("float64x4")


@register_model(_Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LLVM_TYPE)


@lower_cast(types.Number, _Vector)
def _broadcast(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    number, vector = context.cast(builder, value, source, types.float64), _LLVM_TYPE(None)
    for element in range(WIDTH):
        vector = builder.insert_element(vector, number, ir.IntType(32)(element))
    return vector


def _define(build: Callable[[Any, Any, Any], Any], *functions: Any) -> None:
    def typer(context: Any) -> Any:
        return lambda left, right: _vector(_vector, _vector) if _vector in (left, right) else None

    for function in functions:
        type_callable(function)(typer)
        lower_builtin(function, _Vector, _Vector)(
            lambda _, builder, __, values: build(builder, *values)
        )


_define(lambda b, x, y: b.fadd(x, y, flags=_FUSED), operator.add, operator.iadd)
_define(lambda b, x, y: b.fsub(x, y), operator.sub)
_define(lambda b, x, y: b.fmul(x, y, flags=_FUSED), operator.mul, operator.imul)
_define(lambda b, x, y: b.fdiv(x, y), operator.truediv)
_define(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), y, x), max)
_define(lambda b, x, y: b.select(b.fcmp_ordered("<", y, x), y, x), min)


@_intrinsic
def multiply_add(context: Any, left: Any, right: Any, term: Any) -> Any:
    """left·right + term in one instruction, of vectors or of floats."""
    kind = _vector if _vector in (left, right, term) else types.float64

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        name = f"llvm.fmuladd.{f'v{WIDTH}' if kind == _vector else ''}f64"
        shape = ir.FunctionType(values[0].type, [values[0].type] * 3)
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), values)

    return kind(kind, kind, kind), build


def aligned_table(rows: int) -> Floats:
    """An empty table for ``as_vectors``, none of whose rows straddles two cache lines."""
    room = np.empty((rows + 1) * WIDTH)
    first = -room.__array_interface__["data"][0] // 8 % WIDTH
    return room[first : first + rows * WIDTH].reshape(rows, WIDTH)


@_intrinsic
def as_vectors(context: Any, table: Any) -> Any:
    """A view of a C-ordered table of ``WIDTH`` columns, whose items are the table's rows.

    The view does not keep the table alive.
    """
    kind = types.Array(_vector, 1, "C", aligned=False)

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(table)(context, builder, values[0])
        view = context.make_array(kind)(context, builder)
        stride = context.get_constant(types.intp, 8 * WIDTH)
        populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=[builder.extract_value(source.shape, 0)],
            strides=[stride],
            itemsize=stride,
            meminfo=None,
        )
        return view._getvalue()

    return kind(table), build
