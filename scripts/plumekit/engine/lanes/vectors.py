"""Sixteen numbers that numba treats as one, so that plain formulas compile to vector instructions.

numba's own vectoriser gives up on table look-ups and on lists that shrink. These types map straight to
LLVM's vectors, which it splits up to suit any processor. They exist only inside compiled functions.
Memory is addressed by flat index and is not checked. Each lane's result is independent of its neighbours.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core.cgutils import get_or_insert_function
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 16
Lanes = Any  # in annotations
intrinsic: Any = extending.intrinsic  # numba's annotation counts the typing context as an argument


class LanesType(types.Type):
    def __init__(self, scalar: types.Type, element: ir.Type, suffix: str) -> None:
        self.scalar = scalar
        self.vector = ir.VectorType(element, WIDTH)
        self.suffix = f"v{WIDTH}{suffix}"
        super().__init__(f"lanes({scalar})")


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: LanesType) -> None:
        super().__init__(manager, kind, kind.vector)


INT32 = ir.IntType(32)
FLOATS = LanesType(types.float32, ir.FloatType(), "f32")
WORDS = LanesType(types.uint32, INT32, "i32")
FLAGS = LanesType(types.boolean, ir.IntType(1), "i1")


def shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(INT32, len(order))(order))


def spread(context: Any, builder: Any, value: Any, given: types.Type, kind: LanesType) -> Any:
    """A number stands for itself in every lane."""
    if given == kind:
        return value
    one = builder.insert_element(
        kind.vector(None), context.cast(builder, value, given, kind.scalar), INT32(0)
    )
    return shuffle(builder, one, one, [0] * WIDTH)


def call(builder: Any, name: str, result: ir.Type, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(get_or_insert_function(builder.module, signature, f"llvm.{name}"), values)


def _define(function: Any, emit: Callable[..., Any], result: LanesType | None = None) -> None:
    @type_callable(function)
    def typing(_: Any) -> Any:
        return lambda a, b: next((result or x for x in (a, b) if isinstance(x, LanesType)), None)

    def lowering(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = next(x for x in signature.args if isinstance(x, LanesType))
        return emit(
            builder,
            kind,
            *(spread(context, builder, *pair, kind) for pair in zip(values, signature.args, strict=True)),
        )

    for pair in ((LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)):
        lower_builtin(function, *pair)(lowering)


def _factors(value: Any) -> Any:
    return value.operands if getattr(value, "opname", None) == "fmul" else None


def _float_arithmetic(builder: Any, name: str, a: Any, b: Any) -> Any:
    """A sum is fused with the product just formed, the left one of two.

    Left to the optimiser, that choice differs between freshly compiled and cached code, and so do the last bits.
    """
    signed = builder.fneg if name == "sub" else lambda value: value
    if name in ("add", "sub"):
        if factors := _factors(a):
            return call(builder, f"fmuladd.{FLOATS.suffix}", FLOATS.vector, *factors, signed(b))
        if factors := _factors(b):
            return call(builder, f"fmuladd.{FLOATS.suffix}", FLOATS.vector, signed(factors[0]), factors[1], a)
    return getattr(builder, f"f{name}")(a, b)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, kind, a, b: (
        _float_arithmetic(builder, name, a, b) if kind == FLOATS else getattr(builder, name)(a, b)
    )


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, kind, a, b: (builder.fcmp_ordered if kind == FLOATS else builder.icmp_unsigned)(
        sign, a, b
    )


for _function, _name in {
    **{operator.add: "add", operator.sub: "sub", operator.mul: "mul", operator.truediv: "div"},
    **{
        operator.and_: "and_",
        operator.or_: "or_",
        operator.xor: "xor",
        operator.lshift: "shl",
        operator.rshift: "lshr",
    },
}.items():
    _define(_function, _arithmetic(_name))
for _function, _name in {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.eq: "=="}.items():
    _define(_function, _comparison(_name), FLAGS)


def _unary(given: LanesType, result: types.Type, emit: Callable[[Any, Any], Any]) -> Any:
    def typing(_: Any, x: Any) -> Any:
        return result(given), lambda context, builder, signature, values: emit(builder, values[0])

    return intrinsic(typing)


def _pattern(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(WIDTH)), ir.IntType(64))


floor = _unary(FLOATS, FLOATS, lambda builder, x: call(builder, f"floor.{FLOATS.suffix}", FLOATS.vector, x))
sqrt = _unary(FLOATS, FLOATS, lambda builder, x: call(builder, f"sqrt.{FLOATS.suffix}", FLOATS.vector, x))
to_words = _unary(FLOATS, WORDS, lambda builder, x: builder.fptosi(x, WORDS.vector))  # signed
to_floats = _unary(WORDS, FLOATS, lambda builder, x: builder.sitofp(x, FLOATS.vector))  # signed
bits_of = _unary(FLOATS, WORDS, lambda builder, x: builder.bitcast(x, WORDS.vector))
from_bits = _unary(WORDS, FLOATS, lambda builder, x: builder.bitcast(x, FLOATS.vector))
pattern = _unary(FLAGS, types.int64, _pattern)  # a bit for each lane


@intrinsic
def count(_: Any, bits: Any) -> Any:
    return types.int64(types.int64), lambda context, builder, signature, values: builder.ctpop(values[0])


@intrinsic
def lane_numbers(_: Any) -> Any:
    return WORDS(), lambda *_: WORDS.vector(list(range(WIDTH)))


@intrinsic
def where(_: Any, flags: Any, a: Any, b: Any) -> Any:
    """Of floats."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(
            values[0],
            spread(context, builder, values[1], a, FLOATS),
            spread(context, builder, values[2], b, FLOATS),
        )

    return FLOATS(flags, a, b), emit
