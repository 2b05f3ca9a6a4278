"""The kinds of coefficient ring that kernels compute in, and their scalar arithmetic.

A kernel takes one of these tuples first, and is compiled for its kind. `Narrow`, `Tight` and `Wide` allow any
modulus, prime or not.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, overload

from algos.kernels import Array, big
from algos.kernels.compiler import kernel, routine
from algos.kernels.lanes import Narrow, Tight, trim
from algos.kernels.vector import Value, emitted

MAX_DEGREE = 62


class Wide(NamedTuple):
    """Integers modulo p < 2^62, as int64."""

    p: Any
    reciprocal: Any  # floor(2^64 / p)
    carry: Any  # 2^64 mod p
    carry_quotient: Any  # floor(carry 2^64 / p), wrapped to int64


def wide_ring(p: int) -> Wide:
    reciprocal, carry = divmod(2**64, p)
    return Wide(p, reciprocal, carry, ((carry << 64) // p + 2**63) % 2**64 - 2**63)


class Extension(NamedTuple):
    """GF(p^degree), as int64 whose base-p digits are an element's coefficients."""

    p: int
    degree: int
    order: int
    top: int  # x^degree, as an element
    # If not empty, the rows hold g^i, log(i) and Zech's log(1 + g^i) for a generator g. The log of zero is -1.
    tables: Array


Ring = Any


def by_ring(narrow: Any, wide: Any, extension: Any, large: Any) -> Callable[..., Any]:
    """Return one function that stands for four. The type of its first argument chooses one at compile time."""
    implementations = {Narrow: narrow, Tight: narrow, Wide: wide, Extension: extension, big.Big: large}

    def dispatch(ring: Ring, *arguments: Any) -> Any:
        raise TypeError("only kernels can call this")

    @overload(dispatch, jit_options={"_nrt": False, "forceinline": True, "no_cfunc_wrapper": True})
    def choose(ring, *arguments):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN002, ANN202
        chosen = implementations[ring.instance_class]

        def call(ring, *arguments):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN002, ANN202
            return chosen(ring, *arguments)

        # numba names machine code after this, and cached code from two processes must not share a name.
        call.__qualname__ = f"by_ring_{chosen.__module__}_{chosen.__name__}"
        return call

    return dispatch


def high_word(x: Value, y: Value) -> Value:
    return (x.resize(128) * y.resize(128) >> 64).resize(64)


def reduce_word(ring: Narrow | Wide, x: Value) -> Value:
    """Reduce a 64-bit word to [0, 2p)."""
    return x - high_word(x, ring.reciprocal) * ring.p


def reduce_double_word(ring: Wide, x: Value) -> Value:
    high = (x >> 64).resize(64)
    total = high * ring.carry - high_word(high, ring.carry_quotient) * ring.p + reduce_word(ring, x.resize(64))
    return trim(trim(total, ring.p + ring.p), ring.p)


@emitted
def _add_modular(ring: Narrow | Wide, x: Value, y: Value) -> Value:
    return trim(x + y, ring.p)


@emitted
def _negate_modular(ring: Narrow | Wide, x: Value) -> Value:
    return trim(ring.p - x, ring.p)


@emitted
def _multiply_narrow(ring: Narrow, x: Value, y: Value) -> Value:
    return trim(reduce_word(ring, x * y), ring.p)


@emitted
def _multiply_wide(ring: Wide, x: Value, y: Value) -> Value:
    return reduce_double_word(ring, x.resize(128) * y.resize(128))


@routine
def _invert_modular(ring: Ring, x: int) -> int:
    remainder, next_remainder, cofactor, next_cofactor = ring.p, np.int64(x), np.int64(0), np.int64(1)
    while next_remainder:
        quotient = np.int64(np.uint64(remainder) // np.uint64(next_remainder))
        remainder, next_remainder = next_remainder, remainder - quotient * next_remainder
        cofactor, next_cofactor = next_cofactor, cofactor - quotient * next_cofactor
    return int(cofactor + ring.p if cofactor < 0 else cofactor)


@routine
def _add_digits(ring: Extension, x: int, y: int, scale: int) -> int:
    """Return x + scale y, for a scale in the prime field."""
    total, place = 0, 1
    while x or y:
        total += (x % ring.p + scale * (y % ring.p)) % ring.p * place
        x, y, place = x // ring.p, y // ring.p, place * ring.p
    return total


@routine
def _generator_power(ring: Extension, exponent: int) -> int:
    """Return that power of the group's generator. The exponent may be up to twice the group's order."""
    return np.int64(ring.tables[0, exponent - ring.order + 1 if exponent >= ring.order - 1 else exponent])  # type: ignore[return-value]


@routine
def _add_extension(ring: Extension, x: int, y: int) -> int:
    if ring.p == 2 or x == 0 or y == 0:
        return x ^ y
    if ring.tables.size == 0:
        return _add_digits(ring, x, y, 1)
    ratio = ring.tables[1, y] - ring.tables[1, x]
    zech = ring.tables[2, ratio + ring.order - 1 if ratio < 0 else ratio]
    return 0 if zech < 0 else _generator_power(ring, ring.tables[1, x] + zech)


@routine
def _negate_extension(ring: Extension, x: int) -> int:
    return x if ring.p == 2 else _add_digits(ring, 0, x, ring.p - 1)


@intrinsic
def _stack_words(typing_context: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_data_type(types.int64), size=4 * MAX_DEGREE)

    return types.CPointer(types.int64)(), emit


@routine
def _multiply_digits(ring: Extension, x: int, y: int) -> int:
    p, k = ring.p, ring.degree
    words = _stack_words()  # the digits of y, of x^degree, and of the product
    top = ring.top
    for i in range(k):
        words[i], words[k + i], words[2 * k + i], words[3 * k + i] = y % p, top % p, 0, 0
        y, top = y // p, top // p
    # Sums stay below 2k p^2, which fits but for k = 2; there the products are reduced one by one.
    for i in range(k):
        digit, x = x % p, x // p
        for j in range(k):
            words[2 * k + i + j] += digit * words[j] % p if k == 2 else digit * words[j]
    for i in range(k - 2, -1, -1):
        digit = words[3 * k + i] % p
        for j in range(k):
            words[2 * k + i + j] += digit * words[k + j]
    product = 0
    for i in range(k - 1, -1, -1):
        product = product * p + words[2 * k + i] % p
    return product


@routine
def _multiply_bits(ring: Extension, x: int, y: int) -> int:
    product = 0
    for bit in range(ring.degree - 1, -1, -1):
        product = (product << 1) ^ (-(product >> (ring.degree - 1)) & (ring.order | ring.top))
        product ^= -((y >> bit) & 1) & x
    return product


@routine
def _multiply_extension(ring: Extension, x: int, y: int) -> int:
    if x == 0 or y == 0:
        return 0
    if ring.tables.size:
        return _generator_power(ring, ring.tables[1, x] + ring.tables[1, y])
    return _multiply_bits(ring, x, y) if ring.p == 2 else _multiply_digits(ring, x, y)


@routine
def _invert_extension(ring: Extension, x: int) -> int:
    if ring.tables.size:
        return _generator_power(ring, ring.order - 1 - ring.tables[1, x])
    result, exponent = 1, ring.order - 2
    while exponent:
        if exponent & 1:
            result = _multiply_extension(ring, result, x)
        x, exponent = _multiply_extension(ring, x, x), exponent >> 1
    return result


@routine
def _invert_big(ring: big.Big, x: int) -> int:
    return big.invert(ring, x)


add = by_ring(_add_modular, _add_modular, _add_extension, big.add)
negate = by_ring(_negate_modular, _negate_modular, _negate_extension, big.negate)
multiply = by_ring(_multiply_narrow, _multiply_wide, _multiply_extension, big.multiply)
invert = by_ring(_invert_modular, _invert_modular, _invert_extension, _invert_big)


@kernel
def logarithm_tables(ring: Extension) -> Array:
    """Return the `tables` of a field that has none yet."""
    tables = np.zeros((3, ring.order), np.int32)
    generator, length = ring.p - 1, 0
    while length != ring.order - 1:
        generator, power, length = generator + 1, 1, 0
        while length == 0 or power != 1:
            tables[0, length], tables[1, power] = power, length
            power, length = _multiply_extension(ring, power, generator), length + 1
    for i in range(ring.order - 1):
        successor = _add_extension(ring, np.int64(tables[0, i]), 1)
        tables[2, i] = tables[1, successor] if successor else -1
    return tables
