"""The dense baseline by reduction to Hessenberg form. It is deterministic."""

import numpy as np

from algos import meter
from algos.kernels import dense as kernels
from algos.kernels.limbs import support
from algos.methods import dense
from algos.methods.description import Method
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense


def solve(matrix: Structured | Dense, task: Task) -> Answer:
    field, reduced = matrix.field, dense.entries(matrix)
    with meter.stage("elimination"):
        meter.count(kernels.to_hessenberg(field.ring, reduced))
        # Each zero below the diagonal starts a new Krylov space.
        starts = np.flatnonzero(np.append(True, support(reduced.diagonal(-1)) == 0))
        if task.target == "minpoly" and len(starts) > 1:
            return Answer(dense.minimal_polynomial(field, reduced, field.identity(matrix.n)[starts[::-1]]))
        charpoly = field.zeros(matrix.n + 1)
        meter.count(kernels.hessenberg_charpoly(field.ring, charpoly, reduced))
    return Answer(charpoly)


METHOD = Method(
    name="dense-hessenberg",
    title="Dense, by Hessenberg form",
    summary="It reduces the dense matrix to Hessenberg form and expands its minors, on one thread.",
    solve=solve,
    takes_dense=True,
    refusal=dense.refusal,
    stages=dense.stages,
    untimed_stages=dense.UNTIMED_STAGES,
)
