"""Moves lanes to and from contiguous single-precision arrays, by flat index and without checks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features

from plumekit.base.arrays import Array
from plumekit.engine.lanes.vectors import FLOATS, INT32, WIDTH, WORDS, call, intrinsic, shuffle

ROW = 8  # floats in a row of a table
_FEATURES = vars(config)["CPU_FEATURES"]
CAN_PACK = "+avx512f" in (get_host_cpu_features() if _FEATURES is None else _FEATURES)  # in one instruction


def aligned_zeros(*shape: int) -> Array:
    """Starts on a cache line."""
    size = math.prod(shape)
    memory = np.zeros(size + WIDTH, np.float32)
    return memory[-memory.ctypes.data // 4 % WIDTH :][:size].reshape(shape)


def _address(context: Any, builder: Any, kind: Any, place: Sequence[Any], target: ir.Type) -> Any:
    array, index = place
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), target.as_pointer())


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values, FLOATS.vector), align=4)

    return FLOATS(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, values[:2], lanes.vector), align=4)

    return types.void(array, types.intp, lanes), emit


@intrinsic
def packed(_: Any, lanes: Any, flags: Any) -> Any:
    """The flagged lanes moved to the front, with anything behind them."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # As integers: without AVX-512, LLVM aborts on compressing floats.
        words, name = builder.bitcast(values[0], WORDS.vector), f"experimental.vector.compress.{WORDS.suffix}"
        return builder.bitcast(
            call(builder, name, WORDS.vector, words, values[1], WORDS.vector(ir.Undefined)), FLOATS.vector
        )

    return FLOATS(lanes, flags), emit


@intrinsic
def two_rows(_: Any, table: Any, first: Any, second: Any) -> Any:
    """Two rows of a table, end to end. Loading rows whole is several times faster than gathering columns."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        row = ir.VectorType(ir.FloatType(), ROW)
        a, b = (
            builder.load(_address(context, builder, table, (values[0], at), row), align=4)
            for at in values[1:]
        )
        return shuffle(builder, a, b, list(range(WIDTH)))

    return FLOATS(table, types.intp, types.intp), emit


@intrinsic
def columns(_: Any, pairs: Any) -> Any:
    """Eight lanes of `two_rows`, as eight lanes of one column each."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = [builder.extract_value(values[0], i) for i in range(ROW)]
        for _ in range(3):
            vectors = [
                shuffle(builder, vectors[i], vectors[i + 1], list(range(odd, 2 * WIDTH, 2)))
                for odd in (0, 1)
                for i in range(0, ROW, 2)
            ]
        return context.make_tuple(builder, pairs, vectors)

    return pairs(pairs), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, array, values, ir.IntType(8))
        call(builder, "prefetch.p0", ir.VoidType(), address, INT32(0), INT32(3), INT32(1))

    return types.void(array, types.intp), emit
