"""The m x m corner of R = (I - xA)^-1 modulo x^terms, without the rest of it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algos import meter, threads
from algos.fields import Field
from algos.kernels import Array
from algos.polymat import bivariate
from algos.polymat.arithmetic import product, resize
from algos.structured import lags
from algos.structured.base import Operator, Structured, columns_from_commutator
from algos.structured.blocked import CALL_COST, TRANSFORM_COST, work_per_vector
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


def _observed(matrix: Structured, vectors: Array, terms: int, observe: Callable[[Array], Array]) -> Array:
    """Return a linear function of each A^k v, with the axes (vector, value, k). Only a basis of the v is iterated."""
    field, (indices, coordinates) = matrix.field, matrix.field.row_basis(vectors)
    basis = vectors[indices] if len(indices) else vectors[:1]
    matrix.expect(len(basis) * terms)

    def iterate(bounds: tuple[int, int]) -> Array:
        runs = []
        for k, blocks in matrix.krylov(basis[slice(*bounds)], terms - 1):
            new = blocks[1:] if k else blocks
            runs.append(observe(new.reshape(-1, matrix.n)).reshape(*new.shape[:2], -1))
        return np.concatenate(runs)

    values = np.concatenate(threads.each(iterate, threads.ranges(len(basis), threads.available())), axis=1)
    combined = field.matmul(resize(coordinates, len(basis)), values.transpose(1, 2, 0).reshape(len(basis), -1))
    return combined.reshape(len(vectors), -1, terms)


def one_sided_work(n: int, operator: Operator, width: int, m: int, terms: int) -> float:
    """Return the multiply-adds of finding H^T R from R G, for generators of this width."""
    pair = lags.cheapest(n, operator, m)[0] + (2 * m * m if operator == "U" else 0)
    return terms * ((width + 1) * (width * pair + TRANSFORM_COST * n) + m * width**2 * (600 + 12 * width) + CALL_COST)


def is_one_sided(n: int, operator: Operator, summands: tuple[int, ...], width: int, m: int, terms: int) -> bool:
    """Tell whether that is cheaper than the Krylov sequence of H."""
    vectors = max(width * terms, 1)
    product = sum(work_per_vector(n, rank, vectors) if rank else 4 * TRANSFORM_COST * n for rank in summands)
    return width > 0 and one_sided_work(n, operator, width, m, terms) < vectors * product + terms * CALL_COST


def _other_side(field: Field, operator: Operator, found: Array) -> Array:
    """Return the first columns of H^T R, from the lags of H against R e_0 and R G, whose axes are (v, h, lag, k).

    With W = (I - tO)^-1, the commutator of R gives H^T W R e_0 = (I + xt H^T W R G) H^T R W e_0.
    """
    series, (m, terms) = found.transpose(1, 0, 3, 2), found.shape[2:]
    inverse = bivariate.inverse(field, bivariate.one_plus_xt(series[:, 1:]))
    by_power = bivariate.product(field, inverse, series[:, :1], terms).reshape(-1, m)
    by_column = by_power if operator == "Z" else field.matmul(by_power, lags.chebyshev_polynomials(field, m))
    return by_column.reshape(-1, terms, m).swapaxes(1, 2)


def by_lifting(matrix: Structured, m: int, terms: int) -> Cropped:
    """Find the generators of R from Krylov sequences.

    If O A - A O = G H^T then O R - R O = x (R G)(R^T H)^T, and R G is the Krylov sequence of G.
    """
    field, n, operator, (g, h) = matrix.field, matrix.n, matrix.operator, matrix.commutator
    rows, columns = rows_needed(operator, n, m), np.concatenate([field.unit_vector(n, 0), g])
    if matrix.symmetry:
        # R^T H = S R S H, and S H lies in the span of the columns, so it costs nothing.
        with meter.stage("sequence"):
            both = np.concatenate([columns, matrix.mirror(h)])
            ends = _observed(matrix, both, terms, lambda v: np.hstack([v[:, :rows], matrix.mirror(v)[:, :m]]))
        right = ends[len(columns) :, rows:]
    elif is_one_sided(n, operator, matrix.summands, len(g), m, terms):
        with meter.stage("sequence"):
            against_h = lags.Lags(field, operator, h, m)
            ends = _observed(
                matrix, columns, terms, lambda v: np.hstack([v[:, :rows], against_h.of(v).reshape(len(v), -1)])
            )
        with meter.stage("other-side"):
            right = _other_side(field, operator, ends[:, rows:].reshape(len(columns), len(h), m, terms))
    else:
        with meter.stage("sequence"):
            ends = _observed(matrix, columns, terms, lambda v: v[:, :rows].copy())
            right = _observed(matrix.transposed, h, terms, lambda v: v[:, :m].copy()) if len(h) else ends[:0, :m]
    return Cropped(resize(ends[1 : len(columns), :rows], terms, 1), right, ends[0, :rows])


def by_divide_and_conquer(matrix: Structured, m: int, terms: int) -> Cropped:
    """Invert I - xA over K[x] / (x^terms), and crop the generators."""
    field, rows = matrix.field, rows_needed(matrix.operator, matrix.n, m)
    with meter.stage("sequence"):
        left, right, first_column = Pencil(matrix).resolvent(terms)
    if first_column is not None:
        return Cropped(left[:, :rows], right[:, :m], first_column[:rows])
    # R - Z R Z^T = E F^T gives R e_0 = E F^T e_0, and Z R - R Z = -E (Z^T F)^T in all columns but the last.
    with meter.stage("corner"):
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
