"""Wiedemann's method: the minimal polynomial of a scalar sequence, repeated on what it leaves over."""

import numpy as np

from algos import meter
from algos.errors import NotGenericError
from algos.kernels import Array
from algos.methods import block_wiedemann, checks, reconstruction
from algos.methods.block_wiedemann import projected_series
from algos.methods.description import Bound, Method, Needs
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work, scaled
from algos.polymat.arithmetic import scalar_product
from algos.polymat.denominator import berlekamp_massey
from algos.structured.base import Structured


def _divisor(matrix: Structured, vector: Array, degree: int, rng: np.random.Generator, halved: bool) -> Array:
    """Return a divisor of the vector's minimal polynomial, whose degree is at most `degree`."""
    with meter.stage("sequence"):
        series = projected_series(matrix, vector, 2 * degree, rng, halved=halved)
    with meter.stage("basis"):
        return berlekamp_massey(matrix.field, series.coefficients[0, 0])


def solve(matrix: Structured, task: Task) -> Answer:
    field, n, error_bits = matrix.field, matrix.n, task.error_bits or 64
    factor = _divisor(matrix, field.random(task.rng, 1, n), n, task.rng, True)
    while len(factor) <= n and not task.bare:
        with meter.stage("check"):
            vector = checks.nonzero_image(matrix, factor, task.rng, error_bits)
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


def stages(structure: str, omega: float) -> dict[str, Bound]:
    return {
        "sequence": Bound(n=2, alpha=1, logs=1),
        "basis": Bound(n=1, logs=2),
        "check": Bound(n=2, alpha=1, logs=1),
    }


def work(problem: Problem, m: int) -> Work:
    """Return a rough estimate. `auto` comes here with matrices that take several sequences and a check."""
    return scaled(block_wiedemann.work(problem, min(problem.n, reconstruction.LEAST_RANDOM_BLOCK_SIZE)), 4)


METHOD = Method(
    name="wiedemann",
    title="Wiedemann",
    summary="It finds the recurrence of a scalar sequence, with half the products if there is a symmetry.",
    solve=solve,
    stages=stages,
    logs=1,
    work=work,
    needs={"minpoly": Needs.NOTHING},
)
