"""The arithmetic that every algorithm is written over."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from algos import meter, threads
from algos.fields.residues import Residues
from algos.kernels import Array, arrays, elimination, limbs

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
    # A multiply-add in a dense product takes about this many times as long as modulo a prime below 2^30.
    product_cost: float

    @property
    def is_field(self) -> bool:
        return True

    @abstractmethod
    def residues(self, points: int, terms: int) -> Residues:
        """Return the channels for a transform of `points` points, whose results are sums of up to `terms` products."""

    def channel_count(self, n: int) -> int:
        """Return the number of channels in a product of polynomials of length n."""
        return len(self.residues(2 * n, n).channels)

    def zeros(self, *shape: int) -> Array:
        return np.zeros(shape, self.dtype)

    def unit_vector(self, length: int, index: int) -> Array:
        """Return a unit vector, as a matrix of one row."""
        result = self.zeros(1, length)
        result[0, index % length] = self.one
        return result

    def identity(self, size: int) -> Array:
        result = self.zeros(size, size)
        result.reshape(-1)[:: size + 1] = self.one
        return result

    @cached_property
    def one(self) -> Any:
        return self.elements([1])[0]

    def elements(self, items: Sequence[Any]) -> Array:
        """Return an array of elements, each given as a Python integer or as an item of an array."""
        return limbs.packed(np.array([limbs.integer(item) for item in items], object), self.dtype)

    def integers(self, values: Array) -> Array:
        """Return the multiples of 1 by these integers."""
        modulus = self.order if self.degree == 1 else self.characteristic
        return limbs.packed(np.asarray((values if modulus < 2**63 else values.astype(object)) % modulus), self.dtype)

    def random(self, rng: np.random.Generator, *shape: int) -> Array:
        if self.order < 2**63:
            return rng.integers(0, self.order, shape).astype(self.dtype)
        # Numbers of as many bits as the order are drawn again until they are below it.
        size, count = self.dtype.itemsize, prod(shape)
        kept, top = np.empty((0, size), np.uint8), np.bytes_(self.order.to_bytes(size, "big"))
        mask = np.frombuffer((2 ** self.order.bit_length() - 1).to_bytes(size, "big"), np.uint8)
        while len(kept) < count:
            drawn = rng.integers(0, 256, (count - len(kept), size), np.uint8) & mask
            kept = np.concatenate([kept, drawn[drawn.view(f"S{size}")[:, 0] < top]])
        return np.ascontiguousarray(kept[:, ::-1]).view(self.dtype).reshape(shape)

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
        arrays.add_scaled(self.ring, result.ravel(), self.elements([scalar]), x.ravel())
        meter.count(x.size)
        return result

    def invert(self, scalar: int) -> int:
        meter.count(1)
        return limbs.integer(arrays.invert(self.ring, self.elements([scalar])))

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
        return reduced[:rank], pivots[:rank], limbs.integer(pivot_product)

    def determinant(self, matrix: Array) -> int:
        _, pivots, pivot_product = self._eliminate(matrix)
        return pivot_product if len(pivots) == len(matrix) else 0

    def inverse_matrix(self, matrix: Array) -> Array:
        """Return the inverse of a matrix that is known to be invertible."""
        size = len(matrix)
        return self._eliminate(np.hstack([matrix, self.identity(size)]))[0][:, size:].copy()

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
