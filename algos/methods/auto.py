"""The method that always answers. It runs the others in the order of their predicted times, until one succeeds."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf

from algos import meter
from algos.errors import NotGenericError
from algos.methods import dense_krylov, tuning, work
from algos.methods.description import Method, Needs
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense

# Up to this size, dense elimination takes less time than describing the matrix to the cost model.
_ALWAYS_DENSE = 32
# Looking for a special kind of matrix may take this share of the next method's time, at first and after a failure.
_FIRST_LOOK, _LATER_LOOK = 0.008, 0.1
# Even the glances that turn a generic matrix down take about this long.
_LEAST_LOOK_SECONDS = 2e-4


def _attempt(method: Method, matrix: Structured | Dense, task: Task, route: list[str]) -> Answer | None:
    assert method.solve is not None
    route.append(method.name)
    try:
        return replace(method.solve(matrix, task), route=tuple(route))
    except NotGenericError:
        return None


def _by_special_method(
    methods: Sequence[Method], matrix: Structured | Dense, task: Task, products: float, route: list[str]
) -> Answer | None:
    for method in methods:
        if method.look and method.name not in route:
            with meter.stage("look"):
                applies = method.look(matrix, task, products)
            if applies and (answer := _attempt(method, matrix, task, route)):
                return answer
    return None


def solve(methods: Sequence[Method], matrix: Structured | Dense, task: Task) -> Answer:
    route: list[str] = []
    if isinstance(matrix, Dense) or matrix.n <= _ALWAYS_DENSE:
        answer = _by_special_method(methods, matrix, task, 0, route) if matrix.n > _ALWAYS_DENSE else None
        return answer or replace(dense_krylov.solve(matrix, task), route=(*route, dense_krylov.METHOD.name))
    problem, m, share = work.describe(matrix), task.m, _FIRST_LOOK
    candidates = [method for method in methods if task.target in method.needs and not method.refusal(matrix)]
    while True:
        seconds = min(tuning.predict(method, problem, m).seconds for method in candidates)
        if share * seconds > _LEAST_LOOK_SECONDS:
            products = share * seconds / tuning.product_seconds(problem)
            if answer := _by_special_method(methods, matrix, task, products, route):
                return answer
        method, block_size = tuning.choose(candidates, problem, m)
        needs = method.needs[task.target]
        # Testing an unproved answer costs as much as a method that needs nothing, so only those may give one.
        error_bits = task.error_bits if needs == Needs.NOTHING else None
        if answer := _attempt(
            method, matrix, replace(task, m=block_size, problem=problem, error_bits=error_bits), route
        ):
            return answer
        # The matrix would fail every method that needs as much. The caller's m was for the first attempt.
        candidates, m, share = [other for other in candidates if other.needs[task.target] < needs], None, _LATER_LOOK


def choosing_among(methods: Sequence[Method]) -> Method:
    """Return the description of `auto`, which may run those of the methods that say what they need or look for."""
    delegates = tuple(method for method in methods if method.needs or method.look)
    return Method(
        name="auto",
        title="Automatic choice",
        summary="It looks for a special kind of matrix, else runs the fastest method, and then ones that need less.",
        options=("m", "extra_terms"),
        solve=partial(solve, delegates),
        takes_dense=True,
        logs=1,
        delegates=delegates,
        oracle_limit=inf,
    )
