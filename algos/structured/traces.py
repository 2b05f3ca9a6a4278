"""The traces of the powers of a structured matrix, in O(n rank) memory, with no division.

Let D differentiate polynomials, in the basis where O multiplies by t modulo q(t): monomials for Z, and
Chebyshev's second kind for U. Then D O - O D = I - q' e^T, for e the last unit vector. With
O A - A O = G H^T and R = (I - xA)^-1, this gives

    tr R = e^T R q' + x tr(H^T R D R G).
"""

import numpy as np

from algos import meter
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
    weights, h = np.tile(weights, (rank, 1)), h.reshape(1, -1)

    # For a Toeplitz matrix q' is in the span of G, and needs no sequence of its own.
    starts = np.concatenate([g, derivative])
    indices, coordinates = field.row_basis(starts) if field.is_field else (np.arange(rank + 1), None)
    shared = len(indices) == rank
    krylov, mixed = starts[indices], field.zeros(rank, n)  # A^k G, and the coefficient of x^k in R D R G
    matrix.expect(count * (len(krylov) + rank))
    sums, follow = field.zeros(count), meter.follower()
    for k in range(count):
        mixed = field.add(mixed, _differentiate(field, operator, weights, krylov[:rank]))
        inner = field.inner_products(mixed.reshape(1, -1), h)[0]
        both = matrix.apply(np.concatenate([krylov, mixed]))
        krylov, mixed = both[: len(krylov)], both[len(krylov) :]
        ends = krylov[None, :, -1]
        border = field.inner_products(ends, coordinates[-1:])[0] if shared and coordinates is not None else ends[0, -1:]
        sums[k] = field.add(inner, border)[0]
        follow(k + 1, count)
    return sums
