"""How a field's elements travel through transforms: as residues in one or more channels."""

from abc import ABC, abstractmethod
from math import prod

import numpy as np

from algos import threads
from algos.fields.channel import RADIX, Channel, channel
from algos.kernels import Array, residues

MAX_POINTS = 2**23
# These are the largest primes below 2^30 that are 1 modulo MAX_POINTS.
TRANSFORM_PRIMES = (998244353, 897581057, 880803841, 754974721, 645922817, 595591169)


class Residues(ABC):
    channels: tuple[Channel, ...]

    @abstractmethod
    def split(self, elements: Array) -> list[Array]:
        """Return one int32 array for each channel, from a contiguous array."""

    @abstractmethod
    def join(self, stacked: Array) -> Array:
        """Return the elements whose residues lie along the first axis."""


class OwnRoots(Residues):
    """For a prime that has the roots of unity itself."""

    def __init__(self, prime: int) -> None:
        self.channels = (channel(prime),)

    def split(self, elements: Array) -> list[Array]:
        return [elements]

    def join(self, stacked: Array) -> Array:
        return stacked[0]


def primes_needed(bound: int) -> int:
    """Return the fewest transform primes that determine an integer in [0, bound]."""
    return next(k for k in range(1, len(TRANSFORM_PRIMES) + 1) if prod(TRANSFORM_PRIMES[:k]) > bound)


class Remainders(Residues):
    """For any modulus: compute over the integers, modulo `count` transform primes."""

    def __init__(self, modulus: int, dtype: type, count: int) -> None:
        primes = TRANSFORM_PRIMES[:count]
        self.channels = tuple(map(channel, primes))
        self._modulus, self._dtype, self._primes = modulus, dtype, np.array(primes)
        self._quotients = [np.array([RADIX // q, RADIX % q, RADIX % q * RADIX // q]) for q in primes]
        self._radices = np.zeros((count, 2 * count), np.int64)
        for i, q in enumerate(primes):
            for j in range(i):
                inverse = pow(primes[j], -1, q)
                self._radices[i, 2 * j : 2 * j + 2] = inverse, inverse * RADIX // q
        places = [prod(primes[:i]) % modulus for i in range(count)]
        self._places = np.array([places, [place * RADIX // modulus for place in places]])

    def split(self, elements: Array) -> list[Array]:
        parts = []
        for each, quotients in zip(self.channels, self._quotients, strict=True):
            if self._modulus <= each.prime:
                parts.append(elements)
                continue
            parts.append(np.empty(elements.shape, np.int32))
            size = elements.size
            threads.spread(residues.reduce, size, 2 * size, parts[-1].ravel(), elements.ravel(), each.prime, quotients)
        return parts

    def join(self, stacked: Array) -> Array:
        count = len(stacked)
        result: Array = np.empty(stacked.shape[1:], self._dtype)
        threads.spread(
            residues.combine, result.size, result.size * count * (count + 1) // 2,
            result.ravel(), stacked.reshape(count, -1), self._primes, self._radices, self._places, self._modulus,
        )  # fmt: skip
        return result
