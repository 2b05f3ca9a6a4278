"""The paper's first algorithm (Algorithm 1): block Wiedemann with baby steps and giant steps."""

from dataclasses import replace

import numpy as np

from algos import meter, theory
from algos.errors import InputError, UnsupportedError
from algos.kernels import Array
from algos.methods import costs
from algos.methods.reconstruction import Series, reconstruct
from algos.methods.task import Answer, Task
from algos.polymat.arithmetic import monic
from algos.structured.base import Structured
from algos.structured.hankel import HankelLike
from algos.structured.inversion import inverse
from algos.structured.toeplitz import ToeplitzLike

_PRODUCT_WORDS = 1 << 23


def sequence(matrix: ToeplitzLike | HankelLike, v: Array, w: Array, r: int, s: int) -> Array:
    """H_k = V^T A^k W for k < r s, as a polynomial matrix."""
    field, (m, n) = matrix.field, w.shape
    with meter.stage("baby-steps"):
        babies = field.zeros(n, r, m)
        for i, blocks in matrix.krylov(w, r - 1):
            babies[:, i : i + len(blocks)] = blocks.transpose(2, 0, 1)
    with meter.stage("power"):
        giant = matrix.power(r).transposed
        giant.expect(m * s)
    # The giant steps are multiplied out a batch at a time, so that they need not all be kept.
    products, batch = [], max(1, _PRODUCT_WORDS // (m * n))
    for first in range(0, s, batch):
        with meter.stage("giant-steps"):
            giants = field.zeros(min(batch, s - first), m, n)
            for j in range(len(giants)):
                giants[j] = v = giant.apply(v) if first + j else v
        with meter.stage("product"):
            products.append(field.matmul(giants.reshape(-1, n), babies.reshape(n, -1)))
    return np.concatenate(products).reshape(s, m, r, m).transpose(1, 3, 0, 2).reshape(m, m, s * r)


def _steps(matrix: Structured, task: Task, m: int) -> tuple[int, int]:
    terms, even = theory.series_terms(matrix.n, m), isinstance(matrix, HankelLike)
    r = theory.steps(matrix.n, m, even=even)[0] if task.r == "paper" else task.r
    if r is None:
        r = -(-terms // task.s) if task.s else costs.best_baby_steps(matrix, m)
        r += r % 2 if even else 0
    if even and r % 2:
        raise InputError(f"r must be even for a Hankel-like matrix, not {r}")
    s = task.s or -(-terms // r)
    if r * s < terms:
        raise InputError(f"r s = {r} * {s} must be at least 2 ceil(n/m) + 1 = {terms}")
    return r, s


def solve(matrix: Structured, task: Task) -> Answer:
    if not isinstance(matrix, ToeplitzLike | HankelLike):
        raise UnsupportedError(
            "bsgs needs a Toeplitz-like or Hankel-like matrix: the paper gives no power of their sum"
        )
    field, m = matrix.field, task.m or costs.best_block_size("bsgs", matrix)
    r, s = _steps(matrix, task, m)
    if task.invert:
        with meter.stage("inverse"):
            matrix = inverse(matrix, task.rng)

    def expand(terms: int) -> Series:
        nonlocal s
        assert isinstance(matrix, ToeplitzLike | HankelLike)
        s = max(s, -(-terms // r))
        v, w = field.random(task.rng, 2, m, matrix.n)
        return Series(sequence(matrix, v, w, r, s)[..., :terms], v)

    answer = reconstruct(matrix, task, m, expand)
    polynomial = monic(field, answer.polynomial[::-1]) if task.invert else answer.polynomial
    return replace(answer, polynomial=polynomial, parameters={**answer.parameters, "r": r, "s": s})
