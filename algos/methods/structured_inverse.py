"""The paper's second algorithm (Algorithms 2 and 3): the m x m corner of (I - xA)^-1 from its generators."""

from collections.abc import Callable

from algos import meter
from algos.methods import costs
from algos.methods.reconstruction import Series, reconstruct
from algos.methods.task import Answer, Task
from algos.structured import resolvent
from algos.structured.base import Structured


def _solve(
    matrix: Structured, task: Task, m: int, invert: Callable[[Structured, int, int], resolvent.Cropped]
) -> Answer:
    def expand(terms: int) -> Series:
        with meter.stage("sequence"):
            cropped = invert(matrix, m, terms)
        with meter.stage("corner"):
            return Series(resolvent.corner(matrix.field, matrix.operator, cropped, m), None)

    return reconstruct(matrix, task, m, expand)


def by_lifting(matrix: Structured, task: Task) -> Answer:
    return _solve(matrix, task, task.m or costs.best_block_size("structured-inverse", matrix), resolvent.by_lifting)


def by_divide_and_conquer(matrix: Structured, task: Task) -> Answer:
    m = task.m or costs.best_block_size("structured-inverse-dc", matrix)
    return _solve(matrix, task, m, resolvent.by_divide_and_conquer)
