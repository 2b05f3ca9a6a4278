"""What the algorithms need from a structured matrix."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import ClassVar, Literal, NamedTuple

import numpy as np

from algos import meter, threads
from algos.fields import Field
from algos.fields.residues import OwnRoots
from algos.kernels import Array, iteration
from algos.structured.generators import Generators, down, up

Operator = Literal["Z", "U"]
Symmetry = Literal["persymmetric", "symmetric"]

_RUN_WORDS = 1 << 16


class Compiled(NamedTuple):
    """A summand of a matrix, with the multiplications that it takes for each vector."""

    summand: iteration.Summand
    transforms: int
    # Each matrix product has the least dimension of its fixed factor, and its multiplications.
    products: tuple[tuple[int, int], ...] = ()


class Structured(ABC):
    """An n x n matrix, n >= 1, that is never changed once it is built."""

    structure: ClassVar[str]
    # This is the O for which O A - A O has low rank, in a class that also holds the identity.
    operator: ClassVar[Operator]
    # This is set if it is known that A^T = J A J, or that A^T = A.
    symmetry: Symmetry | None = None

    def __init__(self, field: Field, n: int) -> None:
        self.field, self.n = field, n

    @abstractmethod
    def apply(self, vectors: Array) -> Array:
        """Return A v, for each row v."""

    @abstractmethod
    def expect(self, vectors: int) -> None:
        """Say that about this many vectors will be applied, so that a longer preparation may pay."""

    @property
    @abstractmethod
    def transposed(self) -> "Structured": ...

    @property
    @abstractmethod
    def displacement(self) -> Generators:
        """Return generators of least rank, for the operator that defines the class."""

    @property
    @abstractmethod
    def commutator(self) -> Generators:
        """Return generators of O A - A O, where O is the class's `operator`."""

    @abstractmethod
    def over(self, field: Field, convert: Callable[[Array], Array]) -> "Structured":
        """Return the matrix built from the same data, converted to another field or ring."""

    @abstractmethod
    def to_dense(self) -> Array: ...

    @property
    @abstractmethod
    def summands(self) -> tuple[int, ...]:
        """Return the generator width of each Toeplitz-like product in `apply`, with 0 for a plain Toeplitz one."""

    @abstractmethod
    def compiled_summands(self) -> list[Compiled]:
        """Describe the product to the kernel that iterates it. The field must have its own roots."""

    def iterate(self, blocks: Array, *, adding: bool = False) -> None:
        """Store in each block, or add to it, the product of the block before it."""
        field, count = self.field, blocks.shape[1]
        self.expect(count)
        residues = field.residues(points := 4 * self.n + 32, 1)
        if not isinstance(residues, OwnRoots) or not 0 < count * self.n * threads.available() <= _RUN_WORDS:
            for k in range(1, len(blocks)):
                product = self.apply(blocks[k - 1])
                blocks[k] = field.add(blocks[k], product) if adding else product
            return
        parts = self.compiled_summands()
        summands = parts[0].summand, parts[-1].summand
        iteration.iterate(blocks, summands, len(parts), adding, *residues.channels[0].arguments(points))
        vectors = count * (len(blocks) - 1)
        for part in parts:
            meter.count(vectors * part.transforms)
            for least_dimension, multiplications in part.products:
                meter.count(vectors * multiplications, min(least_dimension, count))

    def krylov(self, vectors: Array, steps: int) -> Iterator[tuple[int, Array]]:
        """Yield A^k v for k <= steps, in runs (k, the blocks from k on).

        Each run starts with the block that ended the last one, and overwrites that run.
        """
        self.expect(len(vectors) * steps)
        run = max(1, min(steps, _RUN_WORDS // vectors.size))
        blocks = np.empty((run + 1, *vectors.shape), self.field.dtype)
        blocks[-1], follow = vectors, meter.follower()
        for k in range(0, max(steps, 1), run):
            blocks[0] = blocks[-1]
            current = blocks[: min(run, steps - k) + 1]
            self.iterate(current)
            follow(k + len(current) - 1, steps)
            yield k, current

    def powers(self, vectors: Array, count: int) -> Array:
        """Return A^i v for i < count, with the axes (i, v, entry)."""
        result = np.empty((count, *vectors.shape), vectors.dtype)
        for k, blocks in self.krylov(vectors, count - 1):
            result[k : k + len(blocks)] = blocks
        return result

    def column(self, index: int) -> Array:
        """Return the column, as a block of one vector."""
        return self.apply(self.field.unit_vector(self.n, index))

    def row(self, index: int) -> Array:
        return self.transposed.column(index)

    def mirror(self, vectors: Array) -> Array:
        """Return S v, for the S with A^T = S A S. The matrix must have a symmetry."""
        return vectors[..., ::-1] if self.symmetry == "persymmetric" else vectors


def apply_operator(field: Field, operator: Operator, vectors: Array) -> Array:
    return down(vectors) if operator == "Z" else field.add(down(vectors), up(vectors))


def oddly_extended(field: Field, vectors: Array, reach: int) -> Array:
    """Continue each row by `reach` entries at both ends, oddly about -1 and n. There U acts as z + 1/z does."""
    n, zero = vectors.shape[1], field.zeros(len(vectors), 1)
    if reach > n:
        period = np.concatenate([vectors, zero, field.negate(vectors[:, ::-1]), zero], axis=1)
        return period[:, np.arange(-reach, n + reach) % (2 * n + 2)]
    before, after = (field.negate(end[:, ::-1]) for end in (vectors[:, :reach], vectors[:, n - reach :]))
    return np.concatenate([before, zero, vectors, zero, after], axis=1)[:, 1:-1]


def columns_from_commutator(
    field: Field, operator: Operator, first_column: Array, commutator: Array, count: int
) -> Array:
    """Return the first columns of M, from M e_0 and the entries of D = O M - M O, column by column.

    For Z: c_(k+1) = Z c_k - D e_k. For U: c_(k+1) = U c_k - c_(k-1) - D e_k. Axis 0 of `commutator` and of
    the result counts columns, and the next axis rows; entries may be series along a further axis. If only
    the first rows are given, U spoils one more of the last rows in each column.
    """
    columns = field.zeros(count, *first_column.shape)
    columns[0] = first_column
    for k in range(count - 1):
        following = field.negate(commutator[k])
        following[1:] = field.add(following[1:], columns[k, :-1])
        if operator == "U":
            following[:-1] = field.add(following[:-1], columns[k, 1:])
            following = field.subtract(following, columns[k - 1]) if k else following
        columns[k + 1] = following
    return columns


def reversed_rows(vectors: Array) -> Array:
    return np.ascontiguousarray(vectors[:, ::-1])
