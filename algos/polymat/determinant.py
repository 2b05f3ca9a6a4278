"""The determinant of a polynomial matrix, over any field."""

import numpy as np

from algos.fields import Field, IntegersModulo, transform
from algos.fields.transform import points_for
from algos.kernels import Array
from algos.polymat.approximant import approximant_basis
from algos.polymat.arithmetic import product, row_degrees, scalar_product, trim

# Evaluation costs n m^3 with a small constant, and a kernel basis n m^2 with a large one.
MAX_EVALUATED_SIZE = 48


def determinant(field: Field, matrix: Array) -> Array:
    matrix, degrees = trim(matrix), row_degrees(matrix)
    if len(matrix) == 1:
        return matrix[0, 0]
    if degrees.min() < 0:
        return field.zeros(1)
    if matrix.shape[-1] == 1:
        return np.array([field.determinant(matrix[:, :, 0])], field.dtype)
    degree = int(degrees.sum())
    # At 2^k points the top coefficient folds onto the constant one, which is known.
    points = degree if degree == points_for(degree) == degree & -degree else degree + 1
    if len(matrix) > MAX_EVALUATED_SIZE or not (
        isinstance(field, IntegersModulo) and field.has_roots(points_for(points))
    ):
        return _by_kernel_basis(field, matrix, degrees)
    result = transform(field, points, 1).determinant(field, matrix, points)
    if points == degree:
        constant = np.array([field.determinant(matrix[:, :, 0])], field.dtype)
        result = np.concatenate([constant, result[1:], field.subtract(result[:1], constant)])
    return trim(result)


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
    if not residual.any():
        return field.zeros(1)
    lower = product(field, trim(basis[in_kernel]), matrix[:, half:])
    result = scalar_product(field, determinant(field, residual), determinant(field, lower))
    excess = order * half - int((shifted - degrees).sum())
    result = np.concatenate([field.zeros(excess), result])
    swaps = int(np.cumsum(in_kernel)[~in_kernel].sum())
    return trim(field.negate(result) if swaps % 2 else result)
