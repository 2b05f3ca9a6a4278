"""Matrices that are block triangular after a permutation. The polynomial is the product of those of the blocks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.fields import Field
from algos.kernels import Array
from algos.methods.description import Method
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import ordered_product, product_of_powers, resize
from algos.polymat.factors import least_common_multiple
from algos.structured import pattern, sparse
from algos.structured.base import Structured
from algos.structured.detect import Dense
from algos.structured.toeplitz import Toeplitz, ToeplitzLike


class _Split(NamedTuple):
    # These are the blocks of size 1, and the others with their numbers of copies.
    diagonal: Array
    blocks: list[tuple[Structured | Dense, int]]
    is_direct_sum: bool = False


def _is_lower_triangular(field: Field, g: Array, h: Array) -> bool:
    """Tell whether G H^T is. Going up from the last row of H, only those that add to the span need a test."""
    columns = h.shape[1] - 1 - field.row_basis(np.ascontiguousarray(h[:, ::-1].T))[0] if len(h) else ()
    return not any(field.matmul(h[None, :, j], g[:, :j]).any() for j in columns if j)


def _triangular(matrix: ToeplitzLike) -> _Split | None:
    """A matrix is triangular if its displacement is, and its diagonal holds the partial sums of that one's."""
    field, (g, h) = matrix.field, matrix.generators
    corners = field.matmul(g[:, [0, -1]].T, h[:, [0, -1]])
    if corners[0, 1] and corners[1, 0]:
        return None
    if not (_is_lower_triangular(field, g, h) or _is_lower_triangular(field, h, g)):
        return None
    diagonal = field.matmul(np.ones((1, len(g)), field.dtype), field.multiply(g, h))[0]
    for level in range(matrix.n.bit_length()):
        diagonal = field.add(diagonal, resize(diagonal, matrix.n, 1 << level))
    return _Split(diagonal, [])


def _offsets(matrix: Toeplitz) -> Array:
    """Return i - j for each diagonal that is not zero, apart from the main one."""
    offsets = np.flatnonzero(matrix.diagonals) - (matrix.n - 1)
    return offsets[offsets != 0]


def _of_toeplitz(matrix: Toeplitz) -> _Split | None:
    field, n, diagonals = matrix.field, matrix.n, matrix.diagonals
    if n > 1 and diagonals[n - 2] and diagonals[n]:
        return None
    offsets = _offsets(matrix)
    if (offsets > 0).all() or (offsets < 0).all():
        return _Split(np.repeat(diagonals[n - 1 : n], n), [], not len(offsets))
    if (stride := int(np.gcd.reduce(offsets))) == 1:
        return _of_entries(matrix)
    size, longer = divmod(n, stride)
    copies = ((size + 1, longer), (size, stride - longer))
    blocks = [(Toeplitz(field, diagonals[n - 1 + stride * np.arange(1 - k, k)]), count) for k, count in copies if count]
    return _Split(field.zeros(0), [*blocks], True)


def _of_entries(matrix: Structured | Dense) -> _Split | None:
    field, entries = matrix.field, pattern.entries(matrix)
    if not (found := entries and pattern.components(matrix.n, entries)):
        return None
    singles = [x for size, block, count in found.blocks if size == 1 for x in [resize(block[2], 1)[0]] * count]
    blocks = [
        (sparse.from_entries(size, rows, columns, field, values), count)
        for size, (rows, columns, values), count in found.blocks
        if size > 1
    ]
    return _Split(np.array(singles, field.dtype), blocks, found.is_direct_sum)


@pattern.remembered
def _split(matrix: Structured | Dense) -> _Split | None:
    if isinstance(matrix, Toeplitz):
        return _of_toeplitz(matrix)
    return _of_entries(matrix) or (_triangular(matrix) if isinstance(matrix, ToeplitzLike) else None)


def _with_roots(field: Field, roots: Array) -> Array:
    distinct, order = np.unique(roots, return_inverse=True)
    linear = np.stack([field.negate(distinct), np.ones_like(distinct)], axis=1)
    return ordered_product(field, linear[:, None, None], np.sort(order))[0, 0]


def _minimal(matrix: Structured | Dense, split: _Split, powers: list[tuple[Array, int]]) -> Array:
    """Return the minimal polynomial, which lies between the least common multiple of the blocks' and their product."""
    field = matrix.field
    if isinstance(matrix, Toeplitz) and not split.blocks:
        # The matrix is t + Z^v u for a unit u, or the transpose of that.
        return _with_roots(field, split.diagonal[:: int(abs(_offsets(matrix)).min(initial=matrix.n))])
    result = _with_roots(field, np.unique(split.diagonal)) if len(split.diagonal) else np.ones(1, field.dtype)
    for polynomial, _ in powers:
        result = least_common_multiple(field, result, polynomial)
    most = len(split.diagonal) + sum((len(polynomial) - 1) * count for polynomial, count in powers)
    if len(result) - 1 < most and not split.is_direct_sum:
        raise NotGenericError("blocks share a factor, which leaves the minimal polynomial open", "repeated-factor")
    return result


def solve(matrix: Structured | Dense, task: Task) -> Answer:
    field, split = matrix.field, _split(matrix)
    assert split is not None and task.solve_part is not None
    each = replace(task, bare=False, error_bits=(task.error_bits or 64) + len(split.blocks).bit_length())
    answers = [(task.solve_part(block, replace(each, m=None)), count) for block, count in split.blocks]
    powers = [(answer.polynomial, count) for answer, count in answers]
    with meter.stage("product"):
        if task.target == "minpoly":
            return Answer(_minimal(matrix, split, powers), sum(answer.error_bound for answer, _ in answers))
        singles = [(_with_roots(field, split.diagonal), 1)] if len(split.diagonal) else []
        return Answer(product_of_powers(field, powers + singles))


METHOD = Method(
    name="components",
    title="Diagonal blocks",
    summary="It splits a triangular, strided or sparse matrix into diagonal blocks, and gives each to auto.",
    solve=solve,
    takes_dense=True,
    refusal=lambda matrix: None if _split(matrix) else "components needs a matrix that falls into diagonal blocks",
    look=lambda matrix, task, products: _split(matrix) is not None,
    splits=True,
)
