"""The product of a Toeplitz-like matrix by vectors, with transforms shared among the generator columns.

A is the sum of L(g_i) L(h_i)^T, for L(v) lower triangular Toeplitz. Cut v into s blocks v_J of length b.
Column Jb + j of A is a shift of column Jb - 1, plus terms that involve only block J of H. So

    A v = sum_J a_J(x) v_J(x) + sum_i g_i(x) w_i(x)  mod x^n,

where a_J is Z times column Jb - 1, and w_i = sum_J L(h_(i,J))^T v_J has length b only. One vector takes
2 (s + rank) transforms of 2b points, and 2n (s + 2 rank) multiply-adds. With s = 1 this is the plain sum.
"""

from functools import lru_cache
from math import sqrt

import numpy as np

from algos.fields import Field, Spectrum, transform
from algos.kernels import Array
from algos.polymat.arithmetic import resize
from algos.structured.generators import Generators

_MIN_BLOCK = 16
# One transform of a point costs about as much as this many multiply-adds.
_TRANSFORM_COST = 14
_MAX_PREPARED_WORDS = 1 << 28
_BATCH_WORDS = 1 << 21


def _work(n: int, rank: int, vectors: int, block: int) -> float:
    """Return the multiply-adds for each vector, with its share of the preparation."""
    s = -(-n // block)
    if s > 1 and 2 * n * s > _MAX_PREPARED_WORDS:
        return float("inf")
    each = 2 * _TRANSFORM_COST * (s + rank) + s * (s + 2 * rank)
    preparation = _TRANSFORM_COST * s * (2 * s + 2 * rank) + s * s * rank
    # Each short transform has a fixed cost, and a large prepared matrix misses the cache.
    return 2 * (block + 8) * (each + preparation / vectors) * (1 + sqrt(n * s) / 2**13)


@lru_cache(maxsize=1024)
def block_length(n: int, rank: int, vectors: int) -> int:
    """Return the b that is cheapest for this many vectors."""
    lengths = (1 << k for k in range(_MIN_BLOCK.bit_length() - 1, (max(n, _MIN_BLOCK) - 1).bit_length() + 1))
    return min(lengths, key=lambda block: _work(n, rank, vectors, block))


def work_per_vector(n: int, rank: int, vectors: int) -> float:
    return _work(n, rank, vectors, block_length(n, rank, vectors))


class BlockedProduct:
    def __init__(self, field: Field, generators: Generators, block: int) -> None:
        (left, right), n = generators, generators.left.shape[1]
        self.block, self._n, self._blocks = block, n, -(-n // block)
        self._plan = plan = transform(field, 2 * block, block * (self._blocks + generators.rank))
        self._rank = generators.rank
        # (s, rank, b): the blocks of H, reversed
        reversed_blocks = self._cut(right).swapaxes(0, 1)[..., ::-1]
        self._inner = plan.window(reversed_blocks, 2 * block - 1)
        self._outer = self._windows(left)
        self._boundary = None
        if self._blocks > 1:
            steps = self._join(plan.multiply(plan.evaluate(reversed_blocks[:-1]), self._outer))
            columns = field.zeros(self._blocks, n)
            for j, step in enumerate(steps):
                columns[j + 1] = field.add(resize(columns[j], n, block), resize(step, n, 1))
            self._boundary = self._windows(columns)

    def _cut(self, vectors: Array) -> Array:
        length = self._blocks * self.block
        return (vectors if length == self._n else resize(vectors, length)).reshape(-1, self._blocks, self.block)

    def _join(self, spectrum: Spectrum) -> Array:
        return self._plan.middle(spectrum, self.block).reshape(spectrum.shape[0], -1)[:, : self._n]

    def _windows(self, vectors: Array) -> Spectrum:
        """Return the spectrum of each block of each vector, taken together with the block before it."""
        padded = resize(vectors, (self._blocks + 1) * self.block, self.block)
        pairs = np.lib.stride_tricks.sliding_window_view(padded, 2 * self.block, axis=1)[:, :: self.block]
        return self._plan.window(pairs.copy(), 2 * self.block)

    def apply(self, vectors: Array) -> Array:
        plan = self._plan
        batch = max(4, _BATCH_WORDS // (plan.points * (self._blocks + self._rank)))
        if len(vectors) > batch:
            return np.concatenate([self.apply(vectors[i : i + batch]) for i in range(0, len(vectors), batch)])
        blocks = plan.evaluate(self._cut(vectors))
        short = plan.middle(plan.multiply(blocks, self._inner), self.block)
        total = plan.multiply(plan.evaluate(short), self._outer)
        if self._boundary is not None:
            plan.multiply(blocks, self._boundary, onto=total)
        return self._join(total)
