"""How a field's elements travel through transforms: as residues in one or more channels."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import accumulate
from math import prod
from operator import mul
from typing import Any

import flint
import numpy as np

from algos import threads
from algos.fields.channel import RADIX, Channel, channel
from algos.kernels import Array, big, residues
from algos.kernels.lanes import Narrow

MAX_POINTS = 2**23
_LEAST_POINTS = 2**19


def _points(prime: int) -> int:
    """Return the longest transform modulo the prime."""
    return min((prime - 1) & (1 - prime), MAX_POINTS)


@cache
def transform_primes() -> tuple[int, ...]:
    """Return the primes between 2^29 and 2^30 for transforms. Those with longer transforms come first."""
    primes = [q for q in range(2**29 + 1, 2**30, _LEAST_POINTS) if flint.fmpz(q).is_prime()]
    return tuple(sorted(primes, key=lambda q: (-_points(q), -q)))


@cache
def _ranges() -> list[int]:
    """Return how many integers the first 1, 2, ... primes determine. Chinese remaindering needs a margin."""
    first, *products = accumulate(transform_primes(), mul)
    return [first, *(product // 2 for product in products)]


def primes_needed(bound: int) -> int:
    """Return the fewest transform primes that determine an integer in [0, bound]."""
    return bisect_right(_ranges(), bound) + 1


class Residues(ABC):
    channels: tuple[Channel, ...]

    @cached_property
    def max_points(self) -> int:
        return min(_points(each.prime) for each in self.channels)

    @abstractmethod
    def split(self, elements: Array) -> Sequence[Array] | Array:
        """Return one int32 array for each channel, from a contiguous array."""

    @abstractmethod
    def join(self, stacked: Array) -> Array:
        """Return the elements whose residues lie along the first axis. It may overwrite those."""


class OwnRoots(Residues):
    """For a prime that has the roots of unity itself."""

    def __init__(self, prime: int) -> None:
        self.channels = (channel(prime),)

    def split(self, elements: Array) -> list[Array]:
        return [elements]

    def join(self, stacked: Array) -> Array:
        return stacked[0]


class WeightedDigits(Residues):
    """In each channel, an element is the sum of its digits, each times a weight."""

    def __init__(self, ring: Any, primes: Sequence[int], weights: Sequence[Sequence[int]]) -> None:
        self.channels = tuple(map(channel, primes))
        self._ring, self._primes = ring, np.array([each.ring for each in self.channels])
        self._weights = np.array(
            [[w * RADIX % q for w in row] for q, row in zip(primes, weights, strict=True)], np.int32
        )

    def split(self, elements: Array) -> Sequence[Array] | Array:
        stacked, size = np.empty((len(self.channels), elements.size), np.int32), elements.size
        arguments = self._ring, stacked, elements.ravel(), self._primes, self._weights
        threads.spread(residues.split, size, size * self._weights.size, *arguments)
        return stacked.reshape(len(stacked), *elements.shape)


class Remainders(WeightedDigits):
    """For any modulus: compute over the integers, modulo `count` transform primes."""

    def __init__(self, modulus: int, ring: Any, dtype: Any, count: int) -> None:
        primes, limbs = transform_primes()[:count], -(-modulus.bit_length() // 64)
        bits = 64 * limbs if isinstance(ring, big.Big) else modulus.bit_length()
        super().__init__(ring, primes, [[1 << shift for shift in range(0, bits, residues.DIGIT_BITS)]] * count)
        # Transforms take values up to twice their prime.
        self._dtype, self._needs_split = dtype, dtype != np.int32 or modulus > 2 * min(primes)
        product = prod(primes)
        scales = [pow(product // q, -1, q) for q in primes]
        self._scales = np.array([[scale, scale * RADIX // q] for scale, q in zip(scales, primes, strict=True)])
        factor = 2 ** (64 * big.CANCELLED_LIMBS) if isinstance(ring, big.Big) else 1
        places = [place * factor % modulus for place in (*(product // q for q in primes), -product)]
        width = 64 if isinstance(ring, Narrow) else residues.place_bits(limbs)
        digits = [[(place >> shift) % 2**width for place in places] for shift in range(0, 64 * limbs, width)]
        self._places = np.array([[*(2**residues.FRACTION_BITS // q for q in primes), 0], *digits], np.int32)

    def split(self, elements: Array) -> Sequence[Array] | Array:
        return super().split(elements) if self._needs_split else [elements] * len(self.channels)

    def join(self, stacked: Array) -> Array:
        count, size = len(stacked), stacked[0].size
        if count == 1:
            threads.spread(residues.reduce, size, size, self._ring, stacked.reshape(-1))
            return stacked[0]
        result: Array = np.empty(stacked.shape[1:], self._dtype)
        tables = self._primes, self._scales, self._places
        work = size * (count + self._places.size)
        threads.spread(residues.join, size, work, self._ring, result.ravel(), stacked.reshape(count, -1), *tables)
        return result
