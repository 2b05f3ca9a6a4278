"""This project's own method: baby steps and giant steps on the generators alone. docs/generator-bsgs.md derives it.

It projects on V = (H, O^T H, ...) and W = (G, O G, ...), with mu blocks each. Then V^T (I - xA)^-1 W is a block Hankel
matrix of the lags of P, times the inverse of a block triangular Toeplitz matrix of the lags of I + xtP.
"""

from dataclasses import replace

import numpy as np

from algos import meter
from algos.kernels import Array
from algos.methods import generator_plan, reconstruction
from algos.methods.description import BLOCK_OPTIONS, Bound, Method, Needs, for_both_targets
from algos.methods.reconstruction import ProjectedSeries, reconstruct, series_terms
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work
from algos.polymat import bivariate
from algos.structured import generator_steps
from algos.structured.base import Structured, apply_operator
from algos.structured.generator_steps import Steps, generators_of
from algos.structured.generators import up


def _projected(series: Array, blocks: int) -> tuple[Array, Array]:
    """Return the block Hankel and the block Toeplitz matrix, from P with 2 blocks - 1 lags."""
    width, _, terms, _ = series.shape
    unit = bivariate.one_plus_xt(series)
    hankel, toeplitz = np.zeros((2, blocks, width, blocks, width, terms), series.dtype)
    by_lag, unit_by_lag = (np.ascontiguousarray(each.transpose(0, 3, 1, 2)) for each in (series, unit))
    for i in range(blocks):
        hankel[i], toeplitz[i, :, i:] = by_lag[:, i : i + blocks], unit_by_lag[:, : blocks - i]
    return hankel.reshape(blocks * width, -1, terms), toeplitz.reshape(blocks * width, -1, terms)


def _left_projection(matrix: Structured, blocks: int) -> Array:
    shifted = [generators_of(matrix).right]
    for _ in range(blocks - 1):
        shifted.append(up(shifted[-1]) if matrix.operator == "Z" else apply_operator(matrix.field, "U", shifted[-1]))
    return np.concatenate(shifted)


def _gain(matrix: Structured) -> int:
    """Return how many dimensions one product adds to the span of the generators, on the side where they are fewer.

    The generators of a Hankel-like matrix hold both a unit vector and its image, so there it is below their width.
    """
    g, h = generators_of(matrix)
    sides = [(matrix, g)] if matrix.symmetry else [(matrix, g), (matrix.transposed, h)]
    ranks = (len(matrix.field.row_basis(np.concatenate([block, side.apply(block)]))[0]) for side, block in sides)
    return max(min(ranks) - len(g), 1)


def solve(matrix: Structured, task: Task) -> Answer:
    problem, r, used = task.problem, task.r, dict[str, int]()
    assert problem is not None and r != "paper"
    blocks = generator_plan.blocks(problem, task.block_size)

    def expand(terms: int) -> ProjectedSeries:
        steps = generator_plan.cheapest_steps(problem, blocks, terms, r)
        used.update(r=steps.baby, s=steps.giant)
        series = generator_steps.sequence(matrix, 2 * blocks - 1, steps)
        with meter.stage("recovery"):
            hankel, toeplitz = _projected(series[:, :, :terms], blocks)
        return ProjectedSeries(hankel, lambda: _left_projection(matrix, blocks), divisor=toeplitz)

    with meter.stage("baby-steps"):
        gain = blocks * _gain(matrix)
    answer = reconstruct(matrix, replace(task, m=blocks * generator_plan.width(problem)), expand, gain)
    return replace(answer, parameters=answer.parameters | used)


def stages(structure: str, omega: float) -> dict[str, Bound]:
    """Return the bounds. With N terms, the best r is about N^(1/2), and preparing A^r takes n r^(3/2)."""
    bulk = omega - 1
    return {
        "baby-steps": Bound(n=1.75, alpha=bulk, m=-0.75, logs=1),
        "power": Bound(n=1.75, alpha=bulk, m=-0.75, logs=1),
        "giant-steps": Bound(n=2, alpha=bulk, m=-1),
        "lags": Bound(n=2, alpha=bulk, m=-1),
        "recovery": Bound(n=1, alpha=bulk, logs=1),
        **reconstruction.stages(omega),
    }


def _plan(problem: Problem, m: int) -> tuple[int, int, int, Steps]:
    """Return the block size that runs, its expected gain, the number of lags, and the steps."""
    blocks, width = generator_plan.blocks(problem, m), generator_plan.width(problem)
    gain = blocks * max(width - (problem.operator == "U" and any(problem.summands)), 1)
    steps = generator_plan.cheapest_steps(problem, blocks, series_terms(problem.n, gain))
    return blocks * width, gain, 2 * blocks - 1, steps


def work(problem: Problem, m: int) -> Work:
    m, gain, lag_count, steps = _plan(problem, m)
    return generator_plan.work(problem, lag_count, steps) | reconstruction.work(problem, m, gain)


def memory(problem: Problem, m: int) -> float:
    m, gain, _, steps = _plan(problem, m)
    return max(generator_plan.memory(problem, steps), reconstruction.memory(problem, m, gain))


METHOD = Method(
    name="generator-bsgs",
    title="Steps on the generators",
    summary="It is this project's own method, whose baby steps and giant steps move only the generators.",
    options=(*BLOCK_OPTIONS, "r"),
    solve=solve,
    stages=stages,
    logs=1,
    block_growth=lambda structure, omega, large_alpha: (1 / omega, (omega - 1) / omega),
    leading_stage="giant-steps",
    work=work,
    memory=memory,
    needs=for_both_targets(Needs.GENERIC_MATRIX),
)
