"""Cubic algorithms on a dense square matrix. Each also returns the multiplications it did."""

import numpy as np

from algos.kernels import Array
from algos.kernels.buffers import clear, copy
from algos.kernels.compiler import kernel
from algos.kernels.rings import Ring, add, invert, multiply, negate
from algos.kernels.rows import add_multiple, dot


@kernel
def to_hessenberg(ring: Ring, matrix: Array) -> int:
    """Make the matrix upper Hessenberg by elementary similarities, in place."""
    n = matrix.shape[0]
    flat, factors = matrix.reshape(n * n), np.zeros(n, matrix.dtype)
    work = 0
    for j in range(n - 2):
        below = j + 1
        found = below
        while found < n and matrix[found, j] == 0:
            found += 1
        if found == n:
            continue
        if found != below:
            for k in range(n):
                matrix[found, k], matrix[below, k] = matrix[below, k], matrix[found, k]
            for k in range(n):
                matrix[k, found], matrix[k, below] = matrix[k, below], matrix[k, found]
        reciprocal, rest = invert(ring, matrix[below, j]), n - j - 2
        for i in range(j + 2, n):
            factors[i] = multiply(ring, matrix[i, j], reciprocal)
        # This starts below the pivot row and ends with it, so that it changes only after its last use.
        for done in range(n):
            i = (below + 1 + done) % n
            if i > below:
                add_multiple(ring, flat, i * n + j, negate(ring, factors[i]), flat, below * n + j, n - j)
            matrix[i, below] = add(ring, matrix[i, below], dot(ring, flat, i * n + j + 2, factors, j + 2, rest))
        work += 1 + rest * (1 + n - j + n)
    return work


@kernel
def hessenberg_charpoly(ring: Ring, result: Array, matrix: Array) -> int:
    """Expand the leading minors of xI - H along their last columns."""
    n = matrix.shape[0]
    width = n + 1
    minors = np.zeros(width * width, matrix.dtype)
    minors[0] = 1
    work = 0
    for k in range(n):
        copy(minors, (k + 1) * width + 1, minors, k * width, k + 1)
        i, chain = k, 1
        while i >= 0 and chain != 0:
            scale = negate(ring, multiply(ring, chain, matrix[i, k]))
            add_multiple(ring, minors, (k + 1) * width, scale, minors, i * width, i + 1)
            chain = multiply(ring, chain, matrix[i, i - 1]) if i else 0
            work += i + 3
            i -= 1
    copy(result, 0, minors, n * width, width)
    return work


@kernel
def extend_krylov_basis(
    ring: Ring, polynomial: Array, matrix: Array, start: Array, basis: Array, pivots: Array, rank: int
) -> tuple[int, int]:
    """Add v, Av, A^2 v, ... to an echelon basis of an invariant subspace, until one depends on the rest.

    It stores the minimal polynomial of v modulo that subspace, and returns its degree.
    The basis has `rank` rows, each with a leading
    one in its column `pivots[i]`.
    """
    n = matrix.shape[0]
    flat, echelon = matrix.reshape(n * n), basis.reshape(n * n)
    power, following, reduced = start.copy(), start.copy(), start.copy()
    # Row d holds the coordinates of A^d v on the new basis rows.
    coordinates = np.empty((n - rank + 1) * (n - rank + 2) // 2, matrix.dtype)
    degree, work = 0, 0
    while True:
        at = degree * (degree + 1) // 2
        copy(reduced, 0, power, 0, n)
        for i in range(rank + degree):
            column = pivots[i]
            entry = reduced[column]
            if i >= rank:
                coordinates[at + i - rank] = entry
            if entry != 0:
                add_multiple(ring, reduced, column, negate(ring, entry), echelon, i * n + column, n - column)
                work += n - column
        column = 0
        while column < n and reduced[column] == 0:
            column += 1
        if column == n:
            break
        pivots[rank + degree], coordinates[at + degree] = column, invert(ring, reduced[column])
        clear(echelon, (rank + degree) * n, n)
        add_multiple(ring, echelon, (rank + degree) * n, coordinates[at + degree], reduced, 0, n)
        for i in range(n):
            following[i] = dot(ring, flat, i * n, power, 0, n)
        power, following = following, power
        degree, work = degree + 1, work + n * n + n + 1
    polynomial[degree] = 1
    for d in range(degree - 1, -1, -1):
        row = d * (d + 1) // 2
        polynomial[d] = negate(ring, multiply(ring, coordinates[at + d], coordinates[row + d]))
        add_multiple(ring, coordinates, at, polynomial[d], coordinates, row, d)
    return degree, work + degree * (degree + 1) // 2
