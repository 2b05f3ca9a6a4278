"""Coppersmith's block Wiedemann method, with dense random projections."""

import numpy as np

from algos import meter
from algos.kernels import Array
from algos.methods import costs
from algos.methods.reconstruction import Series, reconstruct
from algos.methods.task import Answer, Task
from algos.structured.base import Structured


def projected_series(
    matrix: Structured, w: Array, terms: int, rng: np.random.Generator, *, halved: bool = True
) -> Series:
    """V^T A^k W for k < terms. If A^T = S A S, then V = S W halves the products: V^T A^(i+j) W = (S A^i W)^T A^j W."""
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
    return Series(series[:terms].transpose(1, 2, 0), v)


def solve(matrix: Structured, task: Task) -> Answer:
    m = task.m or costs.best_block_size("block-wiedemann", matrix)

    def expand(terms: int) -> Series:
        with meter.stage("sequence"):
            return projected_series(matrix, matrix.field.random(task.rng, m, matrix.n), terms, task.rng)

    return reconstruct(matrix, task, m, expand)
