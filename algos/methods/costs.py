"""A model of running times, from which `auto` picks its method and every method its block size.

A predicted time is a sum of features, each an amount of some kind of work, times seconds per unit.
`charlab tune` measures the seconds for each kind of field.
"""

import json
import os
from functools import cache, lru_cache
from math import ceil, log2, sqrt
from pathlib import Path
from typing import NamedTuple

from algos import theory
from algos.errors import InputError
from algos.fields import Field
from algos.fields.residues import OwnRoots
from algos.fields.transform import points_for
from algos.kernels.rows import HALF_WORD_LIMIT
from algos.polymat.determinant import MAX_EVALUATED_SIZE
from algos.structured.base import Structured
from algos.structured.blocked import work_per_vector

# Random projections are at least this wide, so that they see matrices with a few invariant factors.
_MIN_RANDOM_BLOCK_SIZE = 4

FIELD_KINDS = ("own-roots", "narrow", "wide", "extension")
_BLOCK_SIZES = (1, 2, 4, 8, 12, 16, 20, 24, 28, 32, 40, 48, 56, 64, 72, 80, 96, 112, 128, 160, 192, 256, 384, 512)
_LEAF_ORDER = 30


class Problem(NamedTuple):
    """All that the model knows of a matrix."""

    n: int
    field_kind: str
    channels: int
    operator: str
    commutator_rank: int
    symmetric: bool
    summands: tuple[int, ...]


def _field_kind(field: Field, n: int) -> tuple[str, int]:
    residues = field.residues(points_for(2 * n), n)
    if field.degree > 1:
        return "extension", len(residues.channels)
    if isinstance(residues, OwnRoots):
        return "own-roots", 1
    return "narrow" if field.order < HALF_WORD_LIMIT else "wide", len(residues.channels)


def describe(matrix: Structured) -> Problem:
    kind, rank = _field_kind(matrix.field, matrix.n), matrix.commutator.rank
    return Problem(matrix.n, *kind, matrix.operator, rank, matrix.symmetry is not None, matrix.summands)


def _products(problem: Problem, calls: int, vectors: int) -> dict[str, float]:
    """Of the matrix by this many vectors in all."""
    points, plain = points_for(2 * problem.n - 1), problem.summands.count(0)
    blocked = [work_per_vector(problem.n, rank, vectors) for rank in problem.summands if rank]
    looped = problem.field_kind != "own-roots" or problem.operator != "Z"
    return {
        "plain-calls": calls * plain * problem.channels * looped,
        "plain-products": vectors * plain * points * log2(points) * problem.channels,
        "blocked-calls": calls * len(blocked) * problem.channels,
        "blocked-products": vectors * sum(blocked) * problem.channels,
    }


def _reconstruction(problem: Problem, m: int, terms: int) -> dict[str, float]:
    levels, evaluated = (
        max(log2(terms / _LEAF_ORDER), 0),
        problem.field_kind == "own-roots" and m <= MAX_EVALUATED_SIZE,
    )
    return {
        "block-start": 1,
        "basis-steps": terms,
        "basis-pivots": terms * m * m,
        "basis-leaves": terms * m**3 * min(terms / _LEAF_ORDER, 1),
        "basis-transforms": terms * m * m * levels * problem.channels,
        "basis-products": terms * m**3 * levels * problem.channels,
        "determinant-points": problem.n * (m**3 if evaluated else 0),
        "determinant-kernels": 0 if evaluated else problem.n * m * m * log2(terms) * problem.channels,
    }


def _power_and_giant_steps(problem: Problem, m: int, r: int) -> tuple[float, float]:
    """The multiply-adds of each, in `bsgs`."""
    n, giants = problem.n, m * ceil(theory.series_terms(problem.n, m) / r)
    rank = min((problem.summands[0] or 2) * r, n)
    half = max(rank // 2, 1)
    return 3 * rank * work_per_vector(n, half, half) / 2, giants * work_per_vector(n, rank, giants)


def _baby_steps(problem: Problem, m: int) -> int:
    """The r of `bsgs` with the fewest multiply-adds. The paper's r = s spends most of the time on the power."""

    def work(r: int) -> float:
        babies = m * r * work_per_vector(problem.n, problem.summands[0] or 2, m * r)
        return babies + sum(_power_and_giant_steps(problem, m, r))

    # Only even powers of a Hankel-like matrix are Toeplitz-like.
    least, most = int(problem.operator == "U"), ceil(log2(sqrt(theory.series_terms(problem.n, m)))) + 1
    return min((1 << k for k in range(least, most + 1)), key=work)


def _baby_and_giant_steps(problem: Problem, m: int, terms: int) -> dict[str, float]:
    r = _baby_steps(problem, m)
    power, giants = _power_and_giant_steps(problem, m, r)
    return _products(problem, r, m * r) | {
        "power-squarings": log2(r) * problem.channels,
        "power-products": power * problem.channels,
        "giant-calls": ceil(terms / r) * problem.channels,
        "giant-products": giants * problem.channels,
        "product": terms * m * m * problem.n,
    }


def features(method: str, problem: Problem, m: int) -> dict[str, float]:
    n, rank, terms = problem.n, problem.commutator_rank, theory.series_terms(problem.n, m)
    if method == "dense-krylov":
        return {"dense-start": 1, "dense-rows": n, "dense-entries": n * n, "dense-products": n**3}
    if method == "block-wiedemann":
        steps = terms // 2 if problem.symmetric else terms
        return (
            _products(problem, steps, steps * m)
            | _reconstruction(problem, m, terms)
            | {"projections": terms * m * m * n}
        )
    if method == "bsgs":
        return _baby_and_giant_steps(problem, m, terms) | _reconstruction(problem, m, terms)
    if method == "power-sums":
        return _products(problem, 4 * n, n * (2 * rank + 1))
    corner = {
        "corner-columns": m,
        "corner-entries": terms * m * m * problem.channels * (1 if problem.operator == "Z" else 2),
    }
    if method == "structured-inverse-dc":
        width, length = (rank + 1, n) if problem.operator == "Z" else (rank + 4, 2 * n)
        inversion = {
            "inversion-steps": n,
            "inversion-transforms": width**2 * length * terms * log2(2 * n) * problem.channels,
        }
        return inversion | corner | _reconstruction(problem, m, terms)
    sequences = max(rank, 1) if problem.symmetric else 2 * rank + 1
    return (
        _products(problem, terms * (2 - problem.symmetric), terms * sequences)
        | corner
        | _reconstruction(problem, m, terms)
    )


@cache
def _seconds_per_unit() -> dict[str, dict[str, float]]:
    path = Path(os.environ.get("CHARLAB_TUNING") or Path(__file__).with_name("tuning.json"))
    try:
        stored = json.loads(path.read_bytes())["seconds_per_unit"]
        return {kind: {name: float(value) for name, value in stored[kind].items()} for kind in FIELD_KINDS}
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"cannot read {path} as a file written by `charlab tune`: {error!r}") from None


def seconds(method: str, problem: Problem, m: int = 1) -> float:
    rates = _seconds_per_unit()[problem.field_kind]
    return sum(rates.get(name, 0) * amount for name, amount in features(method, problem, m).items())


@lru_cache(maxsize=256)
def _best_block_size(method: str, problem: Problem) -> int:
    least = min(problem.n, _MIN_RANDOM_BLOCK_SIZE) if method in ("block-wiedemann", "bsgs") else 1
    return min(
        (m for m in (least, *_BLOCK_SIZES) if least <= m <= problem.n), key=lambda m: seconds(method, problem, m)
    )


def best_block_size(method: str, matrix: Structured) -> int:
    return _best_block_size(method, describe(matrix))


def best_baby_steps(matrix: Structured, m: int) -> int:
    return _baby_steps(describe(matrix), m)
