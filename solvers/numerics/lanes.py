"""Short vectors that compiled code keeps in SIMD registers.

Numba accumulates an array row in memory, because its length is known at run time only. A value of `WIDTH` lanes has a
fixed length, so a sum over a vertex's neighbours costs one load and one multiply-add for each register. LLVM splits
the value into whatever registers the processor has. These functions can be called from compiled code only.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WIDTH = 32
FLAGS = ("reassoc", "contract", "nsz")

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])


def compiled(function: FunctionT) -> FunctionT:
    """Compile on first use and cache on disk. Sums may be reordered; NaN and infinity keep their meaning."""
    return cast(FunctionT, njit(cache=True, fastmath=set(FLAGS), error_model="numpy")(function))


def _primitive(definition: Callable[..., Any]) -> Callable[..., Any]:
    return cast(Callable[..., Any], intrinsic(definition))


class Lanes(types.Type):  # type: ignore[misc]
    """Numba's type for `WIDTH` numbers of one precision."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.dtype).get_value_type(), WIDTH))


@_primitive
def load(_: Any, array: Any, start: Any) -> Any:
    """Read `WIDTH` entries of a contiguous array, from a flat position that is not checked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return Lanes(array.dtype)(array, types.int64), emit


@_primitive
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    """Write `WIDTH` entries of a contiguous array, at a flat position that is not checked."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.void(array, types.int64, Lanes(array.dtype)), emit


@_primitive
def prefetch(_: Any, array: Any, start: Any) -> Any:
    """Ask for the first two cache lines of what `load` would read."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        integer, pointer = ir.IntType(32), ir.IntType(8).as_pointer()
        address = builder.bitcast(_address(context, builder, signature, values), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, integer, integer, integer])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for offset in (0, 64):
            builder.call(hint, [builder.gep(address, [integer(offset)]), integer(0), integer(3), integer(1)])

    return types.void(array, types.int64), emit


@_primitive
def times(_: Any, factor: Any, lanes: Any) -> Any:
    """Return factor * lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        first = builder.insert_element(values[1].type(ir.Undefined), values[0], ir.IntType(32)(0))
        spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))
        return builder.fmul(spread, values[1], flags=FLAGS)

    return lanes(lanes.dtype, lanes), emit


@_primitive
def plus(_: Any, left: Any, right: Any) -> Any:
    """Return left + right."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fadd(*values, flags=FLAGS)

    return left(left, left), emit


@_primitive
def dot(_: Any, left: Any, right: Any) -> Any:
    """Return the inner product."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        number = values[0].type.element
        name = f"llvm.vector.reduce.fadd.v{WIDTH}f{left.dtype.bitwidth}"
        total = cgutils.get_or_insert_function(builder.module, ir.FunctionType(number, [number, values[0].type]), name)
        return builder.call(total, [number(0.0), builder.fmul(*values, flags=FLAGS)], fastmath=FLAGS)

    return left.dtype(left, left), emit


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = signature.args[0]
    entry = builder.gep(context.make_array(array)(context, builder, values[0]).data, [values[1]])
    return builder.bitcast(entry, context.get_value_type(Lanes(array.dtype)).as_pointer())
