"""The ways to build a `Matrix`."""

from collections.abc import Callable
from functools import partial
from math import isqrt
from typing import Any

import numpy as np

from algos.api import foreign
from algos.api.building import MAX_SIZE, as_vector, build, joined, knowing, read, times
from algos.api.domain import domain_of
from algos.api.matrix import Matrix
from algos.api.numbers import whole_number
from algos.errors import InputError
from algos.fields import Field
from algos.integers import matrix as integer
from algos.integers.matrix import Fractions
from algos.kernels import Array
from algos.structured import detect, sparse, toeplitz_plus_hankel
from algos.structured import hankel as hankel_class
from algos.structured import toeplitz as toeplitz_class
from algos.structured.base import Structured
from algos.structured.detect import MAX_DENSE_SIZE
from algos.structured.generators import Generators


def _generators(g: Array, h: Array) -> tuple[Array, Array]:
    """Return G and H transposed, so that each row holds one generator column."""
    left, right = (x[:, None] if x.ndim == 1 else x for x in (g, h))
    if left.ndim != 2 or left.shape != right.shape:
        raise InputError(f"G and H must both be n x alpha, but their shapes are {left.shape} and {right.shape}")
    return np.ascontiguousarray(left.T), np.ascontiguousarray(right.T)


def toeplitz(column: Any, row: Any = None, field: Any = None) -> Matrix:
    """Build a Toeplitz matrix from its first column and its first row, as in SciPy.

    Parameters
    ----------
    column : array_like
        The first column.
    row : array_like, optional
        The first row. Without it the matrix is symmetric.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry or the field is not valid, the sizes do not fit, or the corner is given two values.

    Examples
    --------
    >>> toeplitz([1, 2, 3], [1, 4, 5], field=101).to_dense().tolist()
    [[1, 4, 5], [2, 1, 4], [3, 2, 1]]
    >>> toeplitz([1, 2], [9, 4], field=101)
    Traceback (most recent call last):
    algos.errors.InputError: the corner entry is given twice: row[0] is 9 and column[0] is 1
    """
    domain, denominator, vectors = read(field, column=column, **({} if row is None else {"row": row}))
    column = as_vector(vectors[0], "column")
    row = as_vector(vectors[-1], "row", len(column))
    diagonals = joined(row[::-1], column, denominator, "row[0] is {} and column[0] is {}")
    return build(domain, len(column), toeplitz_class.Toeplitz, integer.norm, diagonals)


def _hankel(field: Field, antidiagonals: Array) -> Structured:
    return hankel_class.HankelLike(toeplitz_class.Toeplitz(field, antidiagonals))


def hankel(column: Any, last_row: Any = None, field: Any = None) -> Matrix:
    """Build a Hankel matrix from its first column and its last row, as in SciPy.

    Parameters
    ----------
    column : array_like
        The first column.
    last_row : array_like, optional
        The last row. Without it the matrix is zero below its antidiagonal.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry or the field is not valid, the sizes do not fit, or the corner is given two values.

    Examples
    --------
    >>> hankel([1, 2, 3], [3, 4, 5], field=101).to_dense().tolist()
    [[1, 2, 3], [2, 3, 4], [3, 4, 5]]
    """
    domain, denominator, vectors = read(field, column=column, **({} if last_row is None else {"last_row": last_row}))
    column = as_vector(vectors[0], "column")
    if last_row is None:
        last_row = np.concatenate([column[-1:], np.zeros_like(column[1:])])
    else:
        last_row = as_vector(vectors[1], "last_row", len(column))
    antidiagonals = joined(column, last_row, denominator, "column[-1] is {} and last_row[0] is {}")
    return build(domain, len(column), _hankel, integer.norm, antidiagonals)


def _row_norm(left: Array, right: Array, column: Array | None = None) -> int:
    """Bound the row norms of a Toeplitz-like or Hankel-like matrix, whose entries are partial inner products."""
    entry = sum(integer.norm(g) * integer.norm(h) for g, h in zip(left, right, strict=True))
    return (entry + (1 if column is None else integer.norm(column))) * (isqrt(left.shape[1]) + 1)


def _toeplitz_like(field: Field, left: Array, right: Array) -> Structured:
    return toeplitz_class.from_generators(field, Generators(left, right))


def toeplitz_like(G: Any, H: Any, field: Any = None) -> Matrix:
    """Build the matrix with A - Z A Z^T = G H^T, where Z is the down-shift.

    Parameters
    ----------
    G, H : array_like
        The generators, both of shape (n, alpha).
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry or the field is not valid, or the shapes differ.

    Examples
    --------
    >>> toeplitz_like([[1], [2]], [[3], [4]]).to_dense().tolist()
    [[3, 4], [6, 11]]
    """
    domain, denominator, (g, h) = read(field, G=G, H=H)
    generators = (Fractions(side, denominator) for side in _generators(g, h))
    return build(domain, len(g) if g.ndim else 0, _toeplitz_like, _row_norm, *generators)


def _with_column(
    recipe: integer.Recipe, row_norm: Callable[..., int], g: Any, h: Any, column: Any, name: str, field: Any
) -> Matrix:
    domain, denominator, (g, h, column) = read(field, G=g, H=h, **{name: column})
    generators = [Fractions(side, denominator) for side in _generators(g, h)]
    border = Fractions(times(as_vector(column, name, len(g))[None], denominator), denominator**2)
    matrix = build(domain, len(g), recipe, row_norm, *generators, border)
    if isinstance(matrix._core, integer.IntegerMatrix):
        # Each image checks the equation modulo its prime; enough of them check it over the integers.
        matrix._core.check_images(5 * matrix._core.row_norm)
    return matrix


def _hankel_like(field: Field, left: Array, right: Array, column: Array) -> Structured:
    return hankel_class.from_generators(field, Generators(left, right), column)


def hankel_like(G: Any, H: Any, last_column: Any, field: Any = None) -> Matrix:
    """Build the matrix with Z A - A Z^T = G H^T and a given last column, where Z is the down-shift.

    Parameters
    ----------
    G, H : array_like
        The generators, both of shape (n, alpha).
    last_column : array_like
        The last column, which the generators leave open.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry or the field is not valid, the sizes do not fit, or no matrix has these generators, as is true of
        most G and H.

    Examples
    --------
    >>> hankel_like([[0], [0]], [[0], [0]], [1, 2]).to_dense().tolist()
    [[0, 1], [1, 2]]
    """
    return _with_column(_hankel_like, _row_norm, G, H, last_column, "last_column", field)


def _toeplitz_plus_hankel_like(field: Field, left: Array, right: Array, column: Array) -> Structured:
    return toeplitz_plus_hankel.from_generators(field, Generators(left, right), column)


def _row_norm_of_sum(left: Array, right: Array, column: Array) -> int:
    """Bound the row norms of a Toeplitz+Hankel-like matrix.

    An entry of tau(g) L(h)^T is at most 2 |g|_1 |h|_1, and |v|_1^2 <= n |v|^2.
    """
    return 2 * left.shape[1] * _row_norm(left, right, column)


def toeplitz_plus_hankel_like(G: Any, H: Any, first_column: Any, field: Any = None) -> Matrix:
    """Build the matrix with U A - A U = G H^T and a given first column, where U = Z + Z^T.

    Parameters
    ----------
    G, H : array_like
        The generators, both of shape (n, alpha).
    first_column : array_like
        The first column, which the generators leave open.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry or the field is not valid, the sizes do not fit, or no matrix has these generators, as is true of
        most G and H.

    Examples
    --------
    >>> toeplitz_plus_hankel_like([[0], [0]], [[0], [0]], [1, 2]).to_dense().tolist()
    [[1, 2], [2, 1]]
    """
    return _with_column(_toeplitz_plus_hankel_like, _row_norm_of_sum, G, H, first_column, "first_column", field)


def from_dense(rows: Any, field: Any = None) -> Matrix:
    """Build a matrix from all its entries, in the class where its displacement rank is least.

    Parameters
    ----------
    rows : array_like
        The rows of a square matrix, or a matrix of numpy, SciPy, SymPy, FLINT or galois. A sparse one is not expanded
        to find its structure.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry or the field is not valid, or the matrix is not square or is above the limit for dense ones.

    Examples
    --------
    >>> A = from_dense([[i + j for j in range(9)] for i in range(9)], field=101)
    >>> A.structure, A.displacement_rank
    ('hankel-like', 2)
    """
    if foreign.is_sparse(rows) and len(rows.shape) == 2 and rows.shape[0] == rows.shape[1]:
        listed = rows.tocoo()
        return from_entries(rows.shape[0], listed.row, listed.col, listed.data, field)
    given = foreign.read(rows, "the matrix", MAX_DENSE_SIZE)
    domain = domain_of(field, given)
    entries = domain.elements(given)
    shape = entries.numerators.shape
    if shape != (0,) and (len(shape) != 2 or shape[0] != shape[1]):
        raise InputError(f"the matrix must be square, but its shape is {shape}")
    matrix = build(domain, shape[0], detect.from_dense, integer.dense_row_norm, entries)
    return knowing(matrix, entries=sparse.listed(entries.numerators)) if shape[0] and not domain.order else matrix


def from_entries(n: int, rows: Any, columns: Any, values: Any, field: Any = None) -> Matrix:
    """Build a matrix from a list of its entries, and find its structure without expanding it.

    Parameters
    ----------
    n : int
        The size of the matrix.
    rows, columns : array_like
        The positions of the entries, from 0.
    values : array_like
        The entries. Those at the same position are added.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If a position, an entry or the field is not valid.
    UnsupportedError
        If the matrix shows no structure, and is above the limit for dense ones.

    Examples
    --------
    >>> from_entries(2, [0, 1], [1, 0], [5, 7]).to_dense().tolist()
    [[0, 5], [7, 0]]
    """
    n, given = whole_number(n, "n", 0, MAX_SIZE), foreign.read(values, "the matrix", MAX_SIZE**2)
    domain, places = domain_of(field, given), [np.asarray(axis) for axis in (rows, columns)]
    for axis in places:
        is_valid = axis.size == 0 or (axis.dtype.kind in "iu" and axis.min() >= 0 and axis.max() < n)
        if not is_valid or axis.ndim != 1 or axis.shape != given.values.shape:
            raise InputError(f"rows and columns must each give one integer from 0 to {n - 1} for each value")
    rows, columns = (axis.astype(np.int64) for axis in places)
    recipe = partial(sparse.from_entries, n, rows, columns)
    entries = domain.elements(given)
    matrix = build(domain, n, recipe, partial(integer.sparse_row_norm, rows, columns), entries)
    return knowing(matrix, entries=(rows, columns, entries.numerators))
