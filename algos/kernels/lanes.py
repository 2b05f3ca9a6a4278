"""Arithmetic modulo p < 2^30 on lanes of 32 bits. The two spare bits let values wait in [0, 4p)."""

from typing import NamedTuple

from algos.kernels.vector import LANES, Memory, Value, Variable, constant

# A 64-bit sum can take this many products of reduced values between two folds.
TERMS_PER_FOLD = 8

LOW_WORD = 2**32 - 1
_LOW_WORDS = [lane if lane % 2 == 0 else LANES + lane - 1 for lane in range(LANES)]
_HIGH_WORDS = [word + 1 for word in _LOW_WORDS]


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


def normalise(x: Value, p: Value) -> Value:
    """Reduce x from [0, 4p) to [0, p)."""
    return trim(trim(x, p + p), p)


def montgomery(product: Spread, p: Value, p_inverse: Value) -> Value:
    """Return product / 2^32 mod p, for odd p. The result is below 2p plus the product's high word, less p."""
    inverse, modulus = Spread.uniform(p_inverse), Spread.uniform(p)

    def cancel_low_word(x: Value) -> Value:
        return x - (((x & LOW_WORD) * inverse.even) & LOW_WORD) * modulus.even

    return Spread(cancel_low_word(product.even), cancel_low_word(product.odd)).high_words() + p


def montgomery_product(x: Value, y: Value, p: Value, p_inverse: Value) -> Value:
    """Return x y / 2^32 in [0, 2p), for x < 4p and y < p."""
    return montgomery(Spread.of(x).times(Spread.of(y)), p, p_inverse)


class Sum:
    """A sum of products in 64 bits, reduced only at the end."""

    def __init__(self) -> None:
        zero = constant(0).splat(64, LANES // 2)
        self._halves = Variable(zero), Variable(zero)

    def add(self, x: Spread, y: Spread) -> None:
        for half, product in zip(self._halves, x.times(y), strict=True):
            half.value += product

    def fold(self, p: Value) -> None:
        """Bring the high words below 2p, which leaves room for TERMS_PER_FOLD more products."""
        bound = (p.view(64) << 33).view(32)
        for half in self._halves:
            half.value = trim(half.value.view(32), bound).view(64)

    def total(self) -> Spread:
        return Spread(self._halves[0].value, self._halves[1].value)
