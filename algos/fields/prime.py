"""Prime fields, and the rings of integers modulo a prime power that lift them."""

from functools import lru_cache

import numpy as np

from algos.fields.base import Field
from algos.fields.residues import OwnRoots, Remainders, Residues, primes_needed
from algos.kernels import big, lanes, rings

NARROW_LIMIT, WIDE_LIMIT = 2**31, 2**62


class IntegersModulo(Field):
    """The integers modulo prime^exponent. Only with exponent 1 may one eliminate."""

    def __init__(self, prime: int, exponent: int = 1) -> None:
        self.characteristic, self.degree = prime, 1
        self.order = modulus = prime**exponent
        if modulus < NARROW_LIMIT:
            self.dtype, self.ring = np.int32, lanes.narrow_ring(modulus)
            self.product_cost = 1
        elif modulus < WIDE_LIMIT:
            self.dtype, self.ring = np.int64, rings.wide_ring(modulus)
            self.product_cost = 7
        else:
            self.ring = big.big_ring(modulus)
            self.dtype = self.ring.constants.dtype
            self.product_cost = 11 * (self.dtype.itemsize // 8) ** 2
        self._residues: dict[int, Residues] = {}

    def __repr__(self) -> str:
        return f"GF({self.order})" if self.is_field else f"Z/{self.order}"

    @property
    def is_field(self) -> bool:
        return self.order == self.characteristic

    def has_roots(self, points: int) -> bool:
        """Tell whether a transform of this many points runs in the field itself."""
        return self.is_field and self.order < NARROW_LIMIT and (self.order - 1) % (1 << (points - 1).bit_length()) == 0

    def residues(self, points: int, terms: int) -> Residues:
        return self.remainders(0 if self.has_roots(points) else primes_needed(terms * (self.order - 1) ** 2))

    def remainders(self, count: int) -> Residues:
        """Return the residues modulo `count` transform primes. If `count` is 0, the field uses its own roots."""
        if count not in self._residues:
            self._residues[count] = (
                Remainders(self.order, self.ring, self.dtype, count) if count else OwnRoots(self.order)
            )
        return self._residues[count]


@lru_cache(maxsize=128)
def prime_field(prime: int) -> IntegersModulo:
    return IntegersModulo(prime)
