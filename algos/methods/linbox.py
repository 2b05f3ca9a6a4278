"""LinBox's dense routines, through the Sage classes of passagemath-linbox.

Over a prime field they are FFLAS-FFPACK's, which chooses its own algorithm. Sage's proof of a minimal polynomial is
left out, since its documentation calls it very slow and the answer is checked here anyway.
"""

from importlib import import_module
from typing import Any

from algos.methods import dense, outside
from algos.methods.description import Method
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.detect import Dense

# Above this prime, and at 2, Sage would run a generic algorithm of its own.
_MAX_PRIME = 94_906_265


def solve(matrix: outside.Given, task: Task) -> Answer:
    outside.require_main_thread("linbox")
    n, p = matrix.n, outside.prime_of(matrix)

    def convert(entries: list[int]) -> Any:
        import_module("sage.all__sagemath_linbox")
        # Sage's GF would need its own build of PARI to factor the order.
        fields = import_module("sage.rings.finite_rings.finite_field_prime_modn")
        ring = fields.FiniteField_prime_modn(p, check=False) if p else import_module("sage.rings.integer_ring").ZZ
        return import_module("sage.matrix.constructor").matrix(ring, n, n, entries)

    options = {"proof": False} if task.target == "minpoly" and p else {}
    return outside.answer(
        matrix, convert, lambda each: getattr(each, task.target)(algorithm="linbox", **options).list()
    )


def refusal(matrix: Structured | Dense) -> str | None:
    if matrix.field.degree > 1 or not 2 < matrix.field.order <= _MAX_PRIME:
        return f"linbox takes odd primes up to {_MAX_PRIME:,}, and is fastest below 2^23; this is {matrix.field}"
    return dense.refusal(matrix)


METHOD = Method(
    name="linbox",
    title="LinBox",
    summary="It calls LinBox's own dense routines, as Sage does.",
    solve=solve,
    solve_over_integers=solve,
    refusal=refusal,
    requires=("passagemath-linbox",),
    **outside.DESCRIPTION,
)
