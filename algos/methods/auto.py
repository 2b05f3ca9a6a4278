"""The method that always answers: the fastest route first, and slower ones that ask less of the matrix.

1. `structured-inverse`, which retries with more terms if it came close.
2. `bsgs` or `block-wiedemann`. Their random projections see a narrow band, which the first m unit vectors do not.
3. For a characteristic polynomial `power-sums`, or `interpolation` over a small extension field. For a
   minimal polynomial `wiedemann`, with an error bound.

At each step `dense-krylov` takes over if it is predicted to be faster.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from algos.errors import NotGenericError
from algos.methods import block_wiedemann, bsgs, costs, dense, interpolation, power_sums, structured_inverse, wiedemann
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense
from algos.structured.hankel import HankelLike
from algos.structured.toeplitz import ToeplitzLike

# Below this size dense elimination takes less time than describing the matrix to the model.
_ALWAYS_DENSE = 32

Solver = Callable[[Structured, Task], Answer]


class Step(NamedTuple):
    name: str
    method: Solver
    task: Task
    seconds: float  # as predicted


def _steps(matrix: Structured, task: Task, problem: costs.Problem) -> list[Step]:
    def step(name: str, method: Solver, m: int | None = None) -> Step:
        seconds = costs.seconds(name, problem, m or costs.best_block_size(name, matrix))
        return Step(name, method, replace(task, m=m, error_bits=None), seconds)

    lifting = step("structured-inverse", structured_inverse.by_lifting, task.m)
    projected = step("block-wiedemann", block_wiedemann.solve)
    quadratic = projected.seconds
    if isinstance(matrix, ToeplitzLike | HankelLike):
        projected = min(projected, step("bsgs", bsgs.solve), key=lambda step: step.seconds)
    steps = [projected] if task.m is None and projected.seconds < lifting.seconds else [lifting, projected]
    if task.target == "minpoly":
        return [*steps, Step("wiedemann", wiedemann.solve, task, 4 * quadratic)]
    if power_sums.applies(matrix):
        return [*steps, Step("power-sums", power_sums.solve, task, costs.seconds("power-sums", problem))]
    # It runs in a still larger field, at about this many times the cost of the power sums.
    return [*steps, Step("interpolation", interpolation.solve, task, 100 * costs.seconds("power-sums", problem))]


def solve(matrix: Structured | Dense, task: Task) -> Answer:
    route: list[str] = []
    if isinstance(matrix, Structured) and matrix.n > _ALWAYS_DENSE:
        problem = costs.describe(matrix)
        dense_seconds = costs.seconds("dense-krylov", problem) if matrix.n <= dense.MAX_DENSE_SIZE else float("inf")
        for name, method, subtask, seconds in _steps(matrix, task, problem):
            if seconds > dense_seconds:
                break
            route.append(name)
            try:
                return replace(method(matrix, subtask), route=tuple(route))
            except NotGenericError:
                continue
    return replace(dense.krylov(matrix, task), route=(*route, "dense-krylov"))
