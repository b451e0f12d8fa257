"""What a processor or a compiler can do, and numba has no name for. Only kernels can call them."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_intrinsic: Any = intrinsic


@_intrinsic
def high_product(_: Any, left: Any, right: Any) -> Any:
    """The upper half of the 128-bit product of two uint64."""

    def generate(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(types.uint64, types.uint64), generate


@_intrinsic
def count_ones(_: Any, word: Any) -> Any:
    """The number of bits that are set in a uint64."""

    def generate(_: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@_intrinsic
def rarely(_: Any) -> Any:
    """Mark a branch as seldom taken, so that the compiler keeps its registers for the others."""

    def generate(_: Any, builder: Any, signature: Any, arguments: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [])
        marker = cgutils.get_or_insert_function(builder.module, kind, "epilayers_rarely")
        if marker.is_declaration:
            marker.linkage = "linkonce"  # not "linkonce_odr", which lets an empty call be dropped
            marker.attributes.add("cold")
            marker.attributes.add("nounwind")
            ir.IRBuilder(marker.append_basic_block()).ret_void()
        builder.call(marker, [])

    return types.void(), generate


@_intrinsic
def few_turns(_: Any) -> Any:
    """Mark a loop as short, so that the compiler does not spend time and branches on vectors."""

    def generate(_: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)

    return types.void(), generate


@_intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start to load ``array[index]`` into the cache. An index out of range does no harm."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        view = context.make_array(array)(context, builder, arguments[0])
        item = cgutils.get_item_pointer(context, builder, array, view, [arguments[1]])
        address = builder.bitcast(item, cgutils.voidptr_t)
        operands = [address, *map(cgutils.int32_t, (0, 3, 1))]  # to read, to keep, as data
        kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(
            cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0"), operands
        )

    return types.void(array, types.intp), generate
