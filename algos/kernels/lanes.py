"""Arithmetic modulo p < 2^31 on lanes of 32 bits."""

from collections.abc import Callable
from typing import Any, NamedTuple

from algos.kernels.vector import LANES, Memory, Value, Variable, constant, loop

LOW_WORD = 2**32 - 1
_LOW_WORDS = [lane if lane % 2 == 0 else LANES + lane - 1 for lane in range(LANES)]
_HIGH_WORDS = [word + 1 for word in _LOW_WORDS]


class Narrow(NamedTuple):
    """Integers modulo p < 2^30, as int32."""

    p: Any
    reciprocal: Any  # floor(2^64 / p), or one less for a power of two
    carry: Any  # 2^32 mod p
    carry_quotient: Any  # floor(carry 2^32 / p)
    inverse: Any  # 1 / p mod 2^32, if p is odd


class Tight(Narrow):
    """The same for p < 2^31. With one spare bit in a lane, values must be reduced more often."""


def narrow_ring(p: int) -> Narrow:
    carry, kind = 2**32 % p, Narrow if p < 2**30 else Tight
    return kind(p, (2**64 - 1) // p, carry, (carry << 32) // p, pow(p, -1, 2**32) if p % 2 else 0)


class Spread(NamedTuple):
    """The even and the odd lanes of a vector, each widened to 64 bits, as multipliers take them."""

    even: Value
    odd: Value

    @staticmethod
    def of(x: Value) -> "Spread":
        return Spread(x.view(64) & LOW_WORD, x.view(64) >> 32)

    @staticmethod
    def load(memory: Memory, offset: Value | int) -> "Spread":
        """Load a vector.

        A second load, one word on, spares the shift, so the word after the vector must be readable.
        """
        return Spread(memory.load(offset).view(64) & LOW_WORD, memory.load(offset + 1).view(64) & LOW_WORD)

    @staticmethod
    def uniform(x: Value) -> "Spread":
        """Spread a vector whose lanes are all equal."""
        even = x.view(64) & LOW_WORD
        return Spread(even, even)

    def times(self, other: "Spread") -> "Spread":
        return Spread(self.even * other.even, self.odd * other.odd)

    def low_words(self) -> Value:
        return self.even.view(32).pick(_LOW_WORDS, self.odd.view(32))

    def high_words(self) -> Value:
        return self.even.view(32).pick(_HIGH_WORDS, self.odd.view(32))


class Factor(NamedTuple):
    """A multiplier w with Shoup's quotient, floor(w 2^32 / p)."""

    value: Value
    quotient: Spread

    @staticmethod
    def uniform(value: Value, quotient: Value) -> "Factor":
        return Factor(value.splat(), Spread.uniform(quotient.splat()))

    def times(self, x: Value, p: Value) -> Value:
        """Return w x in [0, 2p), for any 32-bit x."""
        return x * self.value - Spread.of(x).times(self.quotient).high_words() * p


def trim(x: Value, bound: Value) -> Value:
    """Reduce x from [0, 2 bound) to [0, bound)."""
    return x.minimum(x - bound)


class Modulus:
    """The modulus in every lane. Values may wait below `bound`, a multiple of p, and their sums below twice that."""

    def __init__(self, ring: Narrow) -> None:
        self.is_tight = isinstance(ring, Tight)
        self.p, self._inverse = ring.p.splat(), ring.inverse.splat()
        self.bound = self.p if self.is_tight else self.p + self.p
        # A 64-bit sum can take this many products of reduced values between two folds.
        self.terms_per_fold = 2 if self.is_tight else 8

    def bounded(self, x: Value) -> Value:
        """Bring x from [0, 2p) below the bound."""
        return trim(x, self.p) if self.is_tight else x

    def reduced(self, x: Value) -> Value:
        """Bring x from below the bound into [0, p)."""
        return x if self.is_tight else trim(x, self.p)

    def normalise(self, x: Value) -> Value:
        """Bring x from below twice the bound into [0, p)."""
        return self.reduced(trim(x, self.bound))

    def times(self, factor: Factor, x: Value) -> Value:
        """Return the product below the bound, for any 32-bit x."""
        return self.bounded(factor.times(x, self.p))

    def montgomery(self, product: Spread) -> Value:
        """Return product / 2^32 mod p, for odd p. The result is at most p plus the product's high word."""
        inverse, modulus = Spread.uniform(self._inverse), Spread.uniform(self.p)

        def cancel_low_word(x: Value) -> Value:
            return x - (((x & LOW_WORD) * inverse.even) & LOW_WORD) * modulus.even

        return Spread(cancel_low_word(product.even), cancel_low_word(product.odd)).high_words() + self.p

    def montgomery_product(self, x: Value, y: Value) -> Value:
        """Return x y / 2^32 below the bound, for x below twice the bound and y < p."""
        return self.bounded(self.montgomery(Spread.of(x).times(Spread.of(y))))


class Sum:
    """A sum of products in 64 bits, reduced only at the end."""

    def __init__(self) -> None:
        zero = constant(0).splat(64, LANES // 2)
        self._halves = Variable(zero), Variable(zero)

    def add(self, x: Spread, y: Spread) -> None:
        for half, product in zip(self._halves, x.times(y), strict=True):
            half.value += product

    def fold(self, modulus: Modulus) -> None:
        """Bring the high words below the bound, which leaves room for `terms_per_fold` more products."""
        bound = (modulus.bound.view(64) << 32).view(32)
        for half in self._halves:
            half.value = trim(half.value.view(32), bound).view(64)

    def total(self) -> Spread:
        return Spread(self._halves[0].value, self._halves[1].value)


def folded_sums(
    modulus: Modulus, count: int, terms: Value, add_term: Callable[[list[Sum], Value], None]
) -> list[Spread]:
    """Return `count` sums whose high words are below the bound. `add_term(sums, k)` adds one product to each."""
    sums, step = [Sum() for _ in range(count)], modulus.terms_per_fold
    # So short a loop is unrolled, as its own counting would cost as much as the folds.
    whole = terms & -step if modulus.is_tight else constant(0)
    for start in loop(0, whole, step) if modulus.is_tight else ():
        for k in range(step):
            add_term(sums, start + k)
        for total in sums:
            total.fold(modulus)
    for start in loop(whole, terms, step):
        for index in loop(start, terms.minimum(start + step)):
            add_term(sums, index)
        for total in sums:
            total.fold(modulus)
    return [total.total() for total in sums]
