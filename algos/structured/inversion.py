"""The inverse and the determinant of a structured matrix over a field, in O~(n) operations for a fixed rank.

Elimination needs non-zero leading minors. When one vanishes, A is replaced by L(a)^T A L(b) with random unit
triangular Toeplitz factors (Kaltofen and Saunders, 1991), over an extension if the field is small. The
randomness decides the time only, never the answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from algos.errors import NotGenericError
from algos.fields import Embedding, enlarge
from algos.kernels import Array
from algos.kernels.limbs import integer, support
from algos.polymat.arithmetic import resize
from algos.structured import toeplitz, toeplitz_plus_hankel
from algos.structured.base import Structured
from algos.structured.generators import Generators
from algos.structured.hankel import HankelLike
from algos.structured.schur import Pencil
from algos.structured.toeplitz import Toeplitz, ToeplitzLike, lower_triangular
from algos.structured.toeplitz_plus_hankel import add, from_parts, parts

# About one try in this many meets a zero pivot by chance.
_POINTS_PER_PIVOT = 8

Solver = Callable[[Array], Array]


class _Factored(NamedTuple):
    determinant: int
    solve: Solver | None  # None for a singular matrix
    solve_transposed: Solver | None


def _leading_inverse(matrix: Structured, size: int) -> tuple[Structured | None, Array]:
    """Return the inverse of a leading block, unless a pivot is zero, and the pivots."""
    field = matrix.field
    minus_identity = lower_triangular(field, field.negate(field.unit_vector(matrix.n, 0)[0]))
    (left, right, first_column), pivots = Pencil(add(matrix, minus_identity)).invert_at_one(size)
    if not support(pivots).all():
        return None, pivots
    generators = Generators(left[..., 0], right[..., 0])
    if first_column is None:
        return toeplitz.from_generators(field, generators), pivots
    return toeplitz_plus_hankel.reconstruct(field, generators, first_column.T), pivots


def _factor_in_order(matrix: Structured) -> _Factored | None:
    """Eliminate without pivoting. Return None if a leading minor vanishes and the matrix may still be invertible."""
    field, n = matrix.field, matrix.n
    inverse, pivots = _leading_inverse(matrix, n)
    if inverse is not None:
        return _Factored(integer(field.product(pivots[None])[0]), inverse.apply, inverse.transposed.apply)
    # Singular for certain if the column of the zero pivot depends on those before it.
    rank = int((support(pivots) == 0).argmax())
    column = matrix.column(rank)
    if rank:
        block = _leading_inverse(matrix, rank)[0]
        assert block is not None
        column = field.subtract(column, matrix.apply(resize(block.apply(column[:, :rank]), n)))
    return None if support(column).any() else _Factored(0, None, None)


def _between(upper: Toeplitz, matrix: Structured, lower: Toeplitz) -> Structured:
    toeplitz_part, hankel_part = parts(matrix)
    return from_parts(
        toeplitz_part and upper.times(toeplitz_part).times(lower),
        hankel_part and HankelLike(upper.times(hankel_part.reflected).times(lower.flipped)),
    )


def _factor_preconditioned(matrix: Structured, embedding: Embedding, rng: np.random.Generator) -> _Factored | None:
    field, embed, restrict = embedding
    columns = field.random(rng, 2, matrix.n)
    columns[:, 0] = field.one
    upper, lower = lower_triangular(field, columns[0]).transposed, lower_triangular(field, columns[1])
    factored = _factor_in_order(_between(upper, matrix.over(field, embed), lower))
    if factored is None or factored.solve is None or factored.solve_transposed is None:
        return factored

    def wrap(before: Structured, solve: Solver, after: Structured) -> Solver:
        return lambda vectors: restrict(after.apply(solve(before.apply(embed(vectors)))))

    return _Factored(
        integer(restrict(field.elements([factored.determinant]))[0]),
        wrap(upper, factored.solve, lower),
        wrap(lower.transposed, factored.solve_transposed, upper.transposed),
    )


def _factor(matrix: Structured, rng: np.random.Generator | None) -> _Factored:
    factored, order = _factor_in_order(matrix), _POINTS_PER_PIVOT * matrix.n
    while factored is None:
        if rng is None:
            raise NotGenericError("a leading principal minor is zero", "rank-profile")
        factored, order = _factor_preconditioned(matrix, enlarge(matrix.field, order), rng), 2 * order
    return factored


def _factor_once(matrix: Structured, rng: np.random.Generator) -> _Factored:
    """Precondition once, in the matrix's own field. This is the step whose failure the paper bounds."""
    factored = _factor_preconditioned(matrix, enlarge(matrix.field, 0), rng)
    if factored is None:
        raise NotGenericError("a leading principal minor is zero after preconditioning", "rank-profile")
    return factored


def determinant(matrix: Structured, rng: np.random.Generator | None) -> int:
    """Return the determinant.

    With no `rng` there is no preconditioning, and a zero leading minor may raise `NotGenericError`.
    """
    if not isinstance(matrix, HankelLike):
        return _factor(matrix, rng).determinant
    value = matrix.field.elements([determinant(matrix.reflected, rng)])
    return integer((matrix.field.negate(value) if matrix.n // 2 % 2 else value)[0])


def inverse(matrix: Structured, rng: np.random.Generator | None, *, one_attempt: bool = False) -> Structured:
    """Return the inverse in the same class, from O A^-1 - A^-1 O = -(A^-1 G)(A^-T H)^T and its first column."""
    if isinstance(matrix, HankelLike):
        reflected = inverse(matrix.reflected, rng, one_attempt=one_attempt)
        assert isinstance(reflected, ToeplitzLike)
        return HankelLike(reflected.flipped)
    field = matrix.field
    _, solve, solve_transposed = _factor_once(matrix, rng) if rng and one_attempt else _factor(matrix, rng)
    if solve is None or solve_transposed is None:
        raise NotGenericError("the matrix is singular", "singular")
    left, right = matrix.commutator
    commutator = Generators(field.negate(solve(left)), solve_transposed(right))
    build = toeplitz.from_commutator if matrix.operator == "Z" else toeplitz_plus_hankel.reconstruct
    return build(field, commutator, solve(field.unit_vector(matrix.n, 0)))
