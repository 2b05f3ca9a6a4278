"""A small language for vector code, on LLVM's portable vector types.

A function marked `@emitted` runs once, at compile time, on symbolic `Value`s and `Memory`s, and what it
does is pasted into the calling kernel. So Python loops and lists unroll, while `loop` and `when` become
run-time control flow. LLVM maps the lanes to whatever registers the CPU has. Arithmetic wraps around;
shifts and `minimum` are unsigned.
"""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.core.typing import signature as signature_of
from numba.extending import intrinsic

from algos.kernels.limbs import Limbs

# Having 32 registers of 512 bits decides only the speed, and the CPU is part of the cache key.
WIDE_REGISTERS = "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2]
LANES = 16 if WIDE_REGISTERS else 8

_I32, _I64 = ir.IntType(32), ir.IntType(64)
_builder: Any = None  # numba compiles under one global lock


def _binary(instruction: str) -> Callable[["Value", "Value | int"], "Value"]:
    return lambda self, other: Value(getattr(_builder, instruction)(self.raw, self.like(other).raw))


class Value:
    """An integer, or a vector of integers, that is known at run time."""

    def __init__(self, raw: Any) -> None:
        self.raw = raw

    __add__ = __radd__ = _binary("add")
    __sub__ = _binary("sub")
    __mul__ = __rmul__ = _binary("mul")
    __and__ = _binary("and_")
    __or__ = _binary("or_")
    __xor__ = _binary("xor")
    __lshift__ = _binary("shl")
    __rshift__ = _binary("lshr")

    def like(self, other: "Value | int") -> "Value":
        """Return `other` in the type of this value. A scalar is repeated in every lane."""
        kind = self.raw.type
        if not isinstance(kind, ir.VectorType):
            return Value(ir.Constant(kind, other)) if isinstance(other, int) else other
        if isinstance(other, int):
            return Value(ir.Constant(kind, [other] * kind.count))
        if isinstance(other.raw.type, ir.VectorType):
            return other
        return other.splat(kind.element.width, kind.count)

    def resize(self, bits: int) -> "Value":
        """Truncate, or extend with zeros."""
        kind = self.raw.type
        is_vector = isinstance(kind, ir.VectorType)
        target = ir.VectorType(ir.IntType(bits), kind.count) if is_vector else ir.IntType(bits)
        width = kind.element.width if is_vector else kind.width
        return Value((_builder.trunc if bits < width else _builder.zext)(self.raw, target))

    def splat(self, bits: int = 32, lanes: int = LANES) -> "Value":
        empty = ir.Constant(ir.VectorType(ir.IntType(bits), lanes), None)
        return Value(_builder.insert_element(empty, self.resize(bits).raw, _I32(0))).pick([0] * lanes)

    def view(self, bits: int) -> "Value":
        """Return the same register, cut into lanes of another width."""
        kind = self.raw.type
        lanes = kind.count * kind.element.width // bits
        return Value(_builder.bitcast(self.raw, ir.VectorType(ir.IntType(bits), lanes)))

    def pick(self, lanes: Sequence[int], other: "Value | None" = None) -> "Value":
        """Gather lanes from this vector followed by `other`."""
        mask = ir.Constant(ir.VectorType(_I32, len(lanes)), list(lanes))
        return Value(_builder.shuffle_vector(self.raw, (other or self).raw, mask))

    def lane(self, index: int) -> "Value":
        return Value(_builder.extract_element(self.raw, _I32(index)))

    def below(self, other: "Value | int") -> "Value":
        return Value(_builder.icmp_unsigned("<", self.raw, self.like(other).raw))

    def choose(self, if_true: "Value", if_false: "Value") -> "Value":
        return Value(_builder.select(self.raw, if_true.raw, if_false.raw))

    def trailing_zeros(self) -> "Value":
        return Value(_builder.cttz(self.raw, ir.IntType(1)(0)))

    def minimum(self, other: "Value | int") -> "Value":
        return self.below(other).choose(self, self.like(other))


def constant(number: int) -> Value:
    return Value(_I64(number))


class Variable:
    """A value that changes inside a run-time loop. LLVM keeps it in a register."""

    def __init__(self, initial: Value) -> None:
        self._slot = cgutils.alloca_once(_builder, initial.raw.type)
        self.value = initial

    @property
    def value(self) -> Value:
        return Value(_builder.load(self._slot))

    @value.setter
    def value(self, value: Value) -> None:
        _builder.store(value.raw, self._slot)


class Memory:
    """A position in a C-contiguous array, indexed flat. `count`, where given, masks the lanes beyond it."""

    def __init__(self, pointer: Any, element: Any, row_length: Value, limbs: int = 1) -> None:
        # An item is `limbs` words of this type. Vectors are made of words.
        self._pointer, self._element, self.row_length, self.limbs = pointer, element, row_length, limbs
        self.bits: int = element.width

    def __add__(self, offset: Value | int) -> "Memory":
        pointer = _builder.gep(self._pointer, [(constant(self.limbs) * offset).raw], inbounds=True)
        return Memory(pointer, self._element, self.row_length, self.limbs)

    def words(self, offset: Value | int = 0) -> "Memory":
        """Return the position of an item, from which offsets count words."""
        return Memory((self + offset)._pointer, self._element, self.row_length * self.limbs)

    def row(self, index: Value | int) -> "Memory":
        return self + self.row_length * index

    def __getitem__(self, offset: Value | int) -> Value:
        return Value(_builder.load(self._item(offset), align=self.bits // 8)).resize(64 * self.limbs)

    def __setitem__(self, offset: Value | int, value: Value) -> None:
        _builder.store(value.resize(self.bits * self.limbs).raw, self._item(offset), align=self.bits // 8)

    def _item(self, offset: Value | int) -> Any:
        return _builder.bitcast((self + offset)._pointer, ir.IntType(self.bits * self.limbs).as_pointer())

    def _address(self, offset: Value | int, lanes: int) -> Any:
        return _builder.bitcast((self + offset)._pointer, ir.VectorType(self._element, lanes).as_pointer())

    def _masked(self, action: str, result: Any, arguments: list[Any]) -> Any:
        name = f"llvm.masked.{action}.v{LANES}i{self.bits}.p0"
        signature = ir.FunctionType(result, [argument.type for argument in arguments])
        return _builder.call(cgutils.get_or_insert_function(_builder.module, signature, name), arguments)

    def load(self, offset: Value | int = 0, count: Value | None = None) -> Value:
        address = self._address(offset, LANES)
        if count is None:
            return Value(_builder.load(address, align=4))
        kind = ir.VectorType(self._element, LANES)
        return Value(self._masked("load", kind, [address, _I32(4), _mask(count), ir.Constant(kind, None)]))

    def store(self, offset: Value | int, value: Value, count: Value | None = None) -> None:
        address = self._address(offset, LANES)
        if count is None:
            _builder.store(value.raw, address, align=4)
        else:
            self._masked("store", ir.VoidType(), [value.raw, address, _I32(4), _mask(count)])

    def prefetch(self, offset: Value) -> None:
        """Ask the CPU to load an address early. The address may lie past the array."""
        address = _builder.bitcast(_builder.gep(self._pointer, [offset.raw]), ir.IntType(8).as_pointer())
        signature = ir.FunctionType(ir.VoidType(), [address.type, _I32, _I32, _I32])
        hint = cgutils.get_or_insert_function(_builder.module, signature, "llvm.prefetch.p0")
        _builder.call(hint, [address, _I32(0), _I32(3), _I32(1)])

    def repeat(self, offset: Value | int, period: int = 1) -> Value:
        """Load `period` consecutive elements, and repeat them across the lanes."""
        loaded = Value(_builder.load(self._address(offset, period), align=4))
        return loaded.pick([lane % period for lane in range(LANES)])


def _mask(count: Value) -> Any:
    return Value(ir.Constant(ir.VectorType(_I32, LANES), list(range(LANES)))).below(count).raw


def loop(start: Value | int, stop: Value | int, step: Value | int = 1) -> Iterator[Value]:
    """Emit a run-time loop. The body of `for i in loop(...)` is emitted once."""
    bounds = [constant(0).like(bound).raw for bound in (start, stop, step)]
    with cgutils.for_range_slice(_builder, *bounds) as (index, _):
        yield Value(index)


def when(condition: Value) -> AbstractContextManager[Any]:
    return _builder.if_then(condition.raw)


@contextmanager
def as_long_as(condition: Callable[[], Value]) -> Iterator[None]:
    """Emit a loop that tests the condition before each turn."""
    test, body, end = (_builder.append_basic_block() for _ in range(3))
    _builder.branch(test)
    _builder.position_at_end(test)
    _builder.cbranch(condition().raw, body, end)
    _builder.position_at_end(body)
    yield
    _builder.branch(test)
    _builder.position_at_end(end)


def stack(bits: int, size: int) -> Memory:
    """Return storage that lasts until the kernel returns."""
    element = ir.IntType(bits)
    pointer = cgutils.alloca_once(_builder, element, size=size)
    pointer.align = 64
    return Memory(pointer, element, constant(size))


def strips(length: Value) -> Iterator[tuple[Value, Value | None]]:
    """Cover range(length) by whole vectors, (offset, None), then by a partial one, (offset, count)."""
    whole = length & -LANES
    for offset in loop(0, whole, LANES):
        yield offset, None
    with when(whole.below(length)):
        yield whole, length - whole


def _symbolic(context: Any, kind: Any, raw: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, _builder, raw)
        row_length = Value(_builder.extract_value(array.shape, kind.ndim - 1))
        if isinstance(kind.dtype, Limbs):
            return Memory(_builder.bitcast(array.data, _I64.as_pointer()), _I64, row_length, kind.dtype.count)
        return Memory(array.data, context.get_data_type(kind.dtype), row_length)
    if isinstance(kind, types.BaseNamedTuple):
        members = cgutils.unpack_tuple(_builder, raw)
        return kind.instance_class(*(_symbolic(context, *pair) for pair in zip(kind, members, strict=True)))
    return Value(raw if isinstance(kind, Limbs) else context.cast(_builder, raw, kind, types.int64))


def emitted(
    function: Callable[..., Value | None], result_type: Callable[..., Any] = lambda *kinds: types.int64
) -> Callable[..., Any]:
    """Make `function` callable from kernels, with integers, arrays and named tuples."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        global _builder
        _builder = builder
        result = function(*(_symbolic(context, *pair) for pair in zip(signature.args, arguments, strict=True)))
        return (result or constant(0)).resize(context.get_value_type(signature.return_type).width).raw

    def declare(typing_context: Any, *kinds: Any) -> Any:
        return signature_of(result_type(*kinds), *map(types.unliteral, kinds)), emit

    names = ["typing_context", *inspect.signature(function).parameters]
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
    declare.__dict__["__signature__"] = inspect.Signature(parameters)
    declare.__module__ = function.__module__
    declare.__name__ = declare.__qualname__ = function.__name__
    return intrinsic(declare)
