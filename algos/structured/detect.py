"""Finding the structure of a dense matrix."""

from functools import cached_property

import numpy as np

from algos.errors import UnsupportedError
from algos.fields import Field
from algos.kernels import Array
from algos.structured import hankel, toeplitz, toeplitz_plus_hankel
from algos.structured.base import Structured, apply_operator
from algos.structured.generators import Generators, down

STRUCTURES = ("toeplitz-like", "hankel-like", "toeplitz+hankel-like")
MAX_DENSE_SIZE = 2**14
_FIRST_LIMIT = 32


def size_refusal(n: int) -> str | None:
    if n <= MAX_DENSE_SIZE:
        return None
    return f"a dense matrix is limited to n = {MAX_DENSE_SIZE:,}, and this has n = {n:,}"


def refuse_if_too_large(n: int) -> None:
    if reason := size_refusal(n):
        raise UnsupportedError(reason)


def displace(field: Field, dense: Array, structure: str) -> Array:
    if structure == "toeplitz-like":
        return field.subtract(dense, down(down(dense).T).T)
    if structure == "hankel-like":
        return field.subtract(down(dense.T).T, down(dense))
    return field.subtract(apply_operator(field, "U", dense.T).T, apply_operator(field, "U", dense))


class Dense:
    """A matrix with no useful structure. Its generators are found only if something asks for them."""

    description = "unstructured"

    def __init__(self, field: Field, entries: Array) -> None:
        self.field, self.n, self._entries = field, len(entries), entries

    def apply(self, vectors: Array) -> Array:
        return self.field.inner_products(vectors, self._entries)

    @property
    def transposed(self) -> "Dense":
        return Dense(self.field, np.ascontiguousarray(self._entries.T))

    def to_dense(self) -> Array:
        return self._entries.copy()

    def without_caches(self) -> "Dense":
        return Dense(self.field, self._entries)

    @cached_property
    def structured(self) -> Structured:
        found = _least_rank(self.field, self.to_dense(), STRUCTURES, self.n)
        assert found is not None
        return found


def structured(matrix: Structured | Dense) -> Structured:
    return matrix.structured if isinstance(matrix, Dense) else matrix


def from_dense(field: Field, dense: Array, structures: tuple[str, ...] = STRUCTURES) -> Structured | Dense:
    """Put the matrix in the class of least displacement rank. Of classes with equal ranks, the first is taken."""
    return _least_rank(field, dense, structures, max(_FIRST_LIMIT, len(dense) // 8)) or Dense(field, dense)


def _least_rank(field: Field, dense: Array, structures: tuple[str, ...], most: int) -> Structured | None:
    displacements = {structure: displace(field, dense, structure) for structure in structures}
    # A growing limit keeps a class of high rank from being eliminated in full when another has low rank.
    limit = _FIRST_LIMIT
    while True:
        bases = {structure: field.row_basis(matrix, limit) for structure, matrix in displacements.items()}
        structure = min(bases, key=lambda name: len(bases[name][0]))
        indices, coordinates = bases[structure]
        if len(indices) <= limit:
            break
        if limit >= most:
            return None
        limit = min(8 * limit, most)
    generators = Generators(np.ascontiguousarray(coordinates.T), displacements[structure][indices])
    return in_class(field, structure, generators, dense[None, :, 0].copy(), dense[None, :, -1].copy())


def in_class(field: Field, structure: str, generators: Generators, first: Array, last: Array) -> Structured:
    """Build the matrix from the generators of its displacement, and from its first and last columns."""
    if structure == "toeplitz-like":
        return toeplitz.from_generators(field, generators)
    if structure == "hankel-like":
        return hankel.from_generators(field, generators, last)
    return toeplitz_plus_hankel.from_generators(field, generators, first)
