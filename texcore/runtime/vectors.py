"""Short fixed-length vectors for kernels, which LLVM maps to AVX, SSE or NEON as the processor allows.

LLVM does not find these patterns in scalar loops over a patch; written out they run several times faster.
`+`, `-`, `*` and, for floats, `/` work lane by lane on vectors of one type, and `vector[i]` reads a lane.
These functions exist only inside kernels. Arrays must be C-contiguous, and are indexed as if flat.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from .kernels import inlined

_INT32 = ir.IntType(32)


class Vector(types.Type):
    def __init__(self, lane: Any, count: int) -> None:
        self.lane, self.count = lane, count
        self.is_float = isinstance(lane, types.Float)
        super().__init__(f"Vector({lane}, {count})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.lane).get_value_type(), vector.count))


def _operation(describe: Callable[..., Any]) -> Any:
    """Return an intrinsic. `describe` gets the arguments' types, and returns the signature and the emitter."""
    return intrinsic(prefer_literal=True)(describe)


def _count(count: Any) -> int:
    """The lanes that a constant asks for, or a tuple by its length: a kernel is compiled anew for each length."""
    return len(count) if isinstance(count, types.BaseTuple) else count.literal_value


def _shuffle(builder: Any, first: Any, lanes: Any, second: Any = None) -> Any:
    lanes = list(lanes)
    order = ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes)
    return builder.shuffle_vector(first, first if second is None else second, order)


def _address(context: Any, builder: Any, signature: Any, values: Any, vector: Vector) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    if context.enable_boundscheck:
        for end in (index, builder.add(index, index.type(vector.count - 1))):
            cgutils.do_boundscheck(context, builder, end, array.nitems)
    return builder.bitcast(builder.gep(array.data, [index]), context.get_value_type(vector).as_pointer())


@_operation
def load(_: Any, array: Any, index: Any, count: Any) -> Any:
    if array.layout != "C":
        return None
    vector = Vector(array.dtype, _count(count))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, vector), align=1)

    return vector(array, index, count), emit


@_operation
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    if array.layout != "C" or array.dtype != vector.lane:
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, vector), align=1)
        return context.get_dummy_value()

    return types.none(array, index, vector), emit


@_operation
def splat(_: Any, value: Any, count: Any) -> Any:
    """Return a vector with `value`, whose type it takes, in every lane."""
    vector = Vector(types.unliteral(value), _count(count))

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        single = builder.insert_element(context.get_value_type(vector)(ir.Undefined), values[0], _INT32(0))
        return _shuffle(builder, single, [0] * vector.count)

    return vector(vector.lane, count), emit


@_operation
def convert(_: Any, vector: Any, lane: Any) -> Any:
    """Change the lanes' type, as a C cast would. Values must fit."""
    result = Vector(lane.instance_type, vector.count)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = values[0]
        wanted = context.get_value_type(result)
        if vector == result:
            return value
        if vector.is_float:
            whole = builder.fptosi(value, ir.VectorType(_INT32, vector.count))
            return builder.trunc(whole, wanted)
        if result.is_float:
            return (builder.sitofp if vector.lane.signed else builder.uitofp)(value, wanted)
        if result.lane.bitwidth < vector.lane.bitwidth:
            return builder.trunc(value, wanted)
        return (builder.sext if vector.lane.signed else builder.zext)(value, wanted)

    return result(vector, lane), emit


def _rearranged(vector: Vector, argument: Any, lanes: list[int]) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _shuffle(builder, values[0], lanes)

    return Vector(vector.lane, len(lanes))(vector, argument), emit


@_operation
def tile(_: Any, vector: Any, times: Any) -> Any:
    """Return a b a b for a b."""
    return _rearranged(vector, times, list(range(vector.count)) * times.literal_value)


@_operation
def repeat(_: Any, vector: Any, times: Any) -> Any:
    """Return a a b b for a b."""
    return _rearranged(vector, times, sorted(list(range(vector.count)) * times.literal_value))


@_operation
def halves(_: Any, vector: Any) -> Any:
    """Return (a b, c d) for a b c d."""
    half = vector.count // 2
    pair = types.UniTuple(Vector(vector.lane, half), 2)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [_shuffle(builder, values[0], range(first, first + half)) for first in (0, half)]
        return context.make_tuple(builder, pair, parts)

    return pair(vector), emit


@_operation
def fold(_: Any, vector: Any, count: Any) -> Any:
    """Add the vector's halves until `count` lanes are left."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        value = values[0]
        add = builder.fadd if vector.is_float else builder.add
        while (half := value.type.count // 2) >= count.literal_value:
            value = add(_shuffle(builder, value, range(half)), _shuffle(builder, value, range(half, 2 * half)))
        return value

    return Vector(vector.lane, count.literal_value)(vector, count), emit


@_operation
def paired_products(_: Any, first: Any, second: Any) -> Any:
    """Multiply 16-bit lanes and add each neighbouring pair, in 32 bits: one instruction on x86."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        wide = ir.VectorType(_INT32, first.count)
        return _add_pairs(
            builder, builder.mul(builder.sext(values[0], wide), builder.sext(values[1], wide)), builder.add
        )

    return Vector(types.int32, first.count // 2)(first, second), emit


@_operation
def paired_sums(_: Any, vector: Any) -> Any:
    """Return a+b c+d for a b c d."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _add_pairs(builder, values[0], builder.fadd if vector.is_float else builder.add)

    return Vector(vector.lane, vector.count // 2)(vector), emit


@_operation
def multiply_add(_: Any, first: Any, second: Any, addend: Any) -> Any:
    """Return `first * second + addend` for floats: one instruction where the processor has it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        product = builder.fmul(values[0], values[1], flags=("contract",))
        return builder.fadd(product, values[2], flags=("contract",))

    return first(first, second, addend), emit


def _add_pairs(builder: Any, value: Any, add: Any) -> Any:
    return add(*(_shuffle(builder, value, range(start, value.type.count, 2)) for start in (0, 1)))


def _choice(comparison: str) -> Any:
    @_operation
    def choose(_: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            if first.is_float:
                compare = builder.fcmp_ordered
            else:
                compare = builder.icmp_signed if first.lane.signed else builder.icmp_unsigned
            return builder.select(compare(comparison, *values), *values)

        return (first(first, second), emit) if first == second else None

    return choose


minimum, maximum = _choice("<"), _choice(">")


def _define_arithmetic(symbol: Any, instruction: str) -> None:
    @_operation
    def apply(_: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, "f" * first.is_float + instruction)(*values)

        return first(first, second), emit

    @overload(symbol, jit_options={"forceinline": True})
    def implement(first: Any, second: Any) -> Any:
        def arithmetic(first: Any, second: Any) -> Any:
            return apply(first, second)

        return arithmetic if isinstance(first, Vector) and first == second else None


for _symbol, _instruction in (
    (operator.add, "add"),
    (operator.sub, "sub"),
    (operator.mul, "mul"),
    (operator.truediv, "div"),
):
    _define_arithmetic(_symbol, _instruction)


@_operation
def _lane(_: Any, vector: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return vector.lane(vector, index), emit


@overload(operator.getitem, jit_options={"forceinline": True})
def _implement_getitem(vector: Any, index: Any) -> Any:
    def getitem(vector: Any, index: Any) -> Any:
        return _lane(vector, index)

    return getitem if isinstance(vector, Vector) else None


@inlined
def dot(first: Any, second: Any) -> float:
    return fold(first * second, 1)[0]
