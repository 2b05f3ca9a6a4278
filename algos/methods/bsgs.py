"""The paper's first algorithm (Algorithm 1): block Wiedemann with baby steps and giant steps."""

from dataclasses import replace
from fractions import Fraction
from math import ceil, log2, sqrt

import numpy as np

from algos import meter
from algos.errors import InputError
from algos.kernels import Array
from algos.methods import reconstruction
from algos.methods.description import BLOCK_OPTIONS, Bound, FailureBound, Method, Needs, for_both_targets
from algos.methods.reconstruction import ProjectedSeries, reconstruct, series_terms
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work, products
from algos.polymat.arithmetic import monic
from algos.structured.base import Structured
from algos.structured.blocked import cheapest_blocking, work_per_vector
from algos.structured.hankel import HankelLike
from algos.structured.inversion import inverse
from algos.structured.toeplitz import ToeplitzLike

_PRODUCT_WORDS = 1 << 23


def sequence(matrix: ToeplitzLike | HankelLike, v: Array, w: Array, r: int, s: int) -> Array:
    """Return H_k = V^T A^k W for k < r s, as a polynomial matrix."""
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


def paper_steps(n: int, m: int, even: bool) -> tuple[int, int]:
    """Return the paper's r, and s. The paper's r = s can fall short of the series, so s is rounded up."""
    r = ceil(sqrt(2 * n / m))
    r += r % 2 if even else 0
    return r, -(-series_terms(n, m) // r)


def _power_and_giant_steps(n: int, rank: int, m: int, r: int) -> tuple[float, float]:
    """Return the multiply-adds of the power and of the giant steps, for generators of this width."""
    giants, power_rank = m * ceil(series_terms(n, m) / r), min(rank * r, n)
    half = max(power_rank // 2, 1)
    return 3 * power_rank * work_per_vector(n, half, half) / 2, giants * work_per_vector(n, power_rank, giants)


def _cheapest_baby_steps(n: int, rank: int, m: int, even: bool) -> int:
    """Return the r with the fewest multiply-adds. The paper's r = s spends most of the time on the power."""

    def multiply_adds(r: int) -> float:
        return m * r * work_per_vector(n, rank, m * r) + sum(_power_and_giant_steps(n, rank, m, r))

    most = ceil(log2(sqrt(series_terms(n, m)))) + 1
    return min((1 << k for k in range(1 if even else 0, most + 1)), key=multiply_adds)


def _steps(matrix: Structured, task: Task, m: int) -> tuple[int, int]:
    # Only even powers of a Hankel-like matrix are Toeplitz-like.
    terms, even = series_terms(matrix.n, m), isinstance(matrix, HankelLike)
    r = paper_steps(matrix.n, m, even)[0] if task.r == "paper" else task.r
    if r is None:
        r = -(-terms // task.s) if task.s else _cheapest_baby_steps(matrix.n, matrix.summands[0] or 2, m, even)
        r += r % 2 if even else 0
    if even and r % 2:
        raise InputError(f"r must be even for a Hankel-like matrix, not {r}")
    s = task.s or -(-terms // r)
    if r * s < terms:
        raise InputError(f"r s = {r} * {s} must be at least 2 ceil(n/m) + 1 = {terms}")
    return r, s


def solve(matrix: Structured, task: Task) -> Answer:
    field, m = matrix.field, task.block_size
    r, s = _steps(matrix, task, m)
    if task.invert:
        with meter.stage("inverse"):
            matrix = inverse(matrix, task.rng, one_attempt=task.bare)

    def expand(terms: int) -> ProjectedSeries:
        nonlocal s
        assert isinstance(matrix, ToeplitzLike | HankelLike)
        s = max(s, -(-terms // r))
        v, w = field.random(task.rng, 2, m, matrix.n)
        return ProjectedSeries(sequence(matrix, v, w, r, s)[..., :terms], lambda: v, is_random=True)

    answer = reconstruct(matrix, task, expand)
    polynomial = monic(field, answer.polynomial[::-1]) if task.invert else answer.polynomial
    return replace(answer, polynomial=polynomial, parameters={**answer.parameters, "r": r, "s": s})


def refusal(matrix: Structured) -> str | None:
    if isinstance(matrix, ToeplitzLike | HankelLike):
        return None
    return "bsgs needs a Toeplitz-like or Hankel-like matrix: the paper gives no power of their sum"


def stages(structure: str, omega: float) -> dict[str, Bound]:
    """Return the paper's bounds, which take r = s and alpha <= m <= alpha r."""
    return {
        "inverse": Bound(n=1, alpha=omega - 1, logs=2),
        "baby-steps": Bound(n=1.5, alpha=omega - 2, m=0.5, logs=1),
        "power": Bound(n=(omega + 1) / 2, alpha=omega - 1, m=(1 - omega) / 2, logs=1),
        "giant-steps": Bound(n=2, alpha=1, m=omega - 3, logs=1),
        "product": Bound(n=(omega + 1) / 2, m=(omega - 1) / 2),
        **reconstruction.stages(omega),
    }


def work(problem: Problem, m: int) -> Work:
    terms, rank, channels = series_terms(problem.n, m), problem.summands[0] or 2, problem.channels
    r = _cheapest_baby_steps(problem.n, rank, m, even=problem.operator == "U")
    power, giants = _power_and_giant_steps(problem.n, rank, m, r)
    return {
        "baby-steps": products(problem, r, m * r),
        "power": {"power-squarings": log2(r) * channels, "power-products": power * channels},
        "giant-steps": {"giant-calls": ceil(terms / r) * channels, "giant-products": giants * channels},
        "product": {"product": terms * m * m * problem.n * problem.product_cost},
        **reconstruction.work(problem, m),
    }


def memory(problem: Problem, m: int) -> float:
    """Return the peak bytes, which are those of the baby steps and of the prepared power."""
    n, rank = problem.n, problem.summands[0] or 2
    r = _cheapest_baby_steps(n, rank, m, even=problem.operator == "U")
    power = cheapest_blocking(n, min(rank * r, n), m * ceil(series_terms(n, m) / r)).words
    return max(
        problem.word_bytes * n * r * (m + 4 * rank) + 8 * problem.channels * power, reconstruction.memory(problem, m)
    )


def failure_bounds(n: int, q: int, invert: bool) -> tuple[FailureBound, ...]:
    """Return the parts of the paper's bound (n^2 + 3n) / q that apply to the run."""
    projections = FailureBound("projections", Fraction(2 * n, q))
    return (
        (FailureBound("inversion", Fraction(n * (n + 1), q), "rank-profile"), projections) if invert else (projections,)
    )


METHOD = Method(
    name="bsgs",
    title="First algorithm, baby and giant steps",
    summary="It is block Wiedemann with giant steps by a structured power of the matrix.",
    paper="Algorithm 1",
    options=(*BLOCK_OPTIONS, "r", "s", "invert"),
    solve=solve,
    refusal=refusal,
    stages=stages,
    logs=1,
    block_growth=lambda structure, omega, large_alpha: ((3 - omega) / (5 - omega), 2 / (5 - omega)),
    failure_bounds=failure_bounds,
    work=work,
    memory=memory,
    least_block_size=reconstruction.LEAST_RANDOM_BLOCK_SIZE,
    needs=for_both_targets(Needs.FEW_INVARIANT_FACTORS),
)
