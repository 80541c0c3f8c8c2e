"""A numba type for `LANES` float32 values that are worked on at once.

The compiler does not vectorise running minima by itself. These are plain LLVM vectors, which it maps onto
whatever registers the processor has. Nothing here checks bounds.

numba's cache does not notice a change to this file or to rows.py: delete this folder's `__pycache__`.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 16

_INDEX = ir.IntType(32)
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_DISTANCES = [1 << power for power in range(LANES.bit_length() - 1)]


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = LanesType()


def _shuffle(builder: Any, one: Any, other: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(one, other, ir.Constant(ir.VectorType(_INDEX, LANES), picks))


def _least(builder: Any, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", one, other), one, other)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, at: Any) -> Any:
    """The lanes that start at element `at` of a contiguous float32 array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4, typ=_VECTOR)

    return _lanes(array, types.intp), build


@intrinsic
def store(_: Any, array: Any, at: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, _lanes), build


@intrinsic
def prefetch(_: Any, array: Any, at: Any) -> Any:
    """Ask for element `at` to be brought near the processor. Harmless outside the array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, _INDEX(0), _INDEX(2), _INDEX(1)])  # to read, second level, data

    return types.void(array, types.intp), build


@intrinsic
def every(_: Any, number: Any) -> Any:
    """`number` in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = builder.insert_element(ir.Constant(_VECTOR, None), arguments[0], _INDEX(0))
        return _shuffle(builder, vector, vector, [0] * LANES)

    return _lanes(types.float32), build


@intrinsic
def first_lane(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(arguments[0], _INDEX(0))

    return types.float32(_lanes), build


@intrinsic
def where_equal(_: Any, one: Any, other: Any, yes: Any, no: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("==", *arguments[:2]), *arguments[2:])

    return _lanes(_lanes, _lanes, _lanes, _lanes), build


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, one: Any, other: Any) -> Any:
        return _lanes(_lanes, _lanes), lambda context, builder, signature, both: emit(builder, *both)

    return operation


def _overload_operator(symbol: Any, emit: Callable[[Any, Any, Any], Any]) -> None:
    operation = _binary(emit)

    @overload(symbol)
    def _(one, other):  # type: ignore[no-untyped-def]  # numba wants the signature of the lambda
        return (lambda one, other: operation(one, other)) if one == other == _lanes else None


_overload_operator(operator.add, ir.IRBuilder.fadd)
_overload_operator(operator.sub, ir.IRBuilder.fsub)
_overload_operator(operator.mul, ir.IRBuilder.fmul)


def _shifted(builder: Any, value: Any, fill: Any, by: int) -> Any:
    return _shuffle(
        builder, value, fill, [i - by if 0 <= i - by < LANES else LANES + i for i in range(LANES)]
    )


def _running_least(builder: Any, value: Any, fill: Any, direction: int) -> Any:
    for distance in _DISTANCES:
        value = _least(builder, value, _shifted(builder, value, value, direction * distance))
    return _shifted(builder, value, fill, direction)


def _least_overall(builder: Any, one: Any, other: Any) -> Any:
    value = _least(builder, one, other)
    for distance in _DISTANCES:
        value = _least(builder, value, _shuffle(builder, value, value, [i ^ distance for i in range(LANES)]))
    return value


least = _binary(_least)
least_overall = _binary(_least_overall)  # of all lanes of both, in every lane
# In these four, the second argument fills the lane that has nothing before or after it.
lane_before = _binary(lambda builder, value, fill: _shifted(builder, value, fill, 1))
lane_after = _binary(lambda builder, value, fill: _shifted(builder, value, fill, -1))
least_before = _binary(lambda builder, value, fill: _running_least(builder, value, fill, 1))
least_after = _binary(lambda builder, value, fill: _running_least(builder, value, fill, -1))
