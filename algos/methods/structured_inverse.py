"""The paper's second algorithm, with the generators of the inverse found by lifting."""

from algos.methods import reconstruction, second_algorithm
from algos.methods.description import BLOCK_OPTIONS, Bound, Method, Needs, for_both_targets
from algos.methods.reconstruction import series_terms
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work, products
from algos.structured import resolvent
from algos.structured.base import Structured


def solve(matrix: Structured, task: Task) -> Answer:
    return second_algorithm.solve(matrix, task, resolvent.by_lifting)


def stages(structure: str, omega: float) -> dict[str, Bound]:
    return second_algorithm.stages(structure, omega, inversion_logs=1) | {"other-side": Bound(n=1, alpha=omega, logs=1)}


def work(problem: Problem, m: int) -> Work:
    n, terms, rank = problem.n, series_terms(problem.n, m), problem.commutator_rank
    if problem.symmetric:
        sequence = products(problem, terms, terms * max(rank, 1))
    elif resolvent.is_one_sided(n, problem.operator, problem.summands, rank, m, terms):
        one_sided = resolvent.one_sided_work(n, problem.operator, rank, m, terms) * problem.channels
        sequence = products(problem, terms, terms * (rank + 1))
        sequence["blocked-products"] += one_sided
    else:
        sequence = products(problem, 2 * terms, terms * (2 * rank + 1))
    return {"sequence": sequence} | second_algorithm.work_after_inversion(problem, m)


METHOD = Method(
    name="structured-inverse",
    title="Second algorithm, by lifting",
    summary="It finds a corner of the inverse of I - xA from Krylov sequences of the generators.",
    paper=second_algorithm.PAPER_NAME,
    options=BLOCK_OPTIONS,
    solve=solve,
    stages=stages,
    logs=1,
    block_growth=second_algorithm.block_growth,
    leading_stage="sequence",
    work=work,
    memory=reconstruction.memory,
    needs=for_both_targets(Needs.GENERIC_MATRIX),
)
