"""The facts about a matrix that decide a method's cost, and the amounts of work that several methods share."""

from math import floor, inf, log2
from typing import NamedTuple

from algos.fields import Field
from algos.fields.prime import NARROW_LIMIT, WIDE_LIMIT
from algos.fields.residues import OwnRoots
from algos.fields.transform import points_for
from algos.structured.base import Operator, Structured
from algos.structured.blocked import work_per_vector

FIELD_KINDS = ("own-roots", "narrow", "wide", "extension", "big")
# This stands for the stage of all that a method does outside the other stages of its `Work`.
REST = "rest"

_SMALL_WORDS = 1 << 15

Amounts = dict[str, float]
# This maps each stage to the amount of each kind of work in it.
Work = dict[str, Amounts]


class Problem(NamedTuple):
    """All that the cost model knows of a matrix."""

    n: int
    field_kind: str
    channels: int
    operator: Operator
    commutator_rank: int
    symmetric: bool
    summands: tuple[int, ...]
    # This many bytes are free.
    memory: float = inf
    # A multiply-add in a dense product takes this many times as long as modulo a prime below 2^30.
    product_cost: float = 1

    @property
    def word_bytes(self) -> int:
        # A product of two elements needs about 30 bits in each channel.
        return {"own-roots": 4, "narrow": 4, "big": 2 * self.channels}.get(self.field_kind, 8)


def _field_kind(field: Field, n: int) -> tuple[str, int]:
    residues = field.residues(points_for(2 * n), n)
    if field.degree > 1:
        return "extension", len(residues.channels)
    if isinstance(residues, OwnRoots):
        return "own-roots", 1
    return "narrow" if field.order < NARROW_LIMIT else "wide" if field.order < WIDE_LIMIT else "big", len(
        residues.channels
    )


def _free_memory(words: int) -> float:
    """Return the free memory, rounded down so that predictions can be reused. Small matrices do not ask."""
    if words < _SMALL_WORDS:
        return inf
    # The import is slow, and most calls do not need it.
    from algos.memory import available_bytes

    return 2 ** (floor(8 * log2(available_bytes())) / 8)


def describe(matrix: Structured) -> Problem:
    kind, rank = _field_kind(matrix.field, matrix.n), matrix.commutator.rank
    return Problem(
        matrix.n,
        *kind,
        matrix.operator,
        rank,
        matrix.symmetry is not None,
        matrix.summands,
        _free_memory(matrix.n * kind[1]),
        matrix.field.product_cost,
    )


def products(problem: Problem, calls: int, vectors: int) -> Amounts:
    """Return the work of multiplying the matrix by `vectors` vectors in all, in `calls` calls."""
    points, plain = points_for(2 * problem.n - 1), problem.summands.count(0)
    blocked = [work_per_vector(problem.n, rank, vectors) for rank in problem.summands if rank]
    # In a field with its own roots, one call of a kernel makes many small products.
    calls = min(calls, 1 + vectors * problem.n // 2**16) if problem.field_kind == "own-roots" else calls
    return {
        "plain-calls": calls * plain * problem.channels,
        "plain-products": vectors * plain * points * log2(points) * problem.channels,
        "blocked-calls": calls * len(blocked) * problem.channels,
        "blocked-products": vectors * sum(blocked) * problem.channels,
    }


def scaled(work: Work, factor: float) -> Work:
    return {stage: {name: factor * amount for name, amount in amounts.items()} for stage, amounts in work.items()}
