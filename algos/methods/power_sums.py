"""The characteristic polynomial of any structured matrix, from the traces of its powers.

It is deterministic, and takes O~(n^2) time and O(n) memory for a fixed rank. Newton's identities divide by
1, ..., n, so in characteristic p <= n the matrix is lifted to the integers modulo a power of p above n.
"""

from itertools import count

from algos import meter
from algos.errors import UnsupportedError
from algos.fields import IntegersModulo
from algos.kernels import polynomials
from algos.methods.checks import answer_from_charpoly
from algos.methods.task import Answer, Task
from algos.structured.base import Structured
from algos.structured.traces import power_sums


def applies(matrix: Structured) -> bool:
    return matrix.field.degree == 1 or matrix.field.characteristic > matrix.n


def solve(matrix: Structured, task: Task) -> Answer:
    field, n, p = matrix.field, matrix.n, matrix.field.characteristic
    if not applies(matrix):
        raise UnsupportedError(f"power-sums over the extension field {field} needs a characteristic above n")
    if p <= n:
        ring = IntegersModulo(p, next(e for e in count(2) if p**e > n))
        matrix = matrix.over(ring, lambda entries: entries.astype(ring.dtype))
    with meter.stage("sequence"):
        sums = power_sums(matrix, n)
    with meter.stage("newton"):
        meter.count(n * (n + 5) // 2)
        lifted = polynomials.from_power_sums(matrix.field.ring, sums, p)
    return answer_from_charpoly(field, (lifted % field.order).astype(field.dtype), task)
