"""Short vectors for kernels: 64 bytes of an array, held in registers and worked on all at once.

Numba vectorises a long plain loop by itself, but cannot keep a running sum of rows out of memory, and is
slow to start a short loop. LLVM turns these into whatever instructions the CPU has.

Vectors take `+ - * /` with each other and with numbers. Integer sums stop at the ends of their range instead
of wrapping round, `a > b` gives 1 or 0 in each lane, and `a[k]` is one lane. `load` and `store` check
no bounds, so their arrays need `lanes` elements from the index on.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

VECTOR_BYTES = 64

Typed = tuple[Any, Callable[..., Any]]  # what an intrinsic returns: its signature, and how to emit its code


def intrinsic(typer: Callable[..., Typed]) -> Callable[..., Any]:
    """Kernels call it without its first argument, and get a value: Numba's own annotation says neither."""
    return extending.intrinsic(typer)


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.lanes = dtype, 8 * VECTOR_BYTES // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _InRegisters(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        lane = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


@intrinsic
def lanes(_: Any, array: Any) -> Typed:
    """How many of this array's elements make a vector."""
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, Vector(array.dtype).lanes)


@intrinsic
def zeros(_: Any, array: Any) -> Typed:
    """Of this array's type."""
    vector = Vector(array.dtype)
    return vector(array), lambda context, *_: context.get_constant_null(vector)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Typed:
    """array.flat[index : index + lanes]"""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=1)

    return Vector(array.dtype)(array, types.intp), emit


@intrinsic
def load_padded(_: Any, array: Any, index: Any) -> Typed:
    """The same at any index, with zeros beyond the ends of the array."""
    vector = Vector(array.dtype)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        size = context.make_array(array)(context, builder, values[0]).nitems
        start, stop = values[1], builder.add(values[1], size.type(vector.lanes))
        inside = builder.and_(
            builder.icmp_signed(">=", start, size.type(0)), builder.icmp_signed("<=", stop, size)
        )
        result = cgutils.alloca_once(builder, context.get_value_type(vector))
        with builder.if_else(inside, likely=True) as (then, otherwise):
            with then:
                builder.store(builder.load(_address(context, builder, array, *values), align=1), result)
            with otherwise:
                builder.store(_lane_by_lane(context, builder, array, values[0], start, size), result)
        return builder.load(result)

    return vector(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Typed:
    """array.flat[index : index + lanes] = vector"""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=1)

    return types.none(array, types.intp, Vector(array.dtype)), emit


@intrinsic
def first_above(_: Any, vector: Any, level: Any) -> Typed:
    """The first lane above a level; the number of lanes if there is none."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        above = _is_above(builder, vector, *_as_vectors(context, builder, signature, values))
        bits = builder.bitcast(above, ir.IntType(vector.lanes))
        return builder.zext(builder.cttz(bits, cgutils.false_bit), cgutils.intp_t)

    return types.intp(vector, level), emit


def _address(context: Any, builder: Any, array: Any, value: Any, index: Any) -> Any:
    if array.layout != "C":
        raise TypeError("vectors need a contiguous array")
    element = builder.gep(context.make_array(array)(context, builder, value).data, [index])
    return builder.bitcast(element, context.get_value_type(Vector(array.dtype)).as_pointer())


def _lane_by_lane(context: Any, builder: Any, array: Any, value: Any, index: Any, size: Any) -> Any:
    vector, data = Vector(array.dtype), context.make_array(array)(context, builder, value).data
    result = cgutils.alloca_once_value(builder, context.get_constant_null(vector))
    with cgutils.for_range(builder, size.type(vector.lanes)) as lane:
        position = builder.add(index, lane.index)
        with builder.if_then(builder.icmp_unsigned("<", position, size)):  # a negative one counts as huge
            element = builder.load(builder.gep(data, [position]))
            builder.store(builder.insert_element(builder.load(result), element, lane.index), result)
    return builder.load(result)


def _as_vectors(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments, with a number repeated in every lane."""
    vector = next(kind for kind in signature.args if isinstance(kind, Vector))
    blank = context.get_constant_null(vector)
    lane_zero = ir.Constant(ir.VectorType(cgutils.int32_t, vector.lanes), None)

    def repeated(number: Any, kind: Any) -> Any:
        number = context.cast(builder, number, kind, vector.dtype)
        first = builder.insert_element(blank, number, cgutils.int32_t(0))
        return builder.shuffle_vector(first, blank, lane_zero)

    return [
        v if kind == vector else repeated(v, kind) for v, kind in zip(values, signature.args, strict=True)
    ]


def _is_above(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if isinstance(vector.dtype, types.Float) else builder.icmp_signed
    return compare(">", left, right)


def _add(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    if isinstance(vector.dtype, types.Float):
        return builder.fadd(left, right)
    name = f"llvm.sadd.sat.v{vector.lanes}i{vector.dtype.bitwidth}"
    saturating = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(left.type, [left.type] * 2), name
    )
    return builder.call(saturating, [left, right])


def _define(operation: Callable[..., Any], emit: Callable[..., Any]) -> None:
    @type_callable(operation)
    def result_type(_: Any) -> Callable[..., Any]:
        return lambda left, right: next((kind for kind in (left, right) if isinstance(kind, Vector)), None)

    @lower_builtin(operation, Vector, Vector)
    @lower_builtin(operation, Vector, types.Number)
    @lower_builtin(operation, types.Number, Vector)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, signature.return_type, *_as_vectors(context, builder, signature, values))


_define(operator.add, _add)
_define(operator.iadd, _add)
_define(operator.sub, lambda builder, _, left, right: builder.fsub(left, right))
_define(operator.mul, lambda builder, _, left, right: builder.fmul(left, right))
_define(operator.truediv, lambda builder, _, left, right: builder.fdiv(left, right))
_define(operator.gt, lambda builder, vector, a, b: builder.uitofp(_is_above(builder, vector, a, b), a.type))


@type_callable(operator.getitem)
def _lane_type(_: Any) -> Callable[..., Any]:
    return lambda vector, lane: vector.dtype if isinstance(vector, Vector) else None


@lower_builtin(operator.getitem, Vector, types.Integer)
def _lane(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)
