"""The series P = sum of H^T (I - tO)^-1 A^k G x^k, by baby steps and giant steps on the generators alone.

Here O A - A O = G H^T. Write c(j, k) = H^T A^j (I - tO)^-1 A^k G, so that P has the terms c(0, k), and let Q have the
terms c(j, 0). Moving one A across the middle costs a known term:

    c(j, k + 1) - c(j + 1, k) = t c(j, 0) c(0, k).

Two identities follow, of which the second holds for every K:

    (I - xtQ) (I + xtP) = I,        sum_i c(0, K + i) x^i = (I + xtP) sum_i c(i, K) x^i.

So one giant step A^K G and the baby steps H^T A^i, for i < r, give r terms of P. docs/generator-bsgs.md has the
derivation. Series have the axes of `algos.polymat.bivariate`.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from algos import meter
from algos.fields import Field
from algos.kernels import Array
from algos.polymat import bivariate
from algos.structured.base import Operator, Structured
from algos.structured.blocked import BlockedProduct, ChebyshevBlockedProduct, cheapest_blocking
from algos.structured.generators import Generators, down, summed
from algos.structured.hankel import HankelLike
from algos.structured.lags import Lags

# The lags of this many vectors are taken together, so that the baby steps are read from memory once for all.
LAG_BATCH = 32


class Steps(NamedTuple):
    baby: int
    # The giant steps K = 0, r, 2r, ... are this many.
    giant: int
    # With a symmetry, so many of them are kept and serve as left blocks too.
    kept: int = 0

    @property
    def terms(self) -> int:
        return self.baby * (self.giant + max(self.kept - 1, 0))


def generators_of(matrix: Structured) -> Generators:
    """Return G and H. A matrix that commutes with O has none, and gets a pair with G H^T = 0 that holds e_0."""
    if matrix.commutator.rank:
        return matrix.commutator
    first, zero = matrix.field.unit_vector(matrix.n, 0), matrix.field.zeros(1, matrix.n)
    return summed((first, zero), (zero, first))


class _Mirror:
    """The left blocks from the right ones, where A^T = S A S. Then H^T = T (S G)^T for a small matrix T."""

    def __init__(self, matrix: Structured) -> None:
        self._matrix, field, (g, h) = matrix, matrix.field, matrix.commutator
        self._change = field.row_basis(np.concatenate([g, matrix.mirror(h)]))[1][len(g) :]
        inverse = field.inverse_matrix(self._change)
        self._swap = field.multiply(self._change[:, None, None, :], inverse[None, :, :, None]).reshape(len(g) ** 2, -1)

    def left_blocks(self, blocks: Array) -> Array:
        return self._matrix.mirror(np.stack([self._matrix.field.matmul(self._change, block) for block in blocks]))

    def swapped(self, series: Array) -> Array:
        """Turn each c(j, k) into c(k, j), which is T c(j, k)^T T^-T."""
        return self._matrix.field.matmul(self._swap, series.reshape(len(self._swap), -1)).reshape(series.shape)


def _baby_steps(matrix: Structured, r: int, mirror: _Mirror | None) -> tuple[Array, Array, Array]:
    """Return A^i G and (A^T)^i H for i < r, and A^r e_0."""
    field, (g, h) = matrix.field, generators_of(matrix)
    starts = np.concatenate([g, field.unit_vector(matrix.n, 0)])
    indices, coordinates = field.row_basis(starts)
    if indices.tolist() == list(range(len(g))):
        right = matrix.powers(g, r)
        last = field.matmul(coordinates[-1:], right[-1])
    else:
        both = matrix.powers(starts, r)
        right, last = both[:, :-1], both[-1, -1:]
    return right, mirror.left_blocks(right) if mirror else matrix.transposed.powers(h, r), matrix.apply(last)


def _power(matrix: Structured, right: Array, left: Array, first_column: Array) -> tuple[Operator, Generators]:
    """Return A^r, from O A^r - A^r O = sum_i (A^i G)(H^T A^(r-1-i)). It takes no product of matrices.

    The result is the operator and the generators of the recurrence of its columns, as `blocked` takes them.
    """
    field, n, operator, left = matrix.field, matrix.n, matrix.operator, left[::-1]
    if isinstance(matrix, HankelLike) and len(right) % 2 == 0 and matrix.has_separate_halves:
        # An even power is Toeplitz-like, and each step adds only one half of G H^T to Z A^r - A^r Z.
        half, operator = matrix.displacement.rank, "Z"
        right, left = (np.concatenate([side[0::2, :half], side[1::2, half:]], axis=1) for side in (right, left))
    terms = (first_column, field.unit_vector(n, 0)), (field.negate(right.reshape(-1, n)), down(left.reshape(-1, n)))
    return operator, summed(*terms)


def _giant_steps(power: BlockedProduct, block: Array, count: int) -> Iterator[Array]:
    """Yield the blocks A^K G, a few at a time."""
    batch = max(1, LAG_BATCH // len(block))
    for first in range(0, count, batch):
        with meter.stage("giant-steps"):
            blocks = np.empty((min(batch, count - first), *block.shape), block.dtype)
            for k in range(len(blocks)):
                blocks[k] = block = power.apply(block) if first + k else block
            meter.follower()(first + len(blocks), count)
        yield blocks


def _seen_from(lags: Lags, blocks: Array) -> Array:
    """Return c(i, K) for the baby steps i and these giant steps K, with the axes (row, column, K, i, lag)."""
    count, width, n = blocks.shape
    with meter.stage("lags"):
        found = lags.of(blocks.reshape(-1, n))
    return found.reshape(count, width, -1, width, found.shape[-1]).transpose(3, 1, 0, 2, 4)


def _recover(field: Field, seen: Array) -> Array:
    """Return P from all the c(i, K), by the second identity. Those with K = 0 are the terms of Q."""
    width, _, _, r, lags = seen.shape
    factor = bivariate.inverse(field, bivariate.one_plus_xt(field.negate(seen[:, :, 0])))
    return bivariate.product(field, factor, seen.reshape(width, -1, r, lags), r).reshape(width, width, -1, lags)


def _continue(field: Field, mirror: _Mirror, series: Array, seen: Array) -> Array:
    """Lengthen P, given up to x^(M + r), with the c(M + i, K) of the giant steps that were kept."""
    width, _, kept, r, lags = seen.shape
    start, terms = series.shape[2] - r, kept * r
    q_blocks = mirror.swapped(series[:, :, :terms]).reshape(width, width, kept, r, lags).swapaxes(1, 2)
    # Each of the i moves from c(K, M + i) to c(K + i, M) costs a product of a term of Q and a term of P.
    moves = bivariate.times_xt(bivariate.product(field, q_blocks.reshape(-1, width, r, lags), series[:, :, start:], r))
    moved = field.subtract(mirror.swapped(seen), moves.reshape(width, kept, width, r, lags).swapaxes(1, 2))
    factor = bivariate.one_plus_xt(series[:, :, :terms])
    rest = bivariate.product(field, factor, moved.reshape(width, width, terms, lags), terms)
    return np.concatenate([series[:, :, :start], rest], axis=2)


def sequence(matrix: Structured, lag_count: int, steps: Steps) -> Array:
    """Return P modulo x^steps.terms and t^lag_count. Giant steps may be kept only if the matrix has a symmetry."""
    field, n, g = matrix.field, matrix.n, generators_of(matrix).left
    with meter.stage("baby-steps"):
        mirror = _Mirror(matrix) if matrix.symmetry and matrix.commutator.rank else None
        right, left, first_column = _baby_steps(matrix, steps.baby, mirror)
    with meter.stage("lags"):
        lags = Lags(field, matrix.operator, left.reshape(-1, n), lag_count)
    with meter.stage("power"):
        operator, generators = _power(matrix, right, left, first_column)
        del right, left
        block = cheapest_blocking(n, generators.rank, len(g) * steps.giant, operator).block
        power = (BlockedProduct if operator == "Z" else ChebyshevBlockedProduct)(field, generators, block)
        del generators
    seen, kept = [], list[Array]()
    for blocks in _giant_steps(power, g, steps.giant):
        seen.append(_seen_from(lags, blocks))
        if (wanted := steps.kept - sum(map(len, kept))) > 0:
            kept.append(blocks[:wanted])
    del power, lags
    with meter.stage("recovery"):
        series = _recover(field, np.concatenate(seen, axis=2))
    if not kept:
        return series
    assert mirror is not None
    with meter.stage("baby-steps"):
        left = mirror.left_blocks(matrix.powers(blocks[-1], steps.baby))
    with meter.stage("lags"):
        lags = Lags(field, matrix.operator, left.reshape(-1, n), lag_count)
    seen = [_seen_from(lags, blocks) for blocks in kept]
    with meter.stage("recovery"):
        return _continue(field, mirror, series, np.concatenate(seen, axis=2))
