"""What the dense methods share: their limit on n, their bounds, and the minimal polynomial."""

import numpy as np

from algos import meter
from algos.fields import Field
from algos.kernels import Array, dense
from algos.kernels.limbs import support
from algos.methods.description import Bound
from algos.polymat.arithmetic import scalar_product
from algos.structured.base import Structured
from algos.structured.detect import Dense, size_refusal

# For a dense method, expanding the matrix is part of building it.
UNTIMED_STAGES = ("expansion",)


def refusal(matrix: Structured | Dense) -> str | None:
    return size_refusal(matrix.n)


def stages(structure: str, omega: float) -> dict[str, Bound]:
    return {"elimination": Bound(n=3)}


def entries(matrix: Structured | Dense) -> Array:
    with meter.stage("expansion"):
        return matrix.to_dense()


def extend_basis(field: Field, matrix: Array, vector: Array, basis: Array, pivots: Array, rank: int) -> Array:
    polynomial = field.zeros(len(matrix) + 1)
    degree, work = dense.extend_krylov_basis(field.ring, polynomial, matrix, vector, basis, pivots, rank)
    meter.count(work)
    return polynomial[: degree + 1]


def minimal_polynomial(field: Field, matrix: Array, generators: Array) -> Array:
    """Return the least common multiple of the minimal polynomials of vectors whose Krylov spaces span everything."""
    result, basis, pivots = np.ones(1, field.dtype), np.empty_like(matrix), np.empty(len(matrix), np.int64)
    while len(generators) and len(result) <= len(matrix):
        factor = extend_basis(field, matrix, generators[0], basis, pivots, 0)
        result, rest = scalar_product(field, result, factor), generators[1:]
        images = rest
        for coefficient in factor[-2::-1] if len(rest) else ():
            images = field.add(field.inner_products(images, matrix), field.scale(coefficient, rest))
        generators = images[support(images).any(axis=1)]
    return result
