"""The dense baseline by elimination on Krylov spaces. It is deterministic."""

import numpy as np

from algos import meter
from algos.methods import dense
from algos.methods.description import Method, Needs, for_both_targets
from algos.methods.task import Answer, Task
from algos.methods.work import REST, Problem, Work
from algos.polymat.arithmetic import scalar_product
from algos.structured.base import Structured
from algos.structured.detect import Dense


def solve(matrix: Structured | Dense, task: Task) -> Answer:
    """Multiply the minimal polynomials of vectors, each taken modulo the Krylov spaces before it (LU-Krylov)."""
    field, n, array = matrix.field, matrix.n, dense.entries(matrix)
    basis, pivots = np.empty_like(array), np.empty(n, np.int64)
    charpoly, starts, outside = np.ones(1, field.dtype), [], np.ones(n, bool)
    with meter.stage("elimination"):
        while (rank := len(charpoly) - 1) < n:
            outside[pivots[:rank]] = False
            starts.append(field.unit_vector(n, int(outside.argmax()))[0])
            factor = dense.extend_basis(field, array, starts[-1], basis, pivots, rank)
            charpoly = scalar_product(field, charpoly, factor) if rank else factor
        if task.target == "minpoly" and len(starts) > 1:
            return Answer(dense.minimal_polynomial(field, array, np.array(starts[::-1])))
    return Answer(charpoly)


def work(problem: Problem, m: int) -> Work:
    n, size = problem.n, problem.product_cost
    return {REST: {"dense-start": 1, "dense-rows": n, "dense-entries": n * n * size, "dense-products": n**3 * size}}


METHOD = Method(
    name="dense-krylov",
    title="Dense, by Krylov spaces",
    summary="It eliminates on Krylov sequences of the dense matrix, on one thread.",
    solve=solve,
    takes_dense=True,
    refusal=dense.refusal,
    stages=dense.stages,
    untimed_stages=dense.UNTIMED_STAGES,
    work=work,
    needs=for_both_targets(Needs.NOTHING),
    oracle_limit=2048,
)
