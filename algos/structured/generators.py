"""Generators: a matrix of low rank, G H^T, held as two thin blocks."""

from typing import NamedTuple

import numpy as np

from algos.fields import Field
from algos.kernels import Array
from algos.polymat.arithmetic import resize


class Generators(NamedTuple):
    left: Array  # the columns of G, as rows
    right: Array  # the columns of H, as rows

    @property
    def rank(self) -> int:
        return len(self.left)

    def transposed(self) -> "Generators":
        return Generators(self.right, self.left)

    def negated(self, field: Field) -> "Generators":
        return Generators(field.negate(self.left), self.right)

    def times_reversal(self) -> "Generators":
        return Generators(self.left, self.right[:, ::-1])

    def compressed(self, field: Field) -> "Generators":
        """Return generators with as few columns as the rank of G H^T. Over a ring that is no field, nothing changes."""
        if not field.is_field:
            return self
        left, right = self
        for _ in range(2):
            indices, coordinates = field.row_basis(left)
            if len(indices) < len(left):
                left, right = left[indices], field.matmul(coordinates.T, right)
            left, right = right, left
        return Generators(left, right)


def summed(*terms: tuple[Array, Array]) -> Generators:
    """Return the generators of a sum."""
    return Generators(*(np.concatenate(side) for side in zip(*terms, strict=True)))


def down(vectors: Array) -> Array:
    """Return Z v, for each row v."""
    return resize(vectors, vectors.shape[-1], 1)


def up(vectors: Array) -> Array:
    """Return Z^T v, for each row v."""
    return resize(vectors, vectors.shape[-1], -1)
