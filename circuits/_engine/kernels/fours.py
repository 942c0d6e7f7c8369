"""Four numbers at a time. On rows this short, the compiler's own vector loops spend longer on set-up than on sums."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

if TYPE_CHECKING:
    from numba.core.base import BaseContext
    from numba.core.datamodel import DataModelManager
    from numba.core.typing import Context, Signature

    Instruction = tuple[Signature, Callable[..., ir.Value | None]]  # its types, and what emits its code

_VECTOR, _LANES = ir.VectorType(ir.DoubleType(), 4), ir.VectorType(ir.IntType(32), 4)
_FUSED = ("contract",)


class _Four(types.Type):
    def __init__(self) -> None:
        super().__init__("Four")


@register_model(_Four)
class _FourModel(models.PrimitiveModel):
    def __init__(self, manager: DataModelManager, kind: _Four) -> None:
        super().__init__(manager, kind, _VECTOR)


FOUR = _Four()
_instruction: Any = intrinsic  # it drops the first argument, which mypy cannot follow


def _address(
    context: BaseContext, builder: ir.IRBuilder, kind: types.Array, row: ir.Value, place: ir.Value
) -> ir.Value:
    assert kind.layout == "C" and kind.dtype == types.float64
    return builder.bitcast(
        builder.gep(context.make_array(kind)(context, builder, row).data, [place]), _VECTOR.as_pointer()
    )


def _spread(builder: ir.IRBuilder, number: ir.Value) -> ir.Value:
    four = ir.Constant(_VECTOR, ir.Undefined)
    for lane in range(4):
        four = builder.insert_element(four, number, ir.IntType(32)(lane))
    return four


@_instruction
def zeros(typing: Context) -> Instruction:
    return FOUR(), lambda *_: ir.Constant(_VECTOR, [0.0] * 4)


@_instruction
def load(typing: Context, array: types.Array, place: types.Integer) -> Instruction:
    """From this place in the flat array."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]) -> ir.Value:
        return builder.load(_address(context, builder, array, *given), align=8)

    return FOUR(array, types.int64), emit


@_instruction
def store(typing: Context, array: types.Array, place: types.Integer, four: _Four) -> Instruction:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]) -> None:
        builder.store(given[2], _address(context, builder, array, *given[:2]), align=8)

    return types.none(array, types.int64, FOUR), emit


@_instruction
def plus(typing: Context, total: _Four, weight: types.Float, four: _Four) -> Instruction:
    """total + weight·four."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]) -> ir.Value:
        return builder.fadd(given[0], builder.fmul(_spread(builder, given[1]), given[2], flags=_FUSED), flags=_FUSED)

    return FOUR(FOUR, types.float64, FOUR), emit


@_instruction
def plus_product(typing: Context, total: _Four, one: _Four, other: _Four) -> Instruction:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]) -> ir.Value:
        return builder.fadd(given[0], builder.fmul(*given[1:], flags=_FUSED), flags=_FUSED)

    return FOUR(FOUR, FOUR, FOUR), emit


@_instruction
def summed(typing: Context, four: _Four) -> Instruction:
    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]) -> ir.Value:
        a, b, c, d = (builder.extract_element(given[0], ir.IntType(32)(lane)) for lane in range(4))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(FOUR), emit


@_instruction
def each_summed(typing: Context, first: _Four, second: _Four, third: _Four, fourth: _Four) -> Instruction:
    """The sum of each of the four, side by side."""

    def emit(context: BaseContext, builder: ir.IRBuilder, signature: Signature, given: Sequence[ir.Value]) -> ir.Value:
        def added(one: ir.Value, other: ir.Value, *lanes: list[int]) -> ir.Value:
            return builder.fadd(*(builder.shuffle_vector(one, other, ir.Constant(_LANES, each)) for each in lanes))

        a, b, c, d = given
        halves = [0, 1, 4, 5], [2, 3, 6, 7]
        return added(added(a, c, *halves), added(b, d, *halves), [0, 4, 2, 6], [1, 5, 3, 7])

    return FOUR(FOUR, FOUR, FOUR, FOUR), emit


def _chooser(comparison: str) -> Any:
    def chosen(typing: Context, one: _Four, other: _Four) -> Instruction:
        def emit(context: BaseContext, builder: ir.IRBuilder, _: Signature, given: Sequence[ir.Value]) -> ir.Value:
            return builder.select(builder.fcmp_ordered(comparison, *given), *given)

        return FOUR(FOUR, FOUR), emit

    return _instruction(chosen)


higher, lower = _chooser(">"), _chooser("<")  # place by place; the second, where either is no number


@_instruction
def over(typing: Context, one: _Four, other: _Four) -> Instruction:
    return FOUR(FOUR, FOUR), lambda context, builder, signature, given: builder.fdiv(*given)


@_instruction
def four_of(typing: Context, number: types.Float) -> Instruction:
    return FOUR(types.float64), lambda context, builder, signature, given: _spread(builder, given[0])
