"""The arithmetic that every algorithm is written over."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from algos import meter, threads
from algos.fields.residues import Residues
from algos.kernels import Array, arrays, elimination

# From this many rows on both sides, a transposed copy and tiled products beat separate dot products.
_MIN_TILED_ROWS = 48
_FIRST_SAMPLE = 48


class Field(ABC):
    """Operations take arrays of `dtype` with reduced entries, and leave their arguments alone."""

    order: int
    characteristic: int
    degree: int
    dtype: Any
    ring: Any  # what the kernels take

    @property
    def is_field(self) -> bool:
        return True

    @abstractmethod
    def residues(self, points: int, terms: int) -> Residues:
        """Return the channels for a transform of `points` points, whose results are sums of up to `terms` products."""

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, self.dtype)

    def unit_vector(self, length: int, index: int) -> Array:
        """Return a unit vector, as a matrix of one row."""
        return np.eye(1, length, index % length, dtype=self.dtype)

    def integers(self, values: Array) -> Array:
        """Return the multiples of 1 by these integers."""
        return (values % (self.order if self.degree == 1 else self.characteristic)).astype(self.dtype)

    def random(self, rng: np.random.Generator, *shape: int) -> Array:
        return rng.integers(0, self.order, shape).astype(self.dtype)

    def _elementwise(self, kernel: Callable[..., None], x: Array, y: Array) -> Array:
        if x.shape != y.shape:
            x, y = (operand.copy() for operand in np.broadcast_arrays(x, y))
        result = np.empty(x.shape, self.dtype)
        kernel(self.ring, result.ravel(), x.ravel(), y.ravel())
        return result

    def add(self, x: Array, y: Array) -> Array:
        return self._elementwise(arrays.add, x, y)

    def subtract(self, x: Array, y: Array) -> Array:
        return self._elementwise(arrays.subtract, x, y)

    def negate(self, x: Array) -> Array:
        return self.subtract(self.zeros(*x.shape), x)

    def multiply(self, x: Array, y: Array) -> Array:
        result = self._elementwise(arrays.multiply, x, y)
        meter.count(result.size)
        return result

    def scale(self, scalar: int, x: Array) -> Array:
        result = self.zeros(*x.shape)
        arrays.add_scaled(self.ring, result.ravel(), int(scalar), x.ravel())
        meter.count(x.size)
        return result

    def invert(self, scalar: int) -> int:
        meter.count(1)
        return arrays.invert(self.ring, int(scalar))

    def product(self, x: Array) -> Array:
        """Return the product along the last axis."""
        while x.shape[-1] > 1:
            half = x.shape[-1] // 2
            x = np.concatenate([self.multiply(x[..., :half], x[..., half : 2 * half]), x[..., 2 * half :]], axis=-1)
        return x[..., 0]

    def alternate_suffix_sums(self, rows: Array) -> Array:
        """Return rows whose entry k is the sum of the given row's entries k, k + 2, k + 4, and so on."""
        result = rows.copy()
        arrays.alternate_suffix_sums(self.ring, result)
        return result

    def matmul(self, left: Array, right: Array) -> Array:
        result = self.zeros(len(left), right.shape[1])
        operands = np.ascontiguousarray(left), np.ascontiguousarray(right)
        columns = right.shape[1]
        work, least = left.size * columns, min(*left.shape, columns)
        threads.spread(arrays.add_product, columns, work, self.ring, result, *operands, least_dimension=least)
        return result

    def inner_products(self, left: Array, right: Array) -> Array:
        """Return left right^T, for two matrices or two equal batches of them."""
        if left.ndim == 2:
            return self.inner_products(left[None], right[None])[0]
        batch, rows, columns = len(left), left.shape[1], right.shape[1]
        if min(rows, columns) >= _MIN_TILED_ROWS:
            return np.stack([self.matmul(x, y.T) for x, y in zip(left, right, strict=True)])
        result = self.zeros(batch, rows, columns)
        operands = np.ascontiguousarray(left), np.ascontiguousarray(right)
        work, least = left.size * columns, min(rows, columns, left.shape[2])
        threads.spread(arrays.add_inner_products, batch, work, self.ring, result, *operands, least_dimension=least)
        return result

    def _eliminate(self, matrix: Array) -> tuple[Array, Array, int]:
        reduced, pivots = matrix.copy(), np.empty(len(matrix), np.int64)
        rank, pivot_product, work = elimination.reduce_rows(self.ring, reduced, pivots)
        meter.count(work, rank)
        return reduced[:rank], pivots[:rank], pivot_product

    def determinant(self, matrix: Array) -> int:
        _, pivots, pivot_product = self._eliminate(matrix)
        return pivot_product if len(pivots) == len(matrix) else 0

    def inverse_matrix(self, matrix: Array) -> Array:
        """Return the inverse of a matrix that is known to be invertible."""
        size = len(matrix)
        return self._eliminate(np.hstack([matrix, np.eye(size, dtype=self.dtype)]))[0][:, size:].copy()

    def row_basis(self, matrix: Array, limit: int | None = None) -> tuple[Array, Array]:
        """Return indices of independent rows, and coordinates such that matrix = coordinates @ matrix[indices].

        It eliminates on a sample of the columns, and checks the relations found on all of them. Once it has
        found more than `limit` independent rows it stops, and the coordinates mean nothing.
        """
        rows, columns = matrix.shape
        sample = np.arange(min(columns, _FIRST_SAMPLE if limit is not None else rows + _FIRST_SAMPLE // 4))
        while True:
            reduced, indices, _ = self._eliminate(matrix[:, sample].T)
            coordinates = reduced.T
            if len(indices) == rows or len(sample) == columns or (limit is not None and len(indices) > limit):
                return indices, coordinates
            others = np.ones(rows, bool)
            others[indices] = False
            missed = (self.matmul(coordinates[others], matrix[indices]) != matrix[others]).any(axis=0).nonzero()[0]
            if not len(missed):
                return indices, coordinates
            # Evenly spaced, since the structure of a generator often sits at its two ends.
            picks = np.linspace(0, len(missed) - 1, min(len(missed), len(sample) + 1)).astype(int)
            sample = np.concatenate([sample, missed[picks]])
