"""Quadratic algorithms on one polynomial: base cases, and last steps of methods that are quadratic anyway.

Each stores its polynomial in `result`, which must be zero.
"""

import numpy as np

from algos.kernels import Array
from algos.kernels.compiler import kernel, routine
from algos.kernels.rings import Ring, add, by_ring, invert, multiply, negate
from algos.kernels.rows import add_multiple, dot


@kernel
def series_reciprocal(ring: Ring, result: Array, series: Array) -> None:
    length = series.size
    result[0] = 1
    reciprocal = invert(ring, series[0])
    for k in range(length):
        result[k] = multiply(ring, result[k], reciprocal)
        add_multiple(ring, result, k + 1, negate(ring, result[k]), series, 1, length - k - 1)


@kernel
def interpolate(ring: Ring, result: Array, points: Array, values: Array) -> None:
    """Find the polynomial with these values at these points, by Newton's interpolation."""
    n = points.size
    powers = np.ones(n, points.dtype)
    vanishing = np.zeros(n + 1, points.dtype)  # on the points so far, stored from the top down
    vanishing[n] = 1
    for k in range(n):
        for i in range(1, k + 1):
            powers[i] = multiply(ring, powers[i - 1], points[k])
        missing = add(ring, values[k], negate(ring, dot(ring, result, 0, powers, 0, k)))
        scale = multiply(ring, missing, invert(ring, dot(ring, vanishing, n - k, powers, 0, k + 1)))
        add_multiple(ring, result, 0, scale, vanishing, n - k, k + 1)
        root = negate(ring, points[k])
        for i in range(n - k - 1, n):
            vanishing[i] = add(ring, vanishing[i], multiply(ring, root, vanishing[i + 1]))


@routine
def _quotient(ring: Ring, x: int, divisor: int) -> int:
    return x // divisor


@routine
def _never_divided(ring: Ring, x: int, divisor: int) -> int:
    return x


_divided = by_ring(_quotient, _quotient, _never_divided, _never_divided)


@kernel
def from_power_sums(ring: Ring, result: Array, sums: Array, characteristic: int) -> None:
    """Find the monic polynomial whose roots have the power sums sums[k-1] = s_k, by Newton's identities.

    In the integers modulo p^e, a division by a multiple of p is exact but leaves the top digits open. Any
    choice amounts to changing s_k by a multiple of p^e, which leaves the result right modulo p if p^e > n.
    Any number above n may stand for a characteristic above n.
    """
    n = sums.size
    result[n] = 1
    for k in range(1, n + 1):
        total, unit = negate(ring, dot(ring, result, n - k + 1, sums, 0, k)), k
        while unit % characteristic == 0:
            total, unit = _divided(ring, total, characteristic), unit // characteristic
        result[n - k] = multiply(ring, total, invert(ring, unit))
