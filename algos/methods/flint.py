"""FLINT's dense routines, through python-flint."""

from typing import Any

import flint
import numpy as np

from algos import meter
from algos.methods import dense
from algos.methods.description import Method
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense, refuse_if_too_large


def _polynomial(converted: Any, task: Task) -> Any:
    return converted.charpoly() if task.target == "charpoly" else converted.minpoly()


def solve(matrix: Structured | Dense, task: Task) -> Answer:
    field = matrix.field
    with meter.stage("expansion"):
        converted = flint.nmod_mat(matrix.n, matrix.n, dense.entries(matrix).ravel().tolist(), field.order)
    with meter.stage("elimination"):
        polynomial = _polynomial(converted, task)
    return Answer(np.array([int(coefficient) for coefficient in polynomial.coeffs()], field.dtype))


def solve_over_integers(matrix: Any, task: Task) -> Answer:
    refuse_if_too_large(matrix.n)
    polynomial = _polynomial(flint.fmpz_mat(matrix.to_dense().tolist()), task)
    return Answer(np.array([int(coefficient) for coefficient in polynomial.coeffs()], dtype=object))


def refusal(matrix: Structured | Dense) -> str | None:
    if matrix.field.degree > 1:
        return f"flint has no matrices over the extension field {matrix.field}"
    return dense.refusal(matrix)


METHOD = Method(
    name="flint",
    title="FLINT",
    summary="It calls FLINT's own dense routines.",
    solve_over_integers=solve_over_integers,
    solve=solve,
    takes_dense=True,
    refusal=refusal,
    stages=dense.stages,
    untimed_stages=(*dense.UNTIMED_STAGES, "check"),
    is_outside_library=True,
    is_counted=False,
    oracle_limit=128,
)
