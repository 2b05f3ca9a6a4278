"""The determinant of a polynomial matrix, over any field."""

from itertools import combinations

import numpy as np

from algos.fields import Field, IntegersModulo, transform
from algos.fields.transform import points_for
from algos.kernels import Array
from algos.kernels.limbs import support
from algos.polymat.approximant import approximant_basis
from algos.polymat.arithmetic import product, row_degrees, scalar_product, trim

# Evaluation costs n m^3 with a small constant, and a kernel basis n m^2 with a large one.
MAX_EVALUATED_SIZE = 48
# Expansion by minors costs n 2^m, with no elimination at all.
MAX_EXPANDED_SIZE = 7


def determinant(field: Field, matrix: Array) -> Array:
    matrix, degrees = trim(matrix), row_degrees(matrix)
    if len(matrix) == 1:
        return matrix[0, 0]
    if degrees.min() < 0:
        return field.zeros(1)
    if matrix.shape[-1] == 1:
        return field.elements([field.determinant(matrix[:, :, 0])])
    degree = int(degrees.sum())
    # At 2^k points the top coefficient folds onto the constant one, which is known.
    points = degree if degree == points_for(degree) == degree & -degree else degree + 1
    if len(matrix) > MAX_EVALUATED_SIZE or not (
        isinstance(field, IntegersModulo) and field.has_roots(points_for(points))
    ):
        return (
            _by_minors(field, matrix) if len(matrix) <= MAX_EXPANDED_SIZE else _by_kernel_basis(field, matrix, degrees)
        )
    result = transform(field, points, 1).determinant(field, matrix, points)
    if points == degree:
        constant = field.elements([field.determinant(matrix[:, :, 0])])
        result = np.concatenate([constant, result[1:], field.subtract(result[:1], constant)])
    return trim(result)


def _by_minors(field: Field, matrix: Array) -> Array:
    """Find all the minors of the first k rows from those of the first k - 1, by expanding along the last."""
    size, minors = len(matrix), trim(matrix[0])
    places: dict[tuple[int, ...], int] = {(column,): column for column in range(size)}
    for k in range(1, size):
        row, subsets = trim(matrix[k]), list(combinations(range(size), k + 1))
        smaller = np.array([[places[each[:i] + each[i + 1 :]] for i in range(k + 1)] for each in subsets])
        signed = np.array(subsets) + size * ((k + np.arange(k + 1)) % 2)
        length = minors.shape[-1] + row.shape[-1] - 1
        plan = transform(field, length, (k + 1) * row.shape[-1])
        entries = plan.evaluate(np.concatenate([row, field.negate(row)])).take(signed[:, None])
        minors = trim(
            plan.interpolate(plan.multiply(entries, plan.evaluate(minors).take(smaller[..., None])), length)[:, 0, 0]
        )
        places = {each: place for place, each in enumerate(subsets)}
    return minors[0]


def _by_kernel_basis(field: Field, matrix: Array, degrees: Array) -> Array:
    """Return the determinant by block triangularisation, after Labahn, Neiger and Zhou (J. Complexity 2017).

    An approximant basis P of the first columns, at a high enough order, contains their kernel. Up to the
    order of its rows, P * matrix is then [[x^order R, *], [0, B]], and det P is a known power of x.
    """
    size = len(matrix)
    half = size // 2
    order = -(-int(degrees.sum()) // (size - half)) + 1
    while True:
        basis, shifted = approximant_basis(field, matrix[:, :half], order, degrees)
        # A row of shifted degree below the order times the matrix has degree below it too, so it is in the kernel.
        in_kernel = shifted < order
        if in_kernel.sum() >= size - half:
            break
        order += order // 8 + 2
    if in_kernel.sum() > size - half:
        return field.zeros(1)
    residual = product(field, trim(basis[~in_kernel]), matrix[:, :half])[..., order:]
    if not support(residual).any():
        return field.zeros(1)
    lower = product(field, trim(basis[in_kernel]), matrix[:, half:])
    result = scalar_product(field, determinant(field, residual), determinant(field, lower))
    excess = order * half - int((shifted - degrees).sum())
    result = np.concatenate([field.zeros(excess), result])
    swaps = int(np.cumsum(in_kernel)[~in_kernel].sum())
    return trim(field.negate(result) if swaps % 2 else result)
