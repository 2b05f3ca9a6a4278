"""The row norm and the denominator of a sum, a product or a power of matrices over the rationals."""

from math import isqrt, lcm

from algos.errors import UnsupportedError
from algos.integers.matrix import IntegerMatrix

MAX_ENTRY_BITS = 1 << 24


def of_sum(x: IntegerMatrix, y: IntegerMatrix) -> tuple[int, int]:
    common = lcm(x.denominator, y.denominator)
    return sum(term.row_norm * (common // term.denominator) for term in (x, y)), common


def of_product(x: IntegerMatrix, y: IntegerMatrix) -> tuple[int, int]:
    """A matrix stretches no vector by more than sqrt(n) times its row norm."""
    return x.row_norm * y.row_norm * (isqrt(x.n) + 1), x.denominator * y.denominator


def of_power(exponent: int, x: IntegerMatrix) -> tuple[int, int]:
    stretch = x.row_norm * (isqrt(x.n) + 1)
    if exponent * max(stretch, x.denominator).bit_length() > MAX_ENTRY_BITS:
        raise UnsupportedError(f"the entries of this power could have more than {MAX_ENTRY_BITS:,} bits")
    return stretch**exponent, x.denominator**exponent
