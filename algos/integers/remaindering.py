"""Primes for Chinese remaindering, and the remaindering itself."""

from collections.abc import Iterator, Sequence

import flint
import numpy as np

from algos.fields.prime import NARROW_LIMIT
from algos.kernels import Array

_SMALLEST = 2**24


def primes(n: int) -> Iterator[int]:
    """Yield distinct primes below 2^30. First come those with the roots of unity for a matrix of size n."""
    step = 1 << max(4 * n - 1, 63).bit_length()
    yield from (p for p in range(NARROW_LIMIT - step + 1, _SMALLEST, -step) if flint.fmpz(p).is_prime())
    yield from (p for p in range(NARROW_LIMIT - 1, _SMALLEST, -2) if p % step != 1 and flint.fmpz(p).is_prime())


def take_beyond(source: Iterator[int], bound: int, modulus: int = 1) -> list[int]:
    """Return the next primes, until they and `modulus` determine integers of absolute value up to `bound`."""
    taken, product, goal = [], flint.fmpz(modulus), 2 * flint.fmpz(bound)
    while product <= goal:
        taken.append(next(source))
        product *= taken[-1]
    return taken


def _combine(images: Sequence[tuple[int, Array]]) -> tuple[flint.fmpz, flint.fmpz_mat]:
    if len(images) == 1:
        prime, residues = images[0]
        return flint.fmpz(prime), flint.fmpz_mat(1, residues.size, residues.ravel().tolist())
    (p, x), (q, y) = _combine(images[: len(images) // 2]), _combine(images[len(images) // 2 :])
    inverse = flint.fmpz(int(flint.fmpz_mod_ctx(q)(p).inverse()))
    return p * q, x + flint.fmpz_mat(1, x.ncols(), [d * inverse % q for d in (y - x).entries()]) * p


def lift(images: Sequence[tuple[int, Array]]) -> Array:
    """Return the integers of least absolute value that have these residues, given as pairs (prime, residues)."""
    modulus, values = _combine(images)
    half = modulus // 2
    centred = [int(value - modulus if value > half else value) for value in values.entries()]
    return np.array(centred, dtype=object).reshape(images[0][1].shape)
