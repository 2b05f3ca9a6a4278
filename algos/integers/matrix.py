"""A matrix over the integers or the rationals, kept as the way to build it over any prime field."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import isqrt
from typing import Any, NamedTuple

import flint
import numpy as np

from algos.fields import Field, finite_field
from algos.integers.remaindering import lift, primes, take_beyond
from algos.kernels import Array
from algos.structured.base import Structured
from algos.structured.detect import Dense, structured
from algos.structured.sparse import Entries

Recipe = Callable[..., Structured | Dense]


def reduce(field: Field, integers: Array) -> Array:
    return (integers % field.order).astype(field.dtype, order="C")


def norm(integers: Array) -> int:
    """Return an integer that is at least the Euclidean norm."""
    return isqrt(sum(entry * entry for entry in integers.ravel().tolist())) + 1


class Fractions(NamedTuple):
    numerators: Array
    denominator: int

    def modulo(self, field: Field) -> Array:
        residues = reduce(field, self.numerators)
        return residues if self.denominator == 1 else field.scale(pow(self.denominator, -1, field.order), residues)


@dataclass(frozen=True)
class IntegerMatrix:
    """The matrix A. It is an integer matrix B, divided by the denominator."""

    n: int
    # The recipe builds A from a field and from the operands modulo its prime.
    recipe: Recipe
    operands: tuple["Fractions | IntegerMatrix", ...]
    # This is at least the Euclidean norm of each row and each column of B.
    row_norm: int
    denominator: int = 1
    # These are the entries of B that are not zero, where they were given and may be few.
    entries: Entries | None = None
    # The characteristic polynomial of B is known to have no larger coefficient, which may beat Hadamard's bound.
    known_bound: int | None = None

    @property
    def coefficient_bound(self) -> int:
        """Bound the characteristic polynomial of B. A coefficient is a sum of minors, which Hadamard's bound covers."""
        return self.known_bound or int((1 + flint.fmpz(self.row_norm)) ** self.n)

    def primes(self) -> Iterator[int]:
        return (prime for prime in primes(self.n) if self.denominator % prime)

    def modulo(self, field: Field) -> Structured | Dense:
        return self.recipe(field, *(operand.modulo(field) for operand in self.operands))

    def images(self, bound: int) -> Iterator[Structured | Dense]:
        """Yield A modulo enough primes to determine integers up to `bound`."""
        return (self.modulo(finite_field(prime)) for prime in take_beyond(self.primes(), max(bound, 1)))

    def check_images(self, bound: int) -> None:
        """Build each image and drop it, so that the recipe can refuse its operands."""
        deque(self.images(bound), maxlen=0)

    def _numerators(self, function: Callable[[Any], Array], bound: int) -> Array:
        images = ((image.field, function(image)) for image in self.images(bound))
        return lift([(field.order, field.scale(self.denominator % field.order, values)) for field, values in images])

    def apply(self, vectors: Array) -> Array:
        """Return B v, for each row v of integers."""
        return self._numerators(lambda image: image.apply(reduce(image.field, vectors)), self.row_norm * norm(vectors))

    def to_dense(self) -> Array:
        """Return B."""
        return self._numerators(lambda image: image.to_dense(), self.row_norm)

    @property
    def transposed(self) -> "IntegerMatrix":
        return replace(
            self,
            recipe=_transpose,
            operands=(self,),
            entries=self.entries and (self.entries[1], self.entries[0], self.entries[2]),
        )

    def classify(self) -> tuple[str, int]:
        """Return the class and the displacement rank. No prime raises a rank, and few lower it.

        A minor of order rank + 1 is below Hadamard's bound, so if it vanishes modulo enough primes it is zero.
        """
        best, modulus = ("", -1), 1
        for prime in self.primes():
            image, modulus = structured(self.modulo(finite_field(prime))), modulus * prime
            best = max(best, (image.structure, image.displacement.rank), key=lambda pair: pair[1])
            if best[1] == self.n or modulus > (4 * self.row_norm) ** (best[1] + 1):
                break
        return best


def _transpose(field: Field, matrix: Structured | Dense) -> Structured | Dense:
    return matrix.transposed


def dense_row_norm(entries: Array) -> int:
    return max(norm(line) for lines in (entries, entries.T) for line in lines)


def sparse_row_norm(rows: Array, columns: Array, values: Array) -> int:
    """Bound the norms by sums of absolute values, which also holds where a position is given twice."""
    sums = np.zeros((2, int(max(rows.max(initial=0), columns.max(initial=0))) + 1), object)
    for line_sums, places in zip(sums, (rows, columns), strict=True):
        np.add.at(line_sums, places, abs(values.astype(object)))
    return int(sums.max()) + 1
