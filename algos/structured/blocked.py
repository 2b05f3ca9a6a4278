"""The product of a Toeplitz-like matrix by vectors, with transforms shared among the generator columns.

A is the sum of L(g_i) L(h_i)^T, for L(v) lower triangular Toeplitz. Cut v into s blocks v_J of length b.
Column Jb + j of A is a shift of column Jb - 1, plus terms that involve only block J of H. So

    A v = sum_J a_J(x) v_J(x) + sum_i g_i(x) w_i(x)  mod x^n,

where a_J is Z times column Jb - 1, and w_i = sum_J L(h_(i,J))^T v_J has length b only. One vector takes
2 (s + rank) transforms of 2b points, and 2n (s + 2 rank) multiply-adds. With s = 1 this is the plain sum.

The same holds for a matrix whose columns follow c_j = U c_(j-1) - c_(j-2) + G H^T e_j, once x^l is replaced by the
Chebyshev polynomial Q_l(U). That recurrence has two terms, so each block needs two boundary columns.
"""

from functools import lru_cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from algos.fields import Field, Spectrum, transform
from algos.kernels import Array
from algos.polymat.arithmetic import resize
from algos.structured.base import Compiled, Operator, oddly_extended
from algos.structured.generators import Generators, down, up

# One transform of a point costs about as much as this many multiply-adds.
TRANSFORM_COST = 14
# The calls from Python that make one product cost about as much as this many.
CALL_COST = 400_000

_MIN_BLOCK = 16
_MAX_BOUNDARY_WORDS = 1 << 28
_BATCH_WORDS = 1 << 21
_BOUNDARY_BATCH = 8


class Blocking(NamedTuple):
    """A block length, with its costs in multiply-adds and the words that its preparation keeps."""

    block: int
    each_vector: float
    preparation: float
    words: int


def _blocking(n: int, rank: int, block: int, operator: Operator) -> Blocking:
    s, sides = -(-n // block), 1 if operator == "Z" else 2
    boundary = sides * s if s > 1 else 0
    transforms = 2 * (s + rank) if operator == "Z" else 2 * s + 2 * boundary + 3 * rank
    each = TRANSFORM_COST * transforms + s * (boundary + 2 * rank)
    preparation = TRANSFORM_COST * s * (2 * sides * boundary + (1 + sides) * rank) + s * boundary * rank
    # Each short transform has a fixed cost, and a large prepared matrix misses the cache.
    unit = 2 * (block + 8) * (1 + sqrt(n * s) / 2**13)
    return Blocking(block, unit * each, unit * preparation, 2 * block * s * (boundary + 2 * rank))


@lru_cache(maxsize=4096)
def cheapest_blocking(n: int, rank: int, vectors: int, operator: Operator = "Z") -> Blocking:
    """Return the blocking that is cheapest for this many vectors."""
    lengths = (1 << k for k in range(_MIN_BLOCK.bit_length() - 1, (max(n, _MIN_BLOCK) - 1).bit_length() + 1))
    fitting = [block for block in lengths if block >= n or 2 * n * -(-n // block) <= _MAX_BOUNDARY_WORDS]
    blockings = (_blocking(n, rank, block, operator) for block in fitting)
    return min(blockings, key=lambda each: each.each_vector + each.preparation / vectors)


def work_per_vector(n: int, rank: int, vectors: int) -> float:
    """Return the multiply-adds for each vector, with its share of the preparation."""
    blocking = cheapest_blocking(n, rank, vectors)
    return blocking.each_vector + blocking.preparation / vectors


class BlockedProduct:
    """The product by the matrix whose columns follow c_j = Z c_(j-1) + G H^T e_j."""

    # The long vectors are multiplied by polynomials of about this many times the block's length.
    _FILTER_BLOCKS = 1

    def __init__(self, field: Field, generators: Generators, block: int) -> None:
        (left, right), n = generators, generators.left.shape[1]
        self.block, self._field, self._n, self._blocks, self._rank = block, field, n, -(-n // block), generators.rank
        self._hop = self._FILTER_BLOCKS * block
        terms = self._FILTER_BLOCKS * self._hop * (self._blocks + generators.rank + self._FILTER_BLOCKS - 1)
        self._inner_plan, self._plan = (transform(field, 2 * length, terms) for length in (block, self._hop))
        # The blocks of H are reversed, and have the axes (s, rank, b).
        reversed_blocks = np.ascontiguousarray(self._cut(right).swapaxes(0, 1)[..., ::-1])
        self._outer = self._windows(left)
        self._boundary = self._windows(self._boundary_columns(reversed_blocks)) if self._blocks > 1 else None
        self._inner = self._inner_plan.for_reuse(self._inner_plan.window(reversed_blocks, 2 * block - 1))

    def _cut(self, vectors: Array) -> Array:
        length = self._blocks * self.block
        return (vectors if length == self._n else resize(vectors, length)).reshape(-1, self._blocks, self.block)

    def _join(self, spectrum: Spectrum) -> Array:
        return self._plan.middle(spectrum, self._hop).reshape(spectrum.shape[0], -1)[:, : self._n]

    def _windows(self, vectors: Array) -> Spectrum:
        """Return the spectrum of each block of each vector, taken together with the block before it."""
        return self._plan.for_reuse(self._plan.windows(vectors, self._hop, self._hop, self._blocks))

    def _filters(self, polynomials: Array) -> Spectrum:
        return self._plan.evaluate(polynomials)

    def _boundary_filters(self, blocks: Array, spectrum: Spectrum) -> Spectrum:
        return spectrum

    def _boundary_columns(self, reversed_blocks: Array) -> Array:
        field, n, columns = self._field, self._n, self._field.zeros(self._blocks, self._n)
        for first in range(1, self._blocks, _BOUNDARY_BATCH):
            previous = reversed_blocks[:-1][first - 1 : first - 1 + _BOUNDARY_BATCH]
            for j, step in enumerate(self._join(self._plan.multiply(self._filters(previous), self._outer)), first):
                columns[j] = field.add(resize(columns[j - 1], n, self.block), down(step))
        return columns

    def compiled(self) -> Compiled:
        """Describe `apply` to the kernel that iterates it, which knows only the operator Z."""
        s, rank, points = self._blocks, self._rank, self._plan.points
        products = (min(s, rank), 2 * points * s * rank), (s, points * s * s if s > 1 else 0)
        return Compiled(*self._plan.blocked_summand(self._inner, self._outer, self._boundary), products)

    def apply(self, vectors: Array) -> Array:
        plan, inner_plan = self._plan, self._inner_plan
        batch = max(4, _BATCH_WORDS // (plan.points * (self._blocks + self._rank)))
        if len(vectors) >= 2 * batch:
            return np.concatenate([self.apply(vectors[i : i + batch]) for i in range(0, len(vectors), batch)])
        blocks = self._cut(vectors)
        spectrum = inner_plan.evaluate(blocks)
        short = inner_plan.middle(inner_plan.multiply(spectrum, self._inner), self.block)
        total = plan.multiply(self._filters(short), self._outer)
        if self._boundary is not None:
            plan.multiply(self._boundary_filters(blocks, spectrum), self._boundary, onto=total)
        return self._join(total)


class ChebyshevBlockedProduct(BlockedProduct):
    """The product by the matrix whose columns follow c_j = U c_(j-1) - c_(j-2) + G H^T e_j.

    On oddly extended vectors, Q_l(U) acts as z^l + z^(l-2) + ... + z^-l. The boundary columns of block J are
    a = U c_(Jb-1) - c_(Jb-2) and a' = -c_(Jb-1), and they contribute Q_l a + Q_(l-1) a' to column Jb + l.
    """

    _FILTER_BLOCKS = 2

    def _windows(self, vectors: Array) -> Spectrum:
        extended = oddly_extended(self._field, vectors, self.block)
        return self._plan.for_reuse(self._plan.windows(extended, 2 * self._hop, self._hop, -(-self._n // self._hop)))

    def _filters(self, polynomials: Array) -> Spectrum:
        """Return the spectra of the sums of f_l Q_l, for f of degree at most b, as Laurent polynomials times z^b."""
        rows = resize(polynomials, self.block + 1).reshape(-1, self.block + 1)
        half = self._field.alternate_suffix_sums(rows).reshape(*polynomials.shape[:-1], -1)
        return self._plan.evaluate(np.concatenate([half[..., :0:-1], half], axis=-1))

    def _boundary_filters(self, blocks: Array, spectrum: Spectrum) -> Spectrum:
        return self._filters(np.stack([blocks, up(blocks)], axis=2).reshape(len(blocks), -1, self.block))

    def _boundary_columns(self, reversed_blocks: Array) -> Array:
        field, plan, b = self._field, self._plan, self.block
        units = np.eye(3, b + 1, b - 2, dtype=int).astype(field.dtype)
        advance = self._filters(np.array([[units[2], units[1]], field.negate(units[[1, 0]])]))
        columns = field.zeros(self._blocks, 2, self._n)
        for j, previous in enumerate(reversed_blocks[:-1], 1):
            steps = np.stack([resize(previous, b + 1, 1), field.negate(resize(previous, b + 1))])
            total = plan.multiply(self._filters(steps), self._outer)
            columns[j] = self._join(plan.multiply(advance, self._windows(columns[j - 1]), onto=total))
        return columns.reshape(-1, self._n)
