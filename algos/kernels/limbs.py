"""Integers of several 64-bit limbs, as items of numpy arrays and as scalars in kernels.

numpy holds each as raw little-endian bytes, which it can move, compare and fill from its own non-negative integers.
Kernels can load them, store them and compare them with integers, so a kernel that does its arithmetic through a ring
needs no version of its own for them.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import box, intrinsic, lower_cast, models, overload, register_model
from numba.np import numpy_support

from algos.kernels import Array

MAX_LIMBS = 16


def dtype_of(limbs: int) -> Any:
    return np.dtype(f"V{8 * limbs}")


def is_packed(values: Array) -> bool:
    return values.dtype.kind == "V"


def packed(integers: Array, dtype: Any) -> Array:
    """Return non-negative integers in the given storage, which may also be one of numpy's integer types."""
    if integers.dtype != object or np.dtype(dtype).kind != "V":
        return integers.astype(dtype, order="C")
    data = bytearray().join([int(value).to_bytes(dtype.itemsize, "little") for value in integers.flat])
    return np.frombuffer(data, dtype).reshape(integers.shape)


def integer(item: Any) -> int:
    """Return one item of any storage as a Python integer."""
    plain: Any = item.item() if isinstance(item, np.void) else item
    return int.from_bytes(plain, "little") if isinstance(plain, bytes) else int(plain)


def unpacked(values: Array) -> Array:
    """Return an array of integers: the given one, or one of Python integers if it is packed."""
    if not is_packed(values):
        return values
    return np.array([int.from_bytes(item, "little") for item in values.ravel().tolist()], object).reshape(values.shape)


def support(values: Array) -> Array:
    """Return an array that is zero just where the values are. numpy itself tests packed items very slowly."""
    if not is_packed(values):
        return values
    words = values[..., None].view(np.uint64)
    result = words[..., 0].copy()
    for limb in range(1, words.shape[-1]):
        result |= words[..., limb]
    return result


class Limbs(types.Type):
    """The type of such an integer in a kernel."""

    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"limbs{count}")

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Integer) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Integer) else None


@register_model(Limbs)
class _Model(models.PrimitiveModel):
    """In registers it is one wide integer. In memory it is an array, since LLVM would pad and align the integer."""

    def __init__(self, manager: Any, kind: Limbs) -> None:
        super().__init__(manager, kind, ir.IntType(64 * kind.count))

    def get_data_type(self) -> Any:
        return ir.ArrayType(ir.IntType(64), self.fe_type.count)

    def as_data(self, builder: Any, value: Any) -> Any:
        shifted = (builder.lshr(value, self.be_type(64 * i)) for i in range(self.fe_type.count))
        return cgutils.pack_array(builder, [builder.trunc(each, ir.IntType(64)) for each in shifted])

    def from_data(self, builder: Any, data: Any) -> Any:
        value = self.be_type(0)
        for i, limb in enumerate(cgutils.unpack_tuple(builder, data, self.fe_type.count)):
            value = builder.or_(value, builder.shl(builder.zext(limb, self.be_type), self.be_type(64 * i)))
        return value


numpy_support.FROM_DTYPE.update({dtype_of(count): Limbs(count) for count in range(1, MAX_LIMBS + 1)})


@lower_cast(types.Integer, Limbs)
@lower_cast(types.IntegerLiteral, Limbs)
def _widen(context: Any, builder: Any, source: Any, target: Limbs, value: Any) -> Any:
    return builder.zext(context.cast(builder, value, source, types.int64), context.get_value_type(target))


@box(Limbs)
def _as_bytes(kind: Limbs, value: Any, boxing: Any) -> Any:
    start = boxing.builder.bitcast(cgutils.alloca_once_value(boxing.builder, value), cgutils.voidptr_t)
    return boxing.pyapi.bytes_from_string_and_size(start, cgutils.intp_t(8 * kind.count))


@intrinsic
def _differs(typing_context: Any, x: Any, y: Any) -> Any:
    return types.boolean(x, x), lambda context, builder, signature, pair: builder.icmp_unsigned("!=", *pair)


@overload(operator.ne)
def _not_equal(x, y):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return (lambda x, y: _differs(x, y)) if isinstance(x, Limbs) else None


@overload(operator.eq)
def _equal(x, y):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
    return (lambda x, y: not _differs(x, y)) if isinstance(x, Limbs) else None
