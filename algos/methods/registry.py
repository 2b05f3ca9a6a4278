"""The methods by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

from algos.methods import (
    auto,
    block_wiedemann,
    bsgs,
    dense,
    flint_baseline,
    interpolation,
    power_sums,
    structured_inverse,
    wiedemann,
)
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense, structured


class Method(NamedTuple):
    solve: Callable[[Any, Task], Answer]
    takes_block_size: bool = False
    takes_dense: bool = False


METHODS = {
    "auto": Method(auto.solve, takes_block_size=True, takes_dense=True),
    "bsgs": Method(bsgs.solve, takes_block_size=True),
    "structured-inverse": Method(structured_inverse.by_lifting, takes_block_size=True),
    "structured-inverse-dc": Method(structured_inverse.by_divide_and_conquer, takes_block_size=True),
    "wiedemann": Method(wiedemann.solve),
    "block-wiedemann": Method(block_wiedemann.solve, takes_block_size=True),
    "interpolation": Method(interpolation.solve),
    "power-sums": Method(power_sums.solve),
    "dense-hessenberg": Method(dense.hessenberg, takes_dense=True),
    "dense-krylov": Method(dense.krylov, takes_dense=True),
    "flint": Method(flint_baseline.solve, takes_dense=True),
}


def run(name: str, matrix: Structured | Dense, task: Task) -> Answer:
    method = METHODS[name]
    return method.solve(matrix if method.takes_dense else structured(matrix), task)
