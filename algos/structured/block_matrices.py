"""Block Toeplitz and block Hankel matrices.

With b x b blocks, taking the indices in the order of their residues modulo b gives a b x b grid of Toeplitz or Hankel
matrices. That grid is similar to the matrix, and has a displacement rank of at most 2b.
"""

import numpy as np

from algos.fields import Field
from algos.kernels import Array
from algos.structured import toeplitz
from algos.structured.base import Structured
from algos.structured.detect import Dense, refuse_if_too_large
from algos.structured.generators import down, summed
from algos.structured.hankel import HankelLike
from algos.structured.toeplitz import ToeplitzLike


class Reordered(Dense):
    """The matrix that is `structured` once its indices are sorted by their residues modulo `block`."""

    def __init__(self, grid: Structured, block: int) -> None:
        self.field, self.n, self.block, self.structured = grid.field, grid.n, block, grid
        self.description = f"block {grid.structure}"
        self._places = np.arange(grid.n).reshape(block, -1).T.ravel()

    def apply(self, vectors: Array) -> Array:
        return self.structured.apply(np.ascontiguousarray(vectors[:, np.argsort(self._places)]))[:, self._places]

    @property
    def transposed(self) -> "Reordered":
        return Reordered(self.structured.transposed, self.block)

    def to_dense(self) -> Array:
        refuse_if_too_large(self.n)
        return self.structured.to_dense()[np.ix_(self._places, self._places)]

    def without_caches(self) -> "Reordered":
        return Reordered(self.structured.over(self.field, lambda entries: entries), self.block)


def _grid(field: Field, blocks: Array) -> ToeplitzLike:
    """Return the grid, whose displacement lies in the first row and the first column of each of its parts."""
    count, b = (len(blocks) + 1) // 2, blocks.shape[1]
    n, steps = count * b, np.arange(count)

    def lines(offsets: Array, axes: tuple[int, int, int]) -> Array:
        return blocks[offsets].transpose(axes).reshape(b, n)

    def after_shift(last: Array) -> Array:
        return down(np.concatenate([np.zeros_like(last[:1]), last[:-1]]))

    rows = field.subtract(lines(count - 1 - steps, (1, 2, 0)), after_shift(lines(2 * count - 2 - steps, (1, 2, 0))))
    columns = field.subtract(lines(count - 1 + steps, (2, 1, 0)), after_shift(lines(steps, (2, 1, 0))))
    units = field.zeros(b, n)
    units[np.arange(b), count * np.arange(b)], columns[:, ::count] = field.one, field.zeros(1)
    return toeplitz.from_generators(field, summed((units, rows), (columns, units)))


def block_toeplitz(field: Field, diagonals: Array) -> Reordered:
    """Block (i, j) is diagonals[count - 1 + i - j]."""
    return Reordered(_grid(field, diagonals), diagonals.shape[1])


def block_hankel(field: Field, antidiagonals: Array) -> Reordered:
    """Block (i, j) is antidiagonals[i + j]."""
    return Reordered(HankelLike(_grid(field, antidiagonals[:, :, ::-1])), antidiagonals.shape[1])
