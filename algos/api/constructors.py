"""The ways to build a `Matrix`.

In each, `field` is a prime or a prime power below 2^62, or a galois field class. galois arrays bring their
own field. With neither, the entries are integers.
"""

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
    """With one generator column in each row."""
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
    """Two vectors that share the corner entry, the last of one and the first of the other."""
    if len(first) and first[-1] != second[0]:
        raise InputError(f"the corner entry is given twice: {corner.format(first[-1], second[0])}")
    return np.concatenate([first, second[1:]])


def toeplitz(column: Any, row: Any = None, field: Any = None) -> Matrix:
    """From the first column and the first row, as in SciPy. With no row the matrix is symmetric.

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
    """From the first column and the last row, as in SciPy. With no last row it is zero below the antidiagonal.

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
    """For Toeplitz-like and Hankel-like matrices, whose entries are partial inner products of generator columns."""
    entry = sum(integer.norm(g) * integer.norm(h) for g, h in zip(left, right, strict=True))
    return (entry + (1 if column is None else integer.norm(column))) * (isqrt(left.shape[1]) + 1)


def _toeplitz_like(field: Field, left: Array, right: Array) -> Structured:
    return toeplitz_class.from_generators(field, Generators(left, right))


def toeplitz_like(G: Any, H: Any, field: Any = None) -> Matrix:
    """The matrix with A - Z A Z^T = G H^T, for Z the down-shift."""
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
        for _ in matrix._core.images(5 * matrix._core.row_norm):
            pass
    return matrix


def _hankel_like(field: Field, left: Array, right: Array, column: Array) -> Structured:
    return hankel_class.from_generators(field, Generators(left, right), column)


def hankel_like(G: Any, H: Any, last_column: Any, field: Any = None) -> Matrix:
    """The matrix with Z A - A Z^T = G H^T and this last column. Most G and H belong to no matrix, and are refused."""
    return _with_column(_hankel_like, _row_norm, G, H, last_column, "last_column", field)


def _toeplitz_plus_hankel_like(field: Field, left: Array, right: Array, column: Array) -> Structured:
    return toeplitz_plus_hankel.from_generators(field, Generators(left, right), column)


def _row_norm_of_sum(left: Array, right: Array, column: Array) -> int:
    """An entry of tau(g) L(h)^T is at most 2 |g|_1 |h|_1, and |v|_1^2 <= n |v|^2."""
    return 2 * left.shape[1] * _row_norm(left, right, column)


def toeplitz_plus_hankel_like(G: Any, H: Any, first_column: Any, field: Any = None) -> Matrix:
    """The matrix with U A - A U = G H^T, for U = Z + Z^T, and this first column. G and H are checked."""
    return _with_column(_toeplitz_plus_hankel_like, _row_norm_of_sum, G, H, first_column, "first_column", field)


def from_dense(rows: Any, field: Any = None) -> Matrix:
    """From all the entries, in the class of least displacement rank.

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
