"""Processor instructions that Numba has no name for. They can only be called from kernels."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic as _untyped_intrinsic

intrinsic: Any = _untyped_intrinsic

AHEAD = 16  # The steps of a simple loop that take as long as a `prefetch`.


def _wide_multiply(_: Any, left: Any, right: Any) -> Any:
    """The high and the low word of a 128-bit product.

    For a random `left`, the high word is uniform below `right` and the low one is a spare fraction.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, wide = ir.IntType(64), ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        high = builder.lshr(product, ir.Constant(wide, 64))
        halves = [builder.trunc(high, word), builder.trunc(product, word)]
        return context.make_tuple(builder, signature.return_type, halves)

    return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), generate


def _write_eight(_: Any, array: Any, position: Any, value: Any) -> Any:
    """`array[position : position + 8] = value` for 32-bit numbers, as one vector store."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(32), 8)
        zeros = ir.Constant(vector, None)
        first = builder.insert_element(zeros, arguments[2], ir.IntType(32)(0))
        place = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        builder.store(builder.shuffle_vector(first, first, zeros), place, align=4)

    return types.void(array, types.uint64, types.uint32), generate


def _count_ones(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def _prefetch(_: Any, array: Any, position: Any) -> Any:
    """Start to bring `array[position]` into the cache. Any position is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        number, byte_pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte_pointer, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], kind)
        place = builder.bitcast(builder.gep(data, [arguments[1]]), byte_pointer)
        builder.call(function, [place, number(0), number(3), number(1)])  # Data, to be read soon.

    return types.void(array, types.uint64), generate


count_ones = intrinsic(_count_ones)
prefetch = intrinsic(_prefetch)
wide_multiply = intrinsic(_wide_multiply)
write_eight = intrinsic(_write_eight)
