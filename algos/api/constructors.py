"""The ways to build a `Matrix`."""

from collections.abc import Callable
from math import isqrt
from typing import Any

import numpy as np

from algos.api.domain import Domain, domain_of
from algos.api.matrix import Matrix
from algos.errors import InputError
from algos.fields import Field
from algos.integers import matrix as integer
from algos.kernels import Array
from algos.methods.dense import refuse_if_too_large
from algos.structured import detect, toeplitz_plus_hankel
from algos.structured import hankel as hankel_class
from algos.structured import toeplitz as toeplitz_class
from algos.structured.base import Structured
from algos.structured.generators import Generators

MAX_SIZE = 2**21


def _refuse_if_too_long(values: Any, name: str) -> None:
    if hasattr(values, "__len__") and getattr(values, "ndim", None) != 0 and len(values) > MAX_SIZE:
        raise InputError(f"{name} has length {len(values):,}, and n is limited to {MAX_SIZE:,}")


def _vector(domain: Domain, values: Any, name: str, length: int | None = None) -> Array:
    _refuse_if_too_long(values, name)
    vector = domain.elements(values, name)
    if vector.ndim != 1:
        raise InputError(f"{name} must be a vector, not of shape {vector.shape}")
    if length is not None and len(vector) != length:
        raise InputError(f"{name} has {len(vector)} entries, but the matrix is {length} x {length}")
    return vector


def _generators(domain: Domain, g: Any, h: Any) -> tuple[Array, Array]:
    """Return G and H transposed, so that each row holds one generator column."""
    _refuse_if_too_long(g, "G")
    _refuse_if_too_long(h, "H")
    left, right = (x[:, None] if x.ndim == 1 else x for x in (domain.elements(g, "G"), domain.elements(h, "H")))
    if left.ndim != 2 or left.shape != right.shape:
        raise InputError(f"G and H must both be n x alpha, but their shapes are {left.shape} and {right.shape}")
    return np.ascontiguousarray(left.T), np.ascontiguousarray(right.T)


def _build(
    domain: Domain, n: int, recipe: integer.Recipe, operands: tuple[Array, ...], row_norm: Callable[..., int]
) -> Matrix:
    if n == 0:
        return Matrix(domain, None)
    if domain.order is not None:
        return Matrix(domain, recipe(domain.arithmetic, *operands))
    return Matrix(domain, integer.IntegerMatrix(n, recipe, operands, row_norm(*operands)))


def _joined(first: Array, second: Array, corner: str) -> Array:
    """Join two vectors that share the corner entry, which is the last of one and the first of the other."""
    if len(first) and first[-1] != second[0]:
        raise InputError(f"the corner entry is given twice: {corner.format(first[-1], second[0])}")
    return np.concatenate([first, second[1:]])


def toeplitz(column: Any, row: Any = None, field: Any = None) -> Matrix:
    """Build a Toeplitz matrix from its first column and its first row, as in SciPy.

    Parameters
    ----------
    column : array_like
        The first column.
    row : array_like, optional
        The first row. Without it the matrix is symmetric.
    field : int or galois field class, optional
        The field, or its order. Without it, galois arrays bring their own field, and other entries are integers.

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
    domain = domain_of(field, column, row)
    column = _vector(domain, column, "column")
    row = column if row is None else _vector(domain, row, "row", len(column))
    diagonals = _joined(row[::-1], column, "row[0] is {} and column[0] is {}")
    return _build(domain, len(column), toeplitz_class.Toeplitz, (diagonals,), integer.norm)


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
    field : int or galois field class, optional
        The field, or its order. Without it, galois arrays bring their own field, and other entries are integers.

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
    domain = domain_of(field, column, last_row)
    column = _vector(domain, column, "column")
    if last_row is None:
        last_row = np.concatenate([column[-1:], np.zeros_like(column[1:])])
    else:
        last_row = _vector(domain, last_row, "last_row", len(column))
    antidiagonals = _joined(column, last_row, "column[-1] is {} and last_row[0] is {}")
    return _build(domain, len(column), _hankel, (antidiagonals,), integer.norm)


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
    field : int or galois field class, optional
        The field, or its order. Without it, galois arrays bring their own field, and other entries are integers.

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
    domain = domain_of(field, G, H)
    left, right = _generators(domain, G, H)
    return _build(domain, left.shape[1], _toeplitz_like, (left, right), _row_norm)


def _with_column(
    recipe: integer.Recipe, row_norm: Callable[..., int], g: Any, h: Any, column: Any, name: str, field: Any
) -> Matrix:
    domain = domain_of(field, g, h, column)
    left, right = _generators(domain, g, h)
    operands = left, right, _vector(domain, column, name, left.shape[1])[None]
    matrix = _build(domain, left.shape[1], recipe, operands, row_norm)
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
    field : int or galois field class, optional
        The field, or its order. Without it, galois arrays bring their own field, and other entries are integers.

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
    field : int or galois field class, optional
        The field, or its order. Without it, galois arrays bring their own field, and other entries are integers.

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
        The rows of a square matrix.
    field : int or galois field class, optional
        The field, or its order. Without it, galois arrays bring their own field, and other entries are integers.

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
    if hasattr(rows, "__len__") and getattr(rows, "ndim", None) != 0:
        refuse_if_too_large(len(rows))
    domain = domain_of(field, rows)
    entries = domain.elements(rows, "the matrix")
    if entries.shape in ((0,), (0, 0)):
        return Matrix(domain, None)
    if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
        raise InputError(f"the matrix must be square, but its shape is {entries.shape}")
    return Matrix(
        domain, integer.from_entries(entries) if domain.order is None else detect.from_dense(domain.arithmetic, entries)
    )
