"""Constructors of special Toeplitz-like and Hankel-like matrices."""

from collections.abc import Callable
from typing import Any

import numpy as np

from algos.api.building import MAX_SIZE, as_vector, build, read
from algos.api.matrix import Matrix
from algos.errors import InputError, UnsupportedError
from algos.integers import matrix as integer
from algos.integers.bounds import MAX_ENTRY_BITS
from algos.integers.matrix import Fractions
from algos.kernels import Array, limbs
from algos.polymat.arithmetic import resize, trim
from algos.structured import block_matrices, multiplication
from algos.structured.toeplitz import Toeplitz


def circulant(column: Any, field: Any = None) -> Matrix:
    """Build the circulant matrix in which each column is the one before, rotated down.

    Parameters
    ----------
    column : array_like
        The first column.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry, a shape or the field is not valid.

    Examples
    --------
    >>> circulant([1, 2, 3]).to_dense().tolist()
    [[1, 3, 2], [2, 1, 3], [3, 2, 1]]
    """
    domain, denominator, (entries,) = read(field, column=column)
    entries = as_vector(entries, "column")
    return build(domain, len(entries), Toeplitz, integer.norm, Fractions(np.append(entries[1:], entries), denominator))


def _polynomial(value: Any) -> Any:
    """Return the ascending coefficients of a polynomial of FLINT, galois or SymPy, and anything else as it is."""
    if hasattr(value, "all_coeffs"):
        return value.rep.to_list()[::-1] if value.domain.is_FiniteField else value.all_coeffs()[::-1]
    if hasattr(value, "coeffs"):
        return value.coeffs() if callable(value.coeffs) else value.coeffs[::-1]
    return value


def _over_rationals(g: Array, f: Array, denominator: int) -> integer.IntegerMatrix:
    """Bound the entries by the steps of a division by f, and the polynomial by Mahler's measure of f."""
    n, steps, sizes = len(f) - 1, len(g) - 1, [sum(map(abs, each.tolist())) for each in (g, f)]
    if steps * sizes[1].bit_length() > MAX_ENTRY_BITS:
        raise UnsupportedError(f"the entries of this matrix could have more than {MAX_ENTRY_BITS:,} bits")
    scale, operands = denominator ** (steps + 1), (Fractions(g, denominator), Fractions(f, denominator))
    bound = (scale * (1 + sizes[0])) ** n * integer.norm(f) ** steps
    return integer.IntegerMatrix(
        n, multiplication.matrix_of, operands, (1 + sizes[0]) * sizes[1] ** steps * n, scale, known_bound=bound
    )


def multiplication_matrix(g: Any, f: Any, field: Any = None) -> Matrix:
    """Build the matrix of multiplication by g modulo f, whose column j holds the remainder of x^j g.

    Parameters
    ----------
    g, f : array_like or polynomial
        The ascending coefficients, or polynomials of FLINT, galois or SymPy. f is monic, and its degree is n.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If f is not monic, or a coefficient or the field is not valid.

    Examples
    --------
    >>> multiplication_matrix([2, 3], [1, 0, 1]).to_dense().tolist()
    [[2, -3], [3, 2]]
    """
    domain, denominator, (g, f) = read(field, g=_polynomial(g), f=_polynomial(f))
    g, f = (trim(resize(as_vector(each, name), max(each.size, 1))) for each, name in ((g, "g"), (f, "f")))
    if limbs.integer(f[-1]) != denominator:
        raise InputError("f must be monic: its coefficients ascend, and the last one is 1")
    if len(f) == 1:
        return Matrix(domain, None)
    return Matrix(
        domain,
        multiplication.matrix_of(domain.arithmetic, g, f) if domain.order else _over_rationals(g, f, denominator),
    )


def _from_blocks(
    recipe: integer.Recipe, field: Any, arrange: Callable[..., tuple[Array, Array]], **lines: Any
) -> Matrix:
    domain, denominator, arrays = read(field, 3, **{name: line for name, line in lines.items() if line is not None})
    shape = arrays[0].shape
    if not arrays[0].size and not arrays[-1].size:
        return Matrix(domain, None)
    if len(shape) != 3 or shape[1] != shape[2] or arrays[-1].shape != shape:
        shapes = " and ".join(str(each.shape) for each in arrays)
        raise InputError(
            f"{' and '.join(lines)} must be equally long lists of square blocks of one size, not of shape {shapes}"
        )
    if shape[0] * shape[1] > MAX_SIZE:
        raise InputError(f"n is limited to {MAX_SIZE:,}")
    first, second = arrange(*arrays)
    if not np.array_equal(first[-1], second[0]):
        raise InputError(f"the corner block is given twice, and {' and '.join(lines)} disagree on it")
    return build(
        domain, shape[0] * shape[1], recipe, integer.norm, Fractions(np.concatenate([first, second[1:]]), denominator)
    )


def block_toeplitz(column: Any, row: Any = None, field: Any = None) -> Matrix:
    """Build the matrix whose block (i, j) depends only on i - j.

    With b x b blocks it is a Toeplitz-like matrix of displacement rank about 2b, once its indices are sorted by
    their residues modulo b. `structure` and `displacement_rank` describe that form, and all else the matrix as it is
    given.

    Parameters
    ----------
    column : array_like
        The square blocks of the first block column.
    row : array_like, optional
        Those of the first block row. The default is the transposes of the blocks of the column, apart from the first.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry, a shape or the field is not valid.

    Examples
    --------
    >>> block_toeplitz([[[1, 0], [0, 1]], [[2, 3], [4, 5]]]).to_dense().tolist()
    [[1, 0, 2, 4], [0, 1, 3, 5], [2, 3, 1, 0], [4, 5, 0, 1]]
    """

    def arrange(column: Array, row: Array | None = None) -> tuple[Array, Array]:
        return (np.concatenate([column[:1], column[1:].swapaxes(1, 2)]) if row is None else row)[::-1], column

    return _from_blocks(block_matrices.block_toeplitz, field, arrange, column=column, row=row)


def block_hankel(column: Any, last_row: Any = None, field: Any = None) -> Matrix:
    """Build the matrix whose block (i, j) depends only on i + j.

    With b x b blocks it is a Hankel-like matrix of displacement rank about 2b, once its indices are sorted by their
    residues modulo b. `structure` and `displacement_rank` describe that form, and all else the matrix as it is
    given.

    Parameters
    ----------
    column : array_like
        The square blocks of the first block column.
    last_row : array_like, optional
        Those of the last block row. The default is zero after its first block.
    field : int or field of galois or FLINT, optional
        The field, or its order. Without it the entries bring their own field, or else are integers or fractions.

    Returns
    -------
    Matrix
        The matrix.

    Raises
    ------
    InputError
        If an entry, a shape or the field is not valid.

    Examples
    --------
    >>> block_hankel([[[1, 0], [0, 1]], [[2, 3], [4, 5]]]).to_dense().tolist()
    [[1, 0, 2, 3], [0, 1, 4, 5], [2, 3, 0, 0], [4, 5, 0, 0]]
    """

    def arrange(column: Array, last_row: Array | None = None) -> tuple[Array, Array]:
        return column, np.concatenate([column[-1:], np.zeros_like(column[1:])]) if last_row is None else last_row

    return _from_blocks(block_matrices.block_hankel, field, arrange, column=column, last_row=last_row)
