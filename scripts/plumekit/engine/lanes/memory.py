"""Moves lanes to and from contiguous single-precision arrays, by flat index and without checks."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features

from plumekit.base.arrays import Array
from plumekit.engine.lanes.vectors import FLAGS, FLOATS, INT32, WIDTH, WORDS, call, intrinsic, shuffle

ROW = 8  # floats in a row of a table
_FEATURES = vars(config)["CPU_FEATURES"]
_HAS = get_host_cpu_features() if _FEATURES is None else _FEATURES
HAS_AVX512, HAS_AVX2 = "+avx512f" in _HAS, "+avx2" in _HAS
CAN_PACK = HAS_AVX512 or HAS_AVX2
_HALF = WIDTH // 2
_HALF_WORDS = ir.VectorType(INT32, _HALF)
_HALF_FLOATS = ir.VectorType(ir.FloatType(), _HALF)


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


def _orders(module: Any) -> Any:
    """For each pattern of eight flags: the numbers of the flagged lanes, and then the others."""
    if "lane_orders" not in module.globals:
        orders = [
            np.argsort([not bits >> lane & 1 for lane in range(_HALF)], kind="stable").tolist()
            for bits in range(256)
        ]
        table = ir.GlobalVariable(module, ir.ArrayType(_HALF_WORDS, 256), "lane_orders")
        table.initializer = table.value_type(orders)
        table.global_constant = True
        table.linkage = "internal"
    return module.globals["lane_orders"]


def _halves(builder: Any, vector: Any) -> list[Any]:
    return [shuffle(builder, vector, vector, list(range(first, first + _HALF))) for first in (0, _HALF)]


@intrinsic
def store_packed(_: Any, array: Any, index: Any, lanes: Any, pattern: Any) -> Any:
    """The lanes whose bits are set in `pattern`, side by side, with anything behind them. Needs `CAN_PACK`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        _, at, vector, bits = values
        if HAS_AVX512:
            flags = builder.bitcast(builder.trunc(bits, ir.IntType(WIDTH)), FLAGS.vector)
            words = builder.bitcast(vector, WORDS.vector)
            name = f"experimental.vector.compress.{WORDS.suffix}"
            packed = call(builder, name, WORDS.vector, words, flags, WORDS.vector(ir.Undefined))
            builder.store(packed, _address(context, builder, array, values[:2], WORDS.vector), align=4)
            return
        for half, own in zip(
            _halves(builder, vector),
            (builder.and_(bits, bits.type(255)), builder.lshr(bits, bits.type(_HALF))),
            strict=True,
        ):
            order = builder.load(builder.gep(_orders(builder.module), [own.type(0), own]))
            packed = call(builder, "x86.avx2.permps", _HALF_FLOATS, half, order)
            builder.store(packed, _address(context, builder, array, (values[0], at), _HALF_FLOATS), align=4)
            at = builder.add(at, builder.ctpop(own))

    return types.void(array, types.intp, lanes, types.int64), emit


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


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Eight by eight, in the three kinds of shuffle that AVX2 has."""
    pairs = [
        shuffle(builder, rows[i], rows[i + 1], [j + low for j in (0, 8, 1, 9, 4, 12, 5, 13)])
        for i in (0, 2, 4, 6)
        for low in (0, 2)
    ]
    fours = [
        shuffle(builder, pairs[i], pairs[i + 2], [j + low for j in (0, 1, 8, 9, 4, 5, 12, 13)])
        for i in (0, 1, 4, 5)
        for low in (0, 2)
    ]
    return [
        shuffle(builder, fours[i], fours[i + 4], [j + low for j in (0, 1, 2, 3, 8, 9, 10, 11)])
        for low in (0, 4)
        for i in range(4)
    ]


@intrinsic
def columns(_: Any, pairs: Any) -> Any:
    """Eight lanes of `two_rows`, as eight lanes of one column each."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = [builder.extract_value(values[0], i) for i in range(ROW)]
        if HAS_AVX512:
            for _ in range(3):
                vectors = [
                    shuffle(builder, vectors[i], vectors[i + 1], list(range(odd, 2 * WIDTH, 2)))
                    for odd in (0, 1)
                    for i in range(0, ROW, 2)
                ]
        else:
            rows = [half for vector in vectors for half in _halves(builder, vector)]
            both = zip(_transposed(builder, rows[:ROW]), _transposed(builder, rows[ROW:]), strict=True)
            vectors = [shuffle(builder, first, second, list(range(WIDTH))) for first, second in both]
        return context.make_tuple(builder, pairs, vectors)

    return pairs(pairs), emit


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _address(context, builder, array, values, ir.IntType(8))
        call(builder, "prefetch.p0", ir.VoidType(), address, INT32(0), INT32(3), INT32(1))

    return types.void(array, types.intp), emit
