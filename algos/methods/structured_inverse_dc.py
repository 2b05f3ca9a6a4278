"""The paper's second algorithm, with the generators of the inverse found by its own divide and conquer."""

from functools import partial
from math import log2

from algos.methods import reconstruction, second_algorithm
from algos.methods.description import BLOCK_OPTIONS, Method
from algos.methods.reconstruction import series_terms
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work
from algos.structured import resolvent
from algos.structured.base import Structured
from algos.structured.schur import PACE


def solve(matrix: Structured, task: Task) -> Answer:
    return second_algorithm.solve(matrix, task, resolvent.by_divide_and_conquer)


def _generator_shape(problem: Problem) -> tuple[int, int]:
    pace = PACE[problem.operator]
    width = problem.commutator_rank + (0 if pace == 1 else 3) if any(problem.summands) else 2 * pace
    return width, pace * problem.n


def work(problem: Problem, m: int) -> Work:
    n, (width, length) = problem.n, _generator_shape(problem)
    transforms = width**2 * length * series_terms(n, m) * log2(2 * n) * problem.channels
    sequence = {"inversion-steps": n, "inversion-transforms": transforms}
    return {"sequence": sequence} | second_algorithm.work_after_inversion(problem, m)


def memory(problem: Problem, m: int) -> float:
    """Return the peak bytes. The inversion holds whole generators, with a series in each entry."""
    width, length = _generator_shape(problem)
    inversion = 4 * problem.channels * 12 * width**2 * length * series_terms(problem.n, m)
    return max(inversion, reconstruction.memory(problem, m))


METHOD = Method(
    name="structured-inverse-dc",
    title="Second algorithm, by divide and conquer",
    summary="It finds a corner of the inverse of I - xA by superfast elimination over truncated series.",
    paper=second_algorithm.PAPER_NAME,
    options=BLOCK_OPTIONS,
    solve=solve,
    stages=partial(second_algorithm.stages, inversion_logs=2),
    logs=2,
    block_growth=second_algorithm.block_growth,
    leading_stage="sequence",
    work=work,
    memory=memory,
)
