"""The traces of the powers of a structured matrix, in O(n rank) memory, with no division.

Let D differentiate polynomials, in the basis where O multiplies by t modulo q(t): monomials for Z, and
Chebyshev's second kind for U. Then D O - O D = I - q' e^T, for e the last unit vector. With
O A - A O = G H^T and R = (I - xA)^-1, this gives

    tr R = e^T R q' + x tr(H^T R D R G).
"""

import numpy as np

from algos.fields import Field
from algos.kernels import Array
from algos.structured.base import Operator, Structured
from algos.structured.generators import up


def _differentiate(field: Field, operator: Operator, weights: Array, vectors: Array) -> Array:
    return field.multiply(weights, up(vectors) if operator == "Z" else field.alternate_suffix_sums(up(vectors)))


def power_sums(matrix: Structured, count: int) -> Array:
    """Return tr A, tr A^2, ..., tr A^count."""
    field, n, operator, (g, h) = matrix.field, matrix.n, matrix.operator, matrix.commutator
    rank, weights = len(g), field.integers(np.arange(1, n + 1))
    derivative = _differentiate(field, operator, np.append(weights, weights[:1]), field.unit_vector(n + 1, n))[:, :n]

    # For a Toeplitz matrix q' is in the span of G, and needs no sequence of its own.
    starts = np.concatenate([g, derivative])
    indices, coordinates = (
        field.row_basis(starts) if field.is_field else (np.arange(rank + 1), field.identity(rank + 1))
    )
    matrix.expect(count * (len(indices) + rank))
    sums, carried = field.zeros(count + 1), field.zeros(rank, n)
    for k, blocks in matrix.krylov(starts[indices], count):
        # These become the coefficients of x^k, x^(k+1), ... in R D R G.
        mixed = _differentiate(field, operator, weights, blocks[:, :rank].reshape(-1, n)).reshape(len(blocks), rank, n)
        if k:
            mixed[0] = carried
        matrix.iterate(mixed, adding=True)
        carried = mixed[-1]
        inner = field.inner_products(mixed[:-1].reshape(len(mixed) - 1, rank * n), h.reshape(1, -1))
        sums[k : k + len(inner)] = field.add(inner, field.inner_products(blocks[1:, :, -1], coordinates[-1:]))[:, 0]
    return sums[:count]
