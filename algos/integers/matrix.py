"""An integer matrix, kept as the way to build it over any prime field."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import isqrt
from typing import Any

import numpy as np

from algos.fields import Field, finite_field
from algos.integers.remaindering import lift, primes, take_beyond
from algos.kernels import Array
from algos.structured.base import Structured
from algos.structured.detect import Dense, from_dense, structured

Recipe = Callable[..., Structured | Dense]


def reduce(field: Field, integers: Array) -> Array:
    return (integers % field.order).astype(field.dtype, order="C")


def norm(integers: Array) -> int:
    """Return an integer that is at least the Euclidean norm."""
    return isqrt(sum(entry * entry for entry in integers.ravel().tolist())) + 1


@dataclass(frozen=True)
class IntegerMatrix:
    n: int
    recipe: Recipe  # from a field and the operands modulo its prime
    operands: tuple["Array | IntegerMatrix", ...]
    row_norm: int  # at least the Euclidean norm of each row and each column

    def modulo(self, prime: int) -> Structured | Dense:
        field = finite_field(prime)
        operands = (x.modulo(prime) if isinstance(x, IntegerMatrix) else reduce(field, x) for x in self.operands)
        return self.recipe(field, *operands)

    def images(self, bound: int) -> Iterator[Structured | Dense]:
        """Yield the matrix modulo enough primes to determine integers up to `bound`."""
        return map(self.modulo, take_beyond(primes(self.n), max(bound, 1)))

    def check_images(self, bound: int) -> None:
        """Build each image and drop it, so that the recipe can refuse its operands."""
        deque(self.images(bound), maxlen=0)

    def _exactly(self, function: Callable[[Any], Array], bound: int) -> Array:
        return lift([(image.field.order, function(image)) for image in self.images(bound)])

    def apply(self, vectors: Array) -> Array:
        return self._exactly(lambda image: image.apply(reduce(image.field, vectors)), self.row_norm * norm(vectors))

    def to_dense(self) -> Array:
        return self._exactly(lambda image: image.to_dense(), self.row_norm)

    @property
    def transposed(self) -> "IntegerMatrix":
        return IntegerMatrix(self.n, _transpose, (self,), self.row_norm)

    def classify(self) -> tuple[str, int]:
        """Return the class and the displacement rank. No prime raises a rank, and few lower it.

        A minor of order rank + 1 is below Hadamard's bound, so if it vanishes modulo enough primes it is zero.
        """
        best, modulus = ("", -1), 1
        for prime in primes(self.n):
            image = structured(self.modulo(prime))
            best, modulus = (
                max(best, (image.structure, image.displacement.rank), key=lambda pair: pair[1]),
                modulus * prime,
            )
            if best[1] == self.n or modulus > (4 * self.row_norm) ** (best[1] + 1):
                break
        return best


def _transpose(field: Field, matrix: Structured | Dense) -> Structured | Dense:
    return matrix.transposed


def from_entries(entries: Array) -> IntegerMatrix:
    row_norm = max(norm(line) for lines in (entries, entries.T) for line in lines)
    return IntegerMatrix(len(entries), from_dense, (np.ascontiguousarray(entries),), row_norm)
