"""Four numbers at a time. On rows this short, the compiler's own vector loops spend longer on set-up than on sums."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

_VECTOR = ir.VectorType(ir.DoubleType(), 4)
_FUSED = ("contract",)


class _Four(types.Type):
    def __init__(self) -> None:
        super().__init__("Four")


@register_model(_Four)
class _FourModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


FOUR = _Four()
_instruction: Any = intrinsic  # it drops the first argument, which mypy cannot follow


def _address(context: Any, builder: Any, kind: Any, row: Any, place: Any) -> Any:
    assert kind.layout == "C" and kind.dtype == types.float64
    return builder.bitcast(
        builder.gep(context.make_array(kind)(context, builder, row).data, [place]), _VECTOR.as_pointer()
    )


@_instruction
def zeros(typing: Any) -> Any:
    return FOUR(), lambda *_: ir.Constant(_VECTOR, [0.0] * 4)


@_instruction
def load(typing: Any, array: Any, place: Any) -> Any:
    """From this place in the flat array."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, array, *given), align=8)

    return FOUR(array, types.int64), emit


@_instruction
def store(typing: Any, array: Any, place: Any, four: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> None:
        builder.store(given[2], _address(context, builder, array, *given[:2]), align=8)

    return types.none(array, types.int64, FOUR), emit


@_instruction
def plus(typing: Any, total: Any, weight: Any, four: Any) -> Any:
    """total + weight·four."""

    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        weights = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(4):
            weights = builder.insert_element(weights, given[1], ir.IntType(32)(lane))
        return builder.fadd(given[0], builder.fmul(weights, given[2], flags=_FUSED), flags=_FUSED)

    return FOUR(FOUR, types.float64, FOUR), emit


@_instruction
def plus_product(typing: Any, total: Any, one: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.fadd(given[0], builder.fmul(*given[1:], flags=_FUSED), flags=_FUSED)

    return FOUR(FOUR, FOUR, FOUR), emit


@_instruction
def summed(typing: Any, four: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        a, b, c, d = (builder.extract_element(given[0], ir.IntType(32)(lane)) for lane in range(4))
        return builder.fadd(builder.fadd(a, c), builder.fadd(b, d))

    return types.float64(FOUR), emit
