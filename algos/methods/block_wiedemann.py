"""Coppersmith's block Wiedemann method, with dense random projections."""

import numpy as np

from algos import meter
from algos.kernels import Array
from algos.methods import reconstruction
from algos.methods.description import BLOCK_OPTIONS, Bound, Method, Needs, for_both_targets
from algos.methods.reconstruction import ProjectedSeries, reconstruct, series_terms
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work, products
from algos.structured.base import Structured


def projected_series(
    matrix: Structured, w: Array, terms: int, rng: np.random.Generator, *, halved: bool = True
) -> ProjectedSeries:
    """Return V^T A^k W for k < terms.

    If A^T = S A S, then V = S W halves the products: V^T A^(i+j) W = (S A^i W)^T A^j W.
    """
    field, m = matrix.field, len(w)
    series = field.zeros(terms + 1, m, m)
    if matrix.symmetry and halved:
        v = matrix.mirror(w)
        for k, blocks in matrix.krylov(w, terms // 2):
            mirrored = np.ascontiguousarray(matrix.mirror(blocks[:-1]))
            run = series[2 * k : 2 * (k + len(mirrored))]
            run[0::2], run[1::2] = (
                field.inner_products(mirrored, blocks[:-1]),
                field.inner_products(mirrored, blocks[1:]),
            )
        series[terms // 2 * 2] = field.inner_products(matrix.mirror(blocks[-1]), blocks[-1])
    else:
        v = field.random(rng, m, matrix.n)
        for k, blocks in matrix.krylov(w, terms - 1):
            products = field.inner_products(v, blocks.reshape(-1, matrix.n))
            series[k : k + len(blocks)] = products.reshape(m, -1, m).swapaxes(0, 1)
    return ProjectedSeries(series[:terms].transpose(1, 2, 0), lambda: v, is_random=True)


def solve(matrix: Structured, task: Task) -> Answer:
    def expand(terms: int) -> ProjectedSeries:
        with meter.stage("sequence"):
            return projected_series(matrix, matrix.field.random(task.rng, task.block_size, matrix.n), terms, task.rng)

    return reconstruct(matrix, task, expand)


def work(problem: Problem, m: int) -> Work:
    terms = series_terms(problem.n, m)
    steps = terms // 2 if problem.symmetric else terms
    sequence = products(problem, steps, steps * m) | {"projections": terms * m * m * problem.n * problem.product_cost}
    return {"sequence": sequence} | reconstruction.work(problem, m)


METHOD = Method(
    name="block-wiedemann",
    title="Block Wiedemann",
    summary="It projects the powers of the matrix on random blocks, with half the products if there is a symmetry.",
    options=BLOCK_OPTIONS,
    solve=solve,
    stages=lambda structure, omega: {"sequence": Bound(n=2, alpha=1, logs=1), **reconstruction.stages(omega)},
    logs=1,
    work=work,
    memory=reconstruction.memory,
    least_block_size=reconstruction.LEAST_RANDOM_BLOCK_SIZE,
    needs=for_both_targets(Needs.FEW_INVARIANT_FACTORS),
)
