"""Wiedemann's method: the minimal polynomial of a scalar sequence, repeated on what it leaves over."""

import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.kernels import Array
from algos.methods import checks
from algos.methods.block_wiedemann import projected_series
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import scalar_product
from algos.polymat.generator import berlekamp_massey
from algos.structured.base import Structured


def _divisor(matrix: Structured, vector: Array, degree: int, rng: np.random.Generator, halved: bool) -> Array:
    """A divisor of the vector's minimal polynomial, whose degree is at most `degree`."""
    with meter.stage("sequence"):
        series = projected_series(matrix, vector, 2 * degree, rng, halved=halved)
    with meter.stage("basis"):
        return berlekamp_massey(matrix.field, series.coefficients[0, 0])


def solve(matrix: Structured, task: Task) -> Answer:
    field, n, error_bits = matrix.field, matrix.n, task.error_bits or 64
    factor = _divisor(matrix, field.random(task.rng, 1, n), n, task.rng, True)
    while len(factor) <= n and not task.bare:
        with meter.stage("check"):
            vector = checks.survivor(matrix, factor, task.rng, error_bits)
        if vector is None:
            break
        # The halved sequence of f(A) v holds f twice, and can be zero for every v.
        more = _divisor(matrix, vector, n + 1 - len(factor), task.rng, False)
        factor = scalar_product(field, factor, more)
    if len(factor) > n:
        return Answer(factor)
    if task.target == "charpoly":
        raise NotGenericError(f"the scalar sequences show degree {len(factor) - 1} of {n}", "low-degree")
    return Answer(factor, 1.0 if task.bare else checks.error_bound(matrix, error_bits))
