"""Hankel-like matrices, Z A - A Z^T = G H^T. Each is B J for a Toeplitz-like B."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from algos.errors import InputError
from algos.fields import Field
from algos.kernels import Array
from algos.structured import toeplitz
from algos.structured.base import Compiled, Structured, reversed_rows
from algos.structured.generators import Generators, down, summed, up
from algos.structured.toeplitz import Toeplitz, ToeplitzLike


class HankelLike(Structured):
    structure = "hankel-like"
    operator = "U"

    def __init__(self, reflected: ToeplitzLike) -> None:
        super().__init__(reflected.field, reflected.n)
        self.reflected = reflected
        self.symmetry = "symmetric" if isinstance(reflected, Toeplitz) else None

    def expect(self, vectors: int) -> None:
        self.reflected.expect(vectors)

    def apply(self, vectors: Array) -> Array:
        return self.reflected.apply(reversed_rows(vectors))

    @property
    def summands(self) -> tuple[int, ...]:
        return self.reflected.summands

    def compiled_summands(self) -> list[Compiled]:
        (part,) = self.reflected.compiled_summands()
        return [part._replace(summand=part.summand._replace(reverses=True))]

    def column(self, index: int) -> Array:
        return self.reflected.column((-1 - index) % self.n)

    @cached_property
    def transposed(self) -> "HankelLike":
        return self if self.symmetry else HankelLike(self.reflected.transposed.flipped)

    @cached_property
    def displacement(self) -> Generators:
        return self.reflected.commutator.times_reversal()

    @cached_property
    def commutator(self) -> Generators:
        return commutator_with_u(self.reflected).times_reversal().compressed(self.field)

    @property
    def has_separate_halves(self) -> bool:
        """Tell whether `commutator` is the generators of Z A - A Z^T followed by those of Z^T A - A Z."""
        return self.commutator.rank == self.displacement.rank + self.reflected.transposed.commutator.rank

    def over(self, field: Field, convert: Callable[[Array], Array]) -> "HankelLike":
        return HankelLike(self.reflected.over(field, convert))

    def to_dense(self) -> Array:
        return reversed_rows(self.reflected.to_dense())

    def times(self, other: "HankelLike") -> ToeplitzLike:
        """Return the product of two Hankel-like matrices, which is Toeplitz-like of rank at most alpha + beta + 1."""
        field, (g_a, h_a), (g_b, h_b) = self.field, self.displacement, other.displacement
        crossed = field.matmul(field.inner_products(h_a, g_b), h_b)
        terms = (
            (g_a, field.subtract(crossed, other.transposed.apply(up(h_a)))),
            (self.apply(up(g_b)), h_b),
            (self.column(-1), other.row(-1)),
        )
        return toeplitz.from_generators(field, summed(*terms))

    def power(self, exponent: int) -> ToeplitzLike:
        """Return the power, which is Toeplitz-like. The exponent must be even."""
        return self.times(self).power(exponent // 2)


def commutator_with_u(matrix: ToeplitzLike) -> Generators:
    """Return generators of U B - B U, which is (Z B - B Z) - (Z B^T - B^T Z)^T."""
    return summed(matrix.commutator, matrix.transposed.commutator.transposed().negated(matrix.field))


def from_generators(field: Field, generators: Generators, last_column: Array) -> HankelLike:
    """Build the matrix, and refuse generators that belong to none.

    The last column is needed because every Hankel matrix that is zero above its antidiagonal has displacement 0.
    """
    matrix = HankelLike(toeplitz.from_commutator(field, generators.times_reversal(), last_column))
    # The construction uses every column of the equation but the first.
    if not np.array_equal(down(matrix.column(0)), field.matmul(generators.right[:, :1].T, generators.left)):
        raise InputError("no matrix A has Z A - A Z^T = G H^T with this G, H and last column")
    return matrix
