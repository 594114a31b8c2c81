"""Vector instructions on a node's counters: one for each of 64 worlds, or a single one.

A set of worlds is a word with a bit for each. These can only be called from kernels.
"""

from typing import Any

from llvmlite import ir
from numba import types

from im_cli.runtime.intrinsics import intrinsic

LANES = 64


def _lower(_: Any, counters: Any, node: Any, worlds: Any, amount: Any) -> Any:
    """Take `amount` from `counters[node]` in `worlds`. Returns those of them now at 0 or below.

    `counters` has a row of 64 for each node, or one number.
    """
    width = LANES if counters.ndim == 2 else 1

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, row, word, step = arguments
        number, bits = context.get_value_type(counters.dtype), ir.IntType(width)
        vector = ir.VectorType(number, width)
        data = context.make_array(counters)(context, builder, array).data
        place = builder.gep(builder.bitcast(data, vector.as_pointer()), [row])
        zeros, lane_zero = ir.Constant(vector, None), ir.VectorType(ir.IntType(32), width)
        steps = builder.insert_element(zeros, step, ir.IntType(32)(0))
        steps = builder.shuffle_vector(steps, steps, ir.Constant(lane_zero, None))
        chosen = builder.bitcast(builder.trunc(word, bits), ir.VectorType(ir.IntType(1), width))
        left = builder.sub(builder.load(place, align=1), builder.select(chosen, steps, zeros))
        builder.store(left, place, align=1)
        met = builder.bitcast(builder.icmp_signed("<=", left, zeros), bits)
        return builder.and_(builder.zext(met, word.type), word)

    return types.uint64(counters, types.uint64, types.uint64, counters.dtype), generate


def _count(_: Any, worlds: Any) -> Any:
    """How many bits are set."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


lower = intrinsic(_lower)
count = intrinsic(_count)
