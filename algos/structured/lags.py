"""The lags h^T O^l v, for l below a small bound, of many vectors h against many vectors v.

For O = Z they are correlations. The vectors are cut into short blocks and transformed, and then all the lags of all
pairs take one matrix product at each point. U acts as z + 1/z on vectors that are extended oddly at both ends, so its
lags are sums of correlations in both directions.
"""

from functools import lru_cache
from math import comb

from algos.fields import Field, transform
from algos.kernels import Array
from algos.polymat.arithmetic import resize
from algos.structured.base import Operator, oddly_extended
from algos.structured.blocked import TRANSFORM_COST

_MIN_POINTS = 32


def _span(operator: Operator, count: int) -> int:
    return count if operator == "Z" else 2 * count - 1


@lru_cache(maxsize=1024)
def cheapest(n: int, operator: Operator, count: int) -> tuple[float, int]:
    """Return the work for one pair of vectors, in multiply-adds, and the number of points that gives it."""
    span = _span(operator, count)

    def work(points: int) -> float:
        blocks = -(-n // (points - span + 1))
        # With very many blocks, the rows of the product no longer stay in the cache.
        return points * (blocks * (1 + blocks / 4096) + 1.5 * TRANSFORM_COST)

    least = max(_MIN_POINTS, 1 << span.bit_length())
    return min((work(least << k), least << k) for k in range(8))


class Lags:
    def __init__(self, field: Field, operator: Operator, fixed: Array, count: int) -> None:
        """Prepare the lags 0..count-1 of the rows h of `fixed`."""
        n, self._field, self._operator, self._count = fixed.shape[1], field, operator, count
        self._span, points = _span(operator, count), cheapest(n, operator, count)[1]
        self._block = points - self._span + 1
        self._blocks, self._plan = -(-n // self._block), transform(field, points, n + points)
        blocks = resize(fixed, self._blocks * self._block).reshape(len(fixed), self._blocks, self._block)
        self._fixed = self._plan.for_reuse(self._plan.evaluate(blocks.swapaxes(0, 1)[..., ::-1]))

    def of(self, vectors: Array) -> Array:
        """Return the lags against each row v, with the axes (v, h, l)."""
        plan, reach = self._plan, self._count - 1
        if self._operator == "Z":
            windows = plan.windows(vectors, self._block, self._block, self._blocks)
        else:
            windows = plan.windows(oddly_extended(self._field, vectors, reach), plan.points, self._block, self._blocks)
        # Entry k is the sum of h[j] v[j + k - reach].
        sums = plan.middle(plan.multiply(windows, self._fixed), self._span)
        if self._operator == "Z":
            return sums[..., ::-1]
        lags = self._field.matmul(sums.reshape(-1, self._span), _powers_of_u(self._field, self._count))
        return lags.reshape(*sums.shape[:2], self._count)


@lru_cache(maxsize=16)
def _powers_of_u(field: Field, count: int) -> Array:
    """Return the coefficients of (z + 1/z)^l in column l, from z^(1 - count) down the rows."""
    powers = field.zeros(2 * count - 1, count)
    for power in range(count):
        binomials = [comb(power, k) % field.characteristic for k in range(power + 1)]
        powers[count - 1 - power : count + power : 2, power] = field.elements(binomials)
    return powers


@lru_cache(maxsize=16)
def chebyshev_polynomials(field: Field, count: int) -> Array:
    """Return the coefficients of Q_l in column l. It is the polynomial with Q_l(U) e_0 = e_l."""
    columns = field.zeros(count, count)
    for degree in range(count):
        signed = [(-1) ** k * comb(degree - k, k) % field.characteristic for k in range(degree // 2 + 1)]
        columns[degree::-2, degree] = field.elements(signed)
    return columns
