"""PARI's dense routines, through cypari2. Its manual advises the default flag of `charpoly`, which picks the method."""

from functools import cache
from importlib import import_module
from typing import Any

from algos.fields import ExtensionField
from algos.methods import dense, outside
from algos.methods.description import Method
from algos.methods.task import Answer, Task

# Only the part of the stack that is used takes memory. A stack that had to grow would slow the timed call.
_STACK_BYTES = 1 << 30
_TO_EXTENSION = (
    "(A, p, f) -> my(t = ffgen(Mod(1, p) * Polrev(f))); apply(a -> subst(Pol(digits(a, p)), 'x, t) + 0 * t, A)"
)
_FROM_EXTENSION = '(v, p) -> [if(type(a) == "t_FFELT", subst(a.pol, \'x, p), a) | a <- v]'


@cache
def _library() -> Any:
    most = int(0.75 * import_module("algos.memory").available_bytes())
    pari = import_module("cypari2").Pari(min(_STACK_BYTES, most), most)
    pari.default("debugmem", 0)
    return pari


def solve(matrix: outside.Given, task: Task) -> Answer:
    outside.require_main_thread("pari")
    n, p, field = matrix.n, outside.prime_of(matrix), getattr(matrix, "field", None)

    def convert(entries: list[int]) -> Any:
        pari = _library()
        integers = pari.matrix(n, n, entries)
        if isinstance(field, ExtensionField):
            return pari(_TO_EXTENSION)(integers, p, list(field.modulus))
        return integers * pari.Mod(1, p) if p else integers

    def polynomial(converted: Any) -> Any:
        coefficients = getattr(converted, task.target)().Vecrev()
        return (
            _library()(_FROM_EXTENSION)(coefficients, p) if isinstance(field, ExtensionField) else coefficients.lift()
        )

    return outside.answer(matrix, convert, polynomial)


METHOD = Method(
    name="pari",
    title="PARI",
    summary="It calls PARI's own dense routines.",
    solve=solve,
    solve_over_integers=solve,
    refusal=dense.refusal,
    requires=("cypari2",),
    **outside.DESCRIPTION,
)
