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

_VECTOR = ir.VectorType(ir.DoubleType(), 4)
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
        weights = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(4):
            weights = builder.insert_element(weights, given[1], ir.IntType(32)(lane))
        return builder.fadd(given[0], builder.fmul(weights, given[2], flags=_FUSED), flags=_FUSED)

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
