"""Toeplitz-like matrices, A - Z A Z^T = G H^T, and the Toeplitz matrices among them."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from algos.fields import Field, Spectrum, Transform, transform
from algos.kernels import Array
from algos.structured.base import Compiled, Structured
from algos.structured.blocked import BlockedProduct, cheapest_blocking
from algos.structured.generators import Generators, down, summed, up


class ToeplitzLike(Structured):
    structure = "toeplitz-like"
    operator = "Z"

    def __init__(self, field: Field, generators: Generators) -> None:
        super().__init__(field, generators.left.shape[1])
        self.generators = generators
        self._blocked: BlockedProduct | None = None
        self._expected = 0

    def expect(self, vectors: int) -> None:
        if vectors > self._expected:
            self._expected, block = vectors, cheapest_blocking(self.n, self.generators.rank, vectors).block
            if self._blocked is None or block < self._blocked.block:
                self._blocked = BlockedProduct(self.field, self.generators, block)

    def apply(self, vectors: Array) -> Array:
        if not len(vectors):
            return vectors
        self.expect(len(vectors))
        assert self._blocked is not None
        return self._blocked.apply(vectors)

    @property
    def summands(self) -> tuple[int, ...]:
        return (self.generators.rank,)

    def compiled_summands(self) -> list[Compiled]:
        assert self._blocked is not None
        return [self._blocked.compiled()]

    def column(self, index: int) -> Array:
        if index == 0:
            return self.field.matmul(self.generators.right[:, :1].T, self.generators.left)
        return super().column(index)

    @cached_property
    def transposed(self) -> "ToeplitzLike":
        return ToeplitzLike(self.field, self.generators.transposed())

    @cached_property
    def flipped(self) -> "ToeplitzLike":
        """Return J A J. Its displacement is that of A moved up and left, and A's last row and column."""
        field, (left, right) = self.field, self.generators
        last, last_row = field.unit_vector(self.n, -1), self.row(-1).copy()
        last_row[0, -1:] = field.zeros(1)
        terms = summed((field.negate(up(left)), up(right)), (self.column(-1), last), (last, last_row))
        return from_generators(field, Generators(terms.left[:, ::-1], terms.right[:, ::-1]))

    @cached_property
    def displacement(self) -> Generators:
        return self.generators.compressed(self.field)

    @cached_property
    def commutator(self) -> Generators:
        field, (left, right) = self.field, self.generators
        last_column = down(self.column(-1)), field.unit_vector(self.n, -1)
        return summed(last_column, (field.negate(left), up(right))).compressed(field)

    def over(self, field: Field, convert: Callable[[Array], Array]) -> "ToeplitzLike":
        return ToeplitzLike(field, Generators(*map(convert, self.generators)))

    def to_dense(self) -> Array:
        dense = self.field.matmul(self.generators.left.T, self.generators.right)
        for i in range(1, self.n):
            dense[i, 1:] = self.field.add(dense[i, 1:], dense[i - 1, :-1])
        return dense

    def plus(self, other: "ToeplitzLike") -> "ToeplitzLike":
        return from_generators(self.field, summed(self.generators, other.generators))

    def times(self, other: "ToeplitzLike") -> "ToeplitzLike":
        """Return the product of two Toeplitz-like matrices, of displacement rank at most alpha + beta + 1."""
        field, (g_a, h_a), (g_b, h_b) = self.field, self.generators, other.generators
        last = field.unit_vector(self.n, -1)
        columns = down(self.apply(np.concatenate([up(g_b), last])))
        rows = down(other.transposed.apply(np.concatenate([up(h_a), last])))
        crossed = field.matmul(field.inner_products(h_a, g_b), h_b)
        terms = ((g_a, field.add(rows[:-1], crossed)), (columns[:-1], h_b), (field.negate(columns[-1:]), rows[-1:]))
        return from_generators(field, summed(*terms))

    def power(self, exponent: int) -> "ToeplitzLike":
        """Return the power by repeated squaring. The exponent must be at least 1."""
        result = self
        for bit in f"{exponent:b}"[1:]:
            result = result.times(result)
            if bit == "1":
                result = result.times(self)
        return result


class Toeplitz(ToeplitzLike):
    """Entry (i, j) is diagonals[n - 1 + i - j]."""

    symmetry = "persymmetric"

    def __init__(self, field: Field, diagonals: Array) -> None:
        n = (len(diagonals) + 1) // 2
        self.diagonals = np.ascontiguousarray(diagonals)
        first, row = field.unit_vector(n, 0), diagonals[None, n - 1 :: -1].copy()
        row[0, :1] = field.zeros(1)
        super().__init__(field, summed((diagonals[None, n - 1 :], first), (first, row)))

    @cached_property
    def _symbol(self) -> tuple[Transform, Spectrum]:
        plan = transform(self.field, len(self.diagonals), self.n)
        return plan, plan.window(self.diagonals, len(self.diagonals))

    def expect(self, vectors: int) -> None:
        _ = self._symbol

    def apply(self, vectors: Array) -> Array:
        plan, symbol = self._symbol
        return plan.convolve(vectors, symbol, self.n)

    @property
    def summands(self) -> tuple[int, ...]:
        return (0,)

    def compiled_summands(self) -> list[Compiled]:
        plan, symbol = self._symbol
        return [Compiled(*plan.convolution_summand(symbol, self.n))]

    def column(self, index: int) -> Array:
        start = self.n - 1 - index % self.n
        return self.diagonals[None, start : start + self.n]

    @cached_property
    def transposed(self) -> "Toeplitz":
        return Toeplitz(self.field, self.diagonals[::-1])

    @cached_property
    def flipped(self) -> "Toeplitz":
        return self.transposed

    def over(self, field: Field, convert: Callable[[Array], Array]) -> "Toeplitz":
        return Toeplitz(field, convert(self.diagonals))

    def to_dense(self) -> Array:
        return np.lib.stride_tricks.sliding_window_view(self.diagonals, self.n)[:, ::-1].copy()


def from_generators(field: Field, generators: Generators) -> ToeplitzLike:
    """Build the matrix with compressed generators, and as a `Toeplitz` if that is what they describe."""
    generators = generators.compressed(field)
    matrix = ToeplitzLike(field, generators)
    if generators.rank > 2 or Generators(generators.left[:, 1:], generators.right[:, 1:]).compressed(field).rank:
        return matrix
    return Toeplitz(field, np.concatenate([matrix.row(0)[0, :0:-1], matrix.column(0)[0]]))


def from_commutator(field: Field, commutator: Generators, first_column: Array) -> ToeplitzLike:
    """Return the matrix with Z A - A Z = G H^T in all columns but the last, and with this first column."""
    first = field.unit_vector(first_column.shape[1], 0)
    return from_generators(
        field, summed((first_column, first), (field.negate(commutator.left), down(commutator.right)))
    )


def lower_triangular(field: Field, column: Array) -> Toeplitz:
    return Toeplitz(field, np.concatenate([field.zeros(len(column) - 1), column]))
