"""Gauss-Jordan elimination, and the iterative approximant basis built on it."""

import numpy as np

from algos.kernels import Array
from algos.kernels.buffers import clear, copy
from algos.kernels.compiler import kernel, routine
from algos.kernels.rings import Ring, invert, multiply, negate
from algos.kernels.rows import add_combinations, add_multiple
from algos.kernels.vector import LANES

# Rows start on a whole vector of any CPU, so that the count of operations depends on none.
_ALIGNMENT = 16


@routine
def _eliminate(ring: Ring, matrix: Array, rows: int, columns: int, pivots: Array, spare: Array) -> tuple[int, int, int]:
    rank, determinant, work = 0, 1, 0
    for column in range(columns):
        found = rank
        while found < rows and matrix[found * columns + column] == 0:
            found += 1
        if found == rows:
            continue
        # Starting on a whole vector keeps each load in step with the store before it.
        start = column - column % _ALIGNMENT if matrix.itemsize == 4 else column
        length, pivot, top = columns - start, matrix[found * columns + column], rank * columns + start
        copy(spare, 0, matrix, found * columns + start, length)
        if found != rank:
            copy(matrix, found * columns + start, matrix, top, length)
            determinant = negate(ring, determinant)
        determinant = multiply(ring, determinant, pivot)
        clear(matrix, top, length)
        add_multiple(ring, matrix, top, invert(ring, pivot), spare, 0, length)
        work += length + 2
        for row in range(rows):
            entry = matrix[row * columns + column]
            if row != rank and entry != 0:
                add_multiple(ring, matrix, row * columns + start, negate(ring, entry), matrix, top, length)
                work += length
        pivots[rank] = column
        rank += 1
    return rank, determinant, work


@kernel
def reduce_rows(ring: Ring, matrix: Array, pivots: Array) -> tuple[int, int, int]:
    """Reduce the matrix to row echelon form in place.

    Return the rank, the signed product of the pivots, and the work.
    """
    rows, columns = matrix.shape
    return _eliminate(ring, matrix.reshape(matrix.size), rows, columns, pivots, np.empty(columns, matrix.dtype))


@routine
def _sort_by_degree(order: Array, degrees: Array) -> None:
    """Sort the rows by degree and then by index, by insertion."""
    for i in range(1, order.size):
        row = order[i]
        while i and (degrees[order[i - 1]], order[i - 1]) > (degrees[row], row):
            order[i] = order[i - 1]
            i -= 1
        order[i] = row


@kernel
def approximant_basis(ring: Ring, result: Array, series: Array, order: int, degrees: Array) -> tuple[int, int]:
    """Build a shifted minimal approximant basis one order at a time, and return its length and the work.

    The basis fills the start of the flat `result`. `degrees` holds the shift at first, and the shifted degrees at
    the end.

    At each order, the rows whose residuals depend on rows of smaller degree are cancelled by those, and the
    others are multiplied by x. Rows are never swapped or scaled, so the determinant is a power of x.
    """
    rows, columns, known = series.shape
    # Each row holds its residual, then its basis row, degree by degree. A product by x only moves an offset.
    stride = order * columns + (2 * order + 1) * rows + LANES
    store = np.zeros(rows * stride, series.dtype)
    residual_at, basis_at, lengths = (np.empty(rows, np.int64), np.empty(rows, np.int64), np.empty(rows, np.int64))
    ranking, pivots = np.empty(rows, np.int64), np.empty(rows, np.int64)
    for i in range(rows):
        residual_at[i], basis_at[i] = i * stride, i * stride + order * (columns + rows)
        ranking[i], lengths[i], store[basis_at[i] + i] = i, 1, 1
        for j in range(columns):
            for k in range(min(order, known)):
                store[i * stride + k * columns + j] = series[i, j, k]
    constant, spare = np.empty(columns * rows, series.dtype), np.empty(rows, series.dtype)
    factors = np.empty((rows, columns), series.dtype)
    sources, targets = np.empty((2, rows), np.int64), np.empty((2, rows), np.int64)
    work = 0
    for k in range(order):
        _sort_by_degree(ranking, degrees)
        for i in range(rows):
            for j in range(columns):
                constant[j * rows + i] = store[residual_at[ranking[i]] + k * columns + j]
        rank, _, effort = _eliminate(ring, constant, columns, rows, pivots, spare)
        seen, longest = 0, 0
        for i in range(rows):
            row = ranking[i]
            if seen < rank and pivots[seen] == i:
                sources[0, seen], sources[1, seen] = residual_at[row] + (k + 1) * columns, basis_at[row]
                longest, seen = max(longest, lengths[row]), seen + 1
                residual_at[row] -= columns
                basis_at[row] -= rows
                lengths[row] += 1
                degrees[row] += 1
            else:
                targets[0, i - seen], targets[1, i - seen] = (residual_at[row] + (k + 1) * columns, basis_at[row])
                lengths[row] = max(lengths[row], longest)
                for j in range(rank):
                    factors[i - seen, j] = negate(ring, constant[j * rows + i])
        work += effort
        for part in range(2):
            length = longest * rows if part else (order - k - 1) * columns
            add_combinations(ring, store, targets[part], rows - rank, factors, store, sources[part], rank, length)
            work += (rows - rank) * rank * length
    length = 1
    for i in range(rows):
        length = max(length, lengths[i])
    basis = result[: rows * rows * length].reshape(rows, rows, length)
    for i in range(rows):
        for j in range(rows):
            for k in range(length):
                basis[i, j, k] = store[basis_at[i] + k * rows + j]
    return length, work
