"""The matrix of multiplication by g in K[x] / (f), whose column j is x^j g. A circulant has f = x^n - 1.

Each column is Z times the one before, less a multiple of f. So A - Z A Z^T = g e_0^T - f (Z b)^T, for b the last row.
"""

import numpy as np

from algos.fields import Field
from algos.kernels import Array
from algos.kernels.limbs import support
from algos.polymat.arithmetic import expansion_at_infinity, scalar_product
from algos.structured import toeplitz
from algos.structured.base import Structured
from algos.structured.detect import Dense
from algos.structured.generators import Generators, down, summed
from algos.structured.pattern import remembered
from algos.structured.toeplitz import Toeplitz, ToeplitzLike


def matrix_of(field: Field, g: Array, f: Array) -> ToeplitzLike:
    """Return the matrix, for a monic f of degree n >= 1. The last row is the expansion of g / f."""
    n = len(f) - 1
    if f[0] and not support(f[1:-1]).any() and len(g) == n:
        return Toeplitz(field, np.concatenate([field.scale(field.negate(f[:1])[0], g[1:]), g]))
    last_row = expansion_at_infinity(field, g, f, n)
    remainder = scalar_product(field, f[::-1], last_row, n)[None, ::-1]
    terms = (remainder, field.unit_vector(n, 0)), (field.negate(f[None, :n]), down(last_row[None]))
    return toeplitz.from_generators(field, summed(*terms))


def _polynomials(matrix: ToeplitzLike) -> tuple[Array, Array] | None:
    field, n, (left, right) = matrix.field, matrix.n, matrix.generators
    rest = Generators(left, right[:, 1:]).compressed(field)
    if rest.rank > 1:
        return None
    f, last_row = field.unit_vector(n + 1, n)[0], matrix.row(-1)[0, :-1]
    if rest.rank:
        j = int(np.flatnonzero(rest.right[0])[0])
        ratio = field.scale(field.invert(last_row[j]), rest.right[0, j : j + 1])[0] if last_row[j] else 0
        if not np.array_equal(field.scale(ratio, last_row), rest.right[0]):
            return None
        f[:n] = field.negate(field.scale(ratio, rest.left[0]))
    return matrix.column(0)[0], f


def _is_plainly_none(matrix: ToeplitzLike) -> bool:
    """Test a few entries. The diagonals of a Toeplitz one repeat up to a factor, and any other has a minor of 0."""
    field, n = matrix.field, matrix.n
    if isinstance(matrix, Toeplitz):
        sample = matrix.diagonals[np.array([[0, 1], [n, n + 1]])]
    else:
        sample = field.matmul(matrix.generators.left[:, -2:].T, matrix.generators.right[:, -2:])
    return bool(field.determinant(sample))


@remembered
def polynomials(matrix: Structured | Dense) -> tuple[Array, Array] | None:
    """Return g and f, if the matrix or its transpose multiplies by g modulo f."""
    if (
        not isinstance(matrix, ToeplitzLike)
        or matrix.generators.rank > 2
        or (matrix.n > 2 and _is_plainly_none(matrix))
    ):
        return None
    return _polynomials(matrix) or _polynomials(matrix.transposed)
