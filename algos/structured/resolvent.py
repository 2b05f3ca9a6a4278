"""The m x m corner of R = (I - xA)^-1 modulo x^terms, without the rest of it."""

from typing import NamedTuple

import numpy as np

from algos import threads
from algos.fields import Field
from algos.kernels import Array
from algos.polymat.arithmetic import product, resize
from algos.structured.base import Operator, Structured, columns_from_commutator
from algos.structured.schur import Pencil

_CORNER_WORDS = 1 << 24


class Cropped(NamedTuple):
    """The first rows of generators of O R - R O and of R e_0, with the axes (column, row, term)."""

    left: Array
    right: Array
    first_column: Array


def rows_needed(operator: Operator, n: int, m: int) -> int:
    """Return the number of rows that give m columns.

    U reaches one row further down at each column, so m columns need 2m - 1 rows.
    """
    return m if operator == "Z" else min(2 * m - 1, n)


def _krylov_ends(matrix: Structured, vectors: Array, rows: int, terms: int) -> Array:
    """Return the first `rows` entries of A^k v and then the last, with the axes (vector, entry, k)."""
    matrix.expect(len(vectors) * terms)

    def iterate(bounds: tuple[int, int]) -> Array:
        ends = matrix.field.zeros(terms, bounds[1] - bounds[0], 2 * rows)
        for k, blocks in matrix.krylov(vectors[slice(*bounds)], terms - 1):
            run = ends[k : k + len(blocks)]
            run[..., :rows], run[..., rows:] = blocks[..., :rows], blocks[..., -rows:]
        return ends

    shares = threads.each(iterate, threads.ranges(len(vectors), threads.available()))
    return np.concatenate(shares, axis=1).transpose(1, 2, 0)


def _sequences(matrix: Structured, vectors: Array, rows: int, terms: int) -> Array:
    """Return the same as `_krylov_ends`, but iterate only on a basis of the vectors."""
    field = matrix.field
    indices, coordinates = field.row_basis(vectors)
    if not len(indices):
        return field.zeros(len(vectors), 2 * rows, terms)
    ends = _krylov_ends(matrix, vectors[indices], rows, terms)
    return field.matmul(coordinates, ends.reshape(len(indices), -1)).reshape(len(vectors), 2 * rows, terms)


def by_lifting(matrix: Structured, m: int, terms: int) -> Cropped:
    """Find the generators of R from Krylov sequences.

    If O A - A O = G H^T then O R - R O = x (R G)(R^T H)^T, and R G is the Krylov sequence of G.
    """
    field, rows, (g, h) = matrix.field, rows_needed(matrix.operator, matrix.n, m), matrix.commutator
    columns = np.concatenate([field.unit_vector(matrix.n, 0), g])
    if matrix.symmetry:
        # R^T H = S R S H, and S H lies in the span of the columns, so it costs nothing.
        ends = _sequences(matrix, np.concatenate([columns, matrix.mirror(h)]), rows, terms)
        right = ends[len(columns) :, ::-1] if matrix.symmetry == "persymmetric" else ends[len(columns) :]
    else:
        ends, right = _sequences(matrix, columns, rows, terms), _sequences(matrix.transposed, h, rows, terms)
    return Cropped(resize(ends[1 : len(columns), :rows], terms, 1), right[:, :m], ends[0, :rows])


def by_divide_and_conquer(matrix: Structured, m: int, terms: int) -> Cropped:
    """Invert I - xA over K[x] / (x^terms), and crop the generators."""
    field, rows = matrix.field, rows_needed(matrix.operator, matrix.n, m)
    left, right, first_column = Pencil(matrix).resolvent(terms)
    if first_column is not None:
        return Cropped(left[:, :rows], right[:, :m], first_column[:rows])
    # R - Z R Z^T = E F^T gives R e_0 = E F^T e_0, and Z R - R Z = -E (Z^T F)^T in all columns but the last.
    first_column = product(field, right[None, :, 0], left[:, :m], terms)[0]
    return Cropped(field.negate(left[:, :m]), right[:, 1:m], first_column)


def corner(field: Field, operator: Operator, cropped: Cropped, m: int) -> Array:
    """Return the dense corner, as a polynomial matrix."""
    left, right, first_column = cropped
    rows, terms = first_column.shape
    commutator = field.zeros(m - 1, rows, terms)
    step = max(1, _CORNER_WORDS // (rows * terms))
    for k in range(0, m - 1 if len(left) else 0, step):
        stop = min(k + step, m - 1)
        commutator[k:stop] = product(field, right[:, k:stop].swapaxes(0, 1), left, terms)
    return columns_from_commutator(field, operator, first_column, commutator, m)[:, :m].swapaxes(0, 1)
