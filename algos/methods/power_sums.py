"""The characteristic polynomial of any structured matrix, from the traces of its powers.

It is deterministic, and takes O~(n^2) time and O(n) memory for a fixed rank. Newton's identities divide by
1, ..., n, so in characteristic p <= n the matrix is lifted to the integers modulo a power of p above n.
"""

from itertools import count

import numpy as np

from algos import meter
from algos.fields import Field, IntegersModulo
from algos.kernels import Array, polynomials
from algos.methods.checks import answer_from_charpoly
from algos.methods.description import Bound, Method, Needs
from algos.methods.task import Answer, Task
from algos.methods.work import Problem, Work, products
from algos.structured.base import Structured
from algos.structured.traces import power_sums


def refusal(matrix: Structured) -> str | None:
    if matrix.field.degree == 1 or matrix.field.characteristic > matrix.n:
        return None
    return f"power-sums over the extension field {matrix.field} needs a characteristic above n"


def lifted(field: Field, n: int) -> Field:
    """Return the ring in which n power sums determine a polynomial over the field."""
    p = field.characteristic
    return field if p > n else IntegersModulo(p, next(e for e in count(2) if p**e > n))


def polynomial(field: Field, sums: Array) -> Array:
    """Return the polynomial, from its power sums in the lifted ring."""
    n, ring = len(sums), lifted(field, len(sums))
    with meter.stage("newton"):
        meter.count(n * (n + 5) // 2)
        found = ring.zeros(n + 1)
        polynomials.from_power_sums(ring.ring, found, np.ascontiguousarray(sums), min(field.characteristic, n + 1))
    return found if ring is field else field.integers(found)


def solve(matrix: Structured, task: Task) -> Answer:
    field, ring = matrix.field, lifted(matrix.field, matrix.n)
    with meter.stage("sequence"):
        sums = power_sums(matrix if ring is field else matrix.over(ring, lambda x: x.astype(ring.dtype)), matrix.n)
    return answer_from_charpoly(field, polynomial(field, sums), task)


def stages(structure: str, omega: float) -> dict[str, Bound]:
    return {"sequence": Bound(n=2, alpha=2, logs=1), "newton": Bound(n=2), "invariant": Bound(n=1, logs=2)}


def work(problem: Problem, m: int) -> Work:
    return {"sequence": products(problem, 2 * problem.n, problem.n * (2 * problem.commutator_rank + 1))}


METHOD = Method(
    name="power-sums",
    title="Power sums",
    summary="It applies Newton's identities to the traces of the powers, and works on every matrix.",
    solve=solve,
    refusal=refusal,
    stages=stages,
    logs=1,
    work=work,
    needs={"charpoly": Needs.NOTHING},
)
