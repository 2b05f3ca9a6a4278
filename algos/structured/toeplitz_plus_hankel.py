"""Toeplitz+Hankel-like matrices, U A - A U = G H^T. Each is a Toeplitz-like matrix plus a Hankel-like one."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from algos.errors import InputError
from algos.fields import Field
from algos.kernels import Array
from algos.polymat.arithmetic import product, resize
from algos.structured import toeplitz
from algos.structured.base import Compiled, Structured, apply_operator
from algos.structured.generators import Generators, down, summed
from algos.structured.hankel import HankelLike, commutator_with_u
from algos.structured.toeplitz import ToeplitzLike


class ToeplitzPlusHankelLike(Structured):
    structure = "toeplitz+hankel-like"
    operator = "U"

    def __init__(self, toeplitz_part: ToeplitzLike, hankel_part: HankelLike) -> None:
        super().__init__(toeplitz_part.field, toeplitz_part.n)
        self.toeplitz_part, self.hankel_part = toeplitz_part, hankel_part

    def expect(self, vectors: int) -> None:
        self.toeplitz_part.expect(vectors)
        self.hankel_part.expect(vectors)

    def apply(self, vectors: Array) -> Array:
        return self.field.add(self.toeplitz_part.apply(vectors), self.hankel_part.apply(vectors))

    @property
    def summands(self) -> tuple[int, ...]:
        return self.toeplitz_part.summands + self.hankel_part.summands

    def compiled_summands(self) -> list[Compiled]:
        return self.toeplitz_part.compiled_summands() + self.hankel_part.compiled_summands()

    @cached_property
    def transposed(self) -> "ToeplitzPlusHankelLike":
        return ToeplitzPlusHankelLike(self.toeplitz_part.transposed, self.hankel_part.transposed)

    @property
    def displacement(self) -> Generators:
        return self.commutator

    @cached_property
    def commutator(self) -> Generators:
        return summed(commutator_with_u(self.toeplitz_part), self.hankel_part.commutator).compressed(self.field)

    def over(self, field: Field, convert: Callable[[Array], Array]) -> "ToeplitzPlusHankelLike":
        return ToeplitzPlusHankelLike(self.toeplitz_part.over(field, convert), self.hankel_part.over(field, convert))

    def to_dense(self) -> Array:
        return self.field.add(self.toeplitz_part.to_dense(), self.hankel_part.to_dense())


def parts(matrix: Structured) -> tuple[ToeplitzLike | None, HankelLike | None]:
    if isinstance(matrix, ToeplitzPlusHankelLike):
        return matrix.toeplitz_part, matrix.hankel_part
    if isinstance(matrix, HankelLike):
        return None, matrix
    assert isinstance(matrix, ToeplitzLike)
    return matrix, None


def from_parts(toeplitz_part: ToeplitzLike | None, hankel_part: HankelLike | None) -> Structured:
    if toeplitz_part and hankel_part:
        return ToeplitzPlusHankelLike(toeplitz_part, hankel_part)
    only = toeplitz_part or hankel_part
    assert only is not None
    return only


def add(first: Structured, second: Structured) -> Structured:
    """Return the sum, in the smallest class that holds both."""
    (t1, h1), (t2, h2) = parts(first), parts(second)
    return from_parts(
        t1.plus(t2) if t1 and t2 else t1 or t2, HankelLike(h1.reflected.plus(h2.reflected)) if h1 and h2 else h1 or h2
    )


def reconstruct(field: Field, generators: Generators, first_column: Array) -> ToeplitzPlusHankelLike:
    """Build the matrix by Pan's formula, A = tau(c) - sum_j tau(g_j) L(Z h_j)^T.

    tau(v) is the polynomial in U with first column v. With t_k = v_k + v_(k+2) + ..., it is T(t) - J T(t'),
    for T(t) the symmetric Toeplitz matrix with first column t, and t'_k = t_(n+1-k).
    """
    n = first_column.shape[1]
    first = field.unit_vector(n, 0)
    symbols = field.alternate_suffix_sums(np.concatenate([first_column, field.negate(generators.left)]))
    triangles = np.concatenate([first, down(generators.right)])

    def sum_of_products(columns: Array) -> ToeplitzLike:
        """Return the sum of the T(t) L(k)^T. Its displacement is the sum of the t k^T, plus a first row."""
        tails = columns.copy()
        tails[:, 0] = field.zeros(1)
        row = product(field, tails[None], triangles[:, None], n)[0]
        return toeplitz.from_generators(field, summed((columns, triangles), (first, row)))

    reflected = field.negate(resize(symbols[:, ::-1], n, 2))
    return ToeplitzPlusHankelLike(sum_of_products(symbols), HankelLike(sum_of_products(reflected).flipped))


def from_generators(field: Field, generators: Generators, first_column: Array) -> ToeplitzPlusHankelLike:
    matrix = reconstruct(field, generators, first_column)
    # The formula satisfies every column of the equation but the last.
    last = field.unit_vector(matrix.n, -1)
    commuted = field.subtract(
        apply_operator(field, "U", matrix.apply(last)), matrix.apply(apply_operator(field, "U", last))
    )
    if not np.array_equal(commuted, field.matmul(generators.right[:, -1:].T, generators.left)):
        raise InputError("no matrix A has U A - A U = G H^T with this G, H and first column")
    return matrix
