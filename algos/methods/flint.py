"""FLINT's dense routines, through python-flint."""

from typing import Any

import flint

from algos.methods import dense, outside
from algos.methods.description import Method
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense


def solve(matrix: outside.Given, task: Task) -> Answer:
    n, p = matrix.n, outside.prime_of(matrix)

    def convert(entries: list[int]) -> Any:
        if p is None:
            return flint.fmpz_mat(n, n, entries)
        return (
            flint.nmod_mat(n, n, entries, p) if p < 2**64 else flint.fmpz_mod_mat(n, n, entries, flint.fmpz_mod_ctx(p))
        )

    return outside.answer(matrix, convert, lambda converted: getattr(converted, task.target)().coeffs())


def refusal(matrix: Structured | Dense) -> str | None:
    if matrix.field.degree > 1:
        return f"flint has no matrices over the extension field {matrix.field}"
    return dense.refusal(matrix)


METHOD = Method(
    name="flint",
    title="FLINT",
    summary="It calls FLINT's own dense routines.",
    solve=solve,
    solve_over_integers=solve,
    refusal=refusal,
    oracle_limit=128,
    **outside.DESCRIPTION,
)
