"""The paper's second algorithm, with the generators of the inverse found by lifting."""

from functools import partial

from algos.methods import second_algorithm
from algos.methods.description import BLOCK_OPTIONS, Method, Needs, for_both_targets
from algos.methods.reconstruction import series_terms
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work, products
from algos.structured import resolvent
from algos.structured.base import Structured


def solve(matrix: Structured, task: Task) -> Answer:
    return second_algorithm.solve(matrix, task, resolvent.by_lifting)


def work(problem: Problem, m: int) -> Work:
    terms, rank = series_terms(problem.n, m), problem.commutator_rank
    sides, sequences = (1, max(rank, 1)) if problem.symmetric else (2, 2 * rank + 1)
    sequence = products(problem, terms * sides, terms * sequences)
    return {"sequence": sequence} | second_algorithm.work_after_inversion(problem, m)


METHOD = Method(
    name="structured-inverse",
    title="Second algorithm, by lifting",
    summary="It finds a corner of the inverse of I - xA from Krylov sequences of the generators.",
    paper=second_algorithm.PAPER_NAME,
    options=BLOCK_OPTIONS,
    solve=solve,
    stages=partial(second_algorithm.stages, inversion_logs=1),
    logs=1,
    block_growth=second_algorithm.block_growth,
    leading_stage="sequence",
    work=work,
    needs=for_both_targets(Needs.GENERIC_MATRIX),
)
