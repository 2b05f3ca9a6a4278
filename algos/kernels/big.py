"""Arithmetic modulo a prime of several limbs. Products are added up column by column, and reduced once."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from algos.kernels import Array
from algos.kernels.compiler import routine
from algos.kernels.limbs import dtype_of, packed
from algos.kernels.vector import Memory, Value, Variable, as_long_as, constant, emitted, loop

# Montgomery's reduction divides by this many limbs. The constants are scaled up to match, so elements are not.
CANCELLED_LIMBS = 2

Limbs = Memory | Sequence[Value]


class Big(NamedTuple):
    """Integers modulo an odd p of k limbs."""

    # These are p, and then 2^(64 (i + CANCELLED_LIMBS)) mod p for i <= 2k.
    constants: Any
    minus_inverse: Any  # -1 / p mod 2^64, wrapped to int64


def big_ring(p: int) -> Big:
    k = -(-p.bit_length() // 64)
    constants = [p, *(pow(2, 64 * (i + CANCELLED_LIMBS), p) for i in range(2 * k + 1))]
    return Big(packed(np.array(constants, object), dtype_of(k)), (2**63 - pow(p, -1, 2**64)) % 2**64 - 2**63)


def _giving_element(function: Callable[..., Value]) -> Callable[..., Any]:
    return emitted(function, lambda ring, *others: ring[0].dtype)


def _limbs(x: Value, count: int) -> list[Value]:
    return [(x.resize(64 * count) >> 64 * i).resize(64) for i in range(count)]


class _Column:
    """A sum of products of limbs, in three limbs."""

    def __init__(self) -> None:
        self._total = Variable(constant(0).resize(192))

    def add(self, x: Value, y: Value | None = None) -> None:
        self._total.value += (x if y is None else x.resize(128) * y.resize(128)).resize(192)

    @property
    def low(self) -> Value:
        return self._total.value.resize(64)

    def carry(self) -> Value:
        """Return the low limb, and keep the rest for the next column."""
        low, self._total.value = self.low, self._total.value >> 64
        return low


def _trim(ring: Big, x: Value) -> Value:
    """Reduce x from [0, 2p), where it has one limb more than p."""
    bits = 64 * ring.constants.limbs
    return x.minimum(x - ring.constants[0].resize(bits + 64)).resize(bits)


def _montgomery(ring: Big, add_column: Callable[[_Column, int], None]) -> Value:
    """Return T / 2^128 mod p, for the T below 2^128 p whose columns `add_column` gives."""
    k, p = ring.constants.limbs, ring.constants.words()
    column, multiples, result = _Column(), list[Value](), constant(0).resize(64 * k + 64)
    for j in range(k + CANCELLED_LIMBS + 1):
        add_column(column, j)
        for i, multiple in enumerate(multiples):
            if j - i < k:
                column.add(multiple, p[j - i])
        if j < CANCELLED_LIMBS:
            multiples.append(column.low * ring.minus_inverse)
            column.add(multiples[-1], p[0])
            column.carry()
        else:
            result |= column.carry().resize(64 * k + 64) << 64 * (j - CANCELLED_LIMBS)
    return _trim(ring, result)


def scaled_down(ring: Big, x: Value) -> Value:
    """Return x / 2^128 mod p, for x of k + 1 limbs."""
    limbs = _limbs(x, ring.constants.limbs + 1)
    return _montgomery(ring, lambda column, j: column.add(limbs[j]) if j < len(limbs) else None)


def _sum_of_products(ring: Big, start: Value, pairs: Callable[[], Iterable[tuple[Limbs, Limbs]]]) -> Value:
    """Return `start` plus the products of the pairs, which are asked for once in each column."""
    k, column, limbs = ring.constants.limbs, _Column(), list[Value]()
    for j in range(2 * k + 1):
        if j < k:
            column.add(_limbs(start, k)[j])
        for x, y in pairs() if j < 2 * k - 1 else ():
            for i in range(max(j - k + 1, 0), min(j + 1, k)):
                column.add(x[i], y[j - i])
        limbs.append(column.carry())
    # The constants of the lowest limbs are plain powers of two.
    plain = max(k - CANCELLED_LIMBS, 0)

    def add_column(column: _Column, j: int) -> None:
        if 0 <= j - CANCELLED_LIMBS < plain:
            column.add(limbs[j - CANCELLED_LIMBS])
        for i in range(plain, len(limbs)) if j < k else ():
            column.add(limbs[i], ring.constants.words(1 + i)[j])

    return _montgomery(ring, add_column)


def _sum(ring: Big, x: Value, y: Value) -> Value:
    bits = 64 * ring.constants.limbs + 64
    return _trim(ring, x.resize(bits) + y.resize(bits))


add = _giving_element(_sum)


@_giving_element
def negate(ring: Big, x: Value) -> Value:
    return _sum(ring, ring.constants[0] - x.resize(64 * ring.constants.limbs), constant(0))


@_giving_element
def _multiply_add(ring: Big, start: Value, x: Value, y: Value) -> Value:
    return _sum_of_products(ring, start, lambda: [(_limbs(x, ring.constants.limbs), _limbs(y, ring.constants.limbs))])


@_giving_element
def _element(ring: Big, x: Value) -> Value:
    return x


@routine
def _multiply_add_once(ring: Big, start: int, x: int, y: int) -> int:
    """Wrap the product in a function, so that its long code stands in a kernel only once."""
    return _multiply_add(ring, start, x, y)


@routine
def multiply(ring: Big, x: int, y: int) -> int:
    return _multiply_add_once(ring, _element(ring, 0), _element(ring, x), _element(ring, y))


@_giving_element
def invert(ring: Big, x: Value) -> Value:
    """Run the binary greatest common divisor, while u = a x and v = b x modulo p."""
    p, bits = ring.constants[0], 64 * ring.constants.limbs
    u, v, a, b = (Variable(each.resize(bits)) for each in (x, p, constant(1), constant(0)))
    with as_long_as(lambda: p.like(0).below(u.value)):
        zeros = (u.value.resize(64) | 1 << 62).trailing_zeros() & 63
        multiple = a.value.resize(64) * ring.minus_inverse & (constant(1) << zeros) - 1
        even = a.value.resize(bits + 64) + multiple.resize(bits + 64) * p.resize(bits + 64)
        shifted, halved = u.value >> zeros.resize(bits), (even >> zeros.resize(bits + 64)).resize(bits)
        # After a run of 62 zeros the value may still be even, and then nothing is subtracted from it.
        is_odd = constant(0).below(shifted.resize(64) & 1)
        swaps = is_odd & shifted.below(v.value)
        larger, v.value = swaps.choose(v.value, shifted), swaps.choose(shifted, v.value)
        cofactor, b.value = swaps.choose(b.value, halved), swaps.choose(halved, b.value)
        u.value = is_odd.choose(larger - v.value, larger)
        a.value = is_odd.choose(_sum(ring, cofactor, p - b.value), cofactor)
    return b.value


@routine
def add_multiple(
    ring: Big, target: Array, target_at: int, scale: int, source: Array, source_at: int, length: int
) -> None:
    for i in range(length):
        target[target_at + i] = _multiply_add_once(
            ring, target[target_at + i], _element(ring, scale), source[source_at + i]
        )


@_giving_element
def dot(ring: Big, x: Memory, x_at: Value, y: Memory, y_at: Value, length: Value) -> Value:
    return _sum_of_products(
        ring, constant(0), lambda: ((x.words(x_at + i), y.words(y_at + i)) for i in loop(0, length))
    )


@emitted
def add_combinations(
    ring: Big, target: Memory, target_at: Memory, targets: Value, factors: Memory,
    source: Memory, source_at: Memory, sources: Value, length: Value,
) -> None:  # fmt: skip
    def update(i: Value, offset: Value) -> None:
        place, row = target + (target_at[i] + offset), factors.row(i)
        place[0] = _sum_of_products(
            ring, place[0], lambda: ((row.words(j), source.words(source_at[j] + offset)) for j in loop(0, sources))
        )

    for offset in loop(0, length):
        for i in loop(0, targets):
            update(i, offset)
