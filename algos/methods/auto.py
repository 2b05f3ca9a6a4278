"""The method that always answers. It runs the others in the order of their predicted times, until one succeeds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf

from algos.errors import NotGenericError
from algos.methods import dense_krylov, tuning, work
from algos.methods.description import Method, Needs
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense

# Up to this size, dense elimination takes less time than describing the matrix to the cost model.
_ALWAYS_DENSE = 32


def solve(methods: Sequence[Method], matrix: Structured | Dense, task: Task) -> Answer:
    if isinstance(matrix, Dense) or matrix.n <= _ALWAYS_DENSE:
        return replace(dense_krylov.solve(matrix, task), route=(dense_krylov.METHOD.name,))
    problem, route, m = work.describe(matrix), [], task.m
    candidates = [method for method in methods if task.target in method.needs and not method.refusal(matrix)]
    while True:
        method, block_size = tuning.choose(candidates, problem, m)
        needs = method.needs[task.target]
        route.append(method.name)
        # Testing an unproved answer costs as much as a method that needs nothing, so only those may give one.
        error_bits = task.error_bits if needs == Needs.NOTHING else None
        attempt = replace(task, m=block_size, problem=problem, error_bits=error_bits)
        assert method.solve is not None
        try:
            return replace(method.solve(matrix, attempt), route=tuple(route))
        except NotGenericError:
            # The matrix would fail every method that needs as much. The caller's m was for the first attempt.
            candidates, m = [other for other in candidates if other.needs[task.target] < needs], None


def choosing_among(methods: Sequence[Method]) -> Method:
    """Return the description of `auto`, which may run those of the methods that say what they need."""
    delegates = tuple(method for method in methods if method.needs)
    return Method(
        name="auto",
        title="Automatic choice",
        summary="It runs the method that is predicted to be fastest, and after a failure one that needs less.",
        options=("m", "extra_terms"),
        solve=partial(solve, delegates),
        takes_dense=True,
        logs=1,
        delegates=delegates,
        oracle_limit=inf,
    )
