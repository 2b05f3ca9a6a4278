"""Checks on a candidate minimal polynomial."""

from math import ceil, log2

import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.fields import Field
from algos.kernels import Array
from algos.kernels.limbs import support
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import derivative, expansion_at_infinity
from algos.polymat.denominator import berlekamp_massey
from algos.structured.base import Structured


def evaluate(matrix: Structured, polynomial: Array, vectors: Array) -> Array:
    """Return f(A) v, for each row v."""
    field, total = matrix.field, matrix.field.zeros(1, vectors.size)
    for k, blocks in matrix.krylov(vectors, len(polynomial) - 1):
        seen = 1 if k else 0
        coefficients = polynomial[None, k + seen : k + len(blocks)]
        total = field.add(total, field.matmul(coefficients, blocks[seen:].reshape(-1, vectors.size)))
    return total.reshape(vectors.shape)


def _test_vectors(matrix: Structured, error_bits: int) -> int:
    """Return how many random vectors a test of f(A) = 0 takes.

    A random vector misses f(A) != 0 with probability at most 1/q, and at most n + 1 candidates are tested.
    """
    return ceil((error_bits + 1 + log2(matrix.n + 1)) / log2(matrix.field.order))


def error_bound(matrix: Structured, error_bits: int) -> float:
    """Return the chance that a divisor f of the minimal polynomial is a proper one, although no image was found."""
    return (matrix.n + 1) / matrix.field.order ** _test_vectors(matrix, error_bits)


def nonzero_image(matrix: Structured, polynomial: Array, rng: np.random.Generator, error_bits: int) -> Array | None:
    """Return a random non-zero vector f(A) v, as a block of one, or None if f(A) sent every vector tried to zero."""
    remaining, count = _test_vectors(matrix, error_bits), 1
    while remaining:
        images = evaluate(matrix, polynomial, matrix.field.random(rng, count, matrix.n))
        if (is_nonzero := support(images).any(axis=1)).any():
            return images[is_nonzero][:1]
        remaining -= count
        count = min(remaining, 2 * count, 8)
    return None


def answer_from_charpoly(field: Field, charpoly: Array, task: Task) -> Answer:
    """Answer either target from the characteristic polynomial. If that is square-free, it is the minimal one too."""
    if task.target == "minpoly":
        with meter.stage("invariant"):
            n = len(charpoly) - 1
            sums = expansion_at_infinity(field, derivative(field, charpoly), charpoly, 2 * n)
            # The denominator of f'/f has full degree exactly when no factor is repeated.
            if len(berlekamp_massey(field, sums)) <= n:
                message = "the characteristic polynomial has a repeated factor, so it leaves the minimal one open"
                raise NotGenericError(message, "repeated-factor")
    return Answer(charpoly)
