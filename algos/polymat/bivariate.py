"""Matrices of series in x and t, truncated in both. The axes are (..., row, column, power of x, power of t).

Products go through Kronecker's substitution x = t^(2 precision - 1), where the precision is that in t.
"""

import numpy as np

from algos.fields import Field
from algos.kernels import Array
from algos.polymat import arithmetic
from algos.polymat.arithmetic import resize


def pack(series: Array) -> Array:
    precision = series.shape[-1]
    if precision == 1:
        return series[..., 0]
    packed = resize(series, 2 * precision - 1).reshape(*series.shape[:-2], -1)
    return packed[..., : packed.shape[-1] - precision + 1]


def unpack(packed: Array, precision: int) -> Array:
    return packed.reshape(*packed.shape[:-1], -1, 2 * precision - 1)[..., :precision]


def product(field: Field, left: Array, right: Array, terms: int) -> Array:
    """Return the product modulo x^terms."""
    precision = left.shape[-1]
    packed = arithmetic.product(field, pack(left), pack(right), terms * (2 * precision - 1))
    return unpack(packed, precision)


def times_xt(series: Array) -> Array:
    result = np.zeros_like(series)
    result[..., 1:, 1:] = series[..., :-1, :-1]
    return result


def one_plus_xt(series: Array) -> Array:
    """Return I + x t S, for a square matrix S."""
    result = times_xt(series)
    result[:, :, 0, 0] = np.eye(len(series), dtype=int)
    return result


def inverse(field: Field, series: Array) -> Array:
    """Invert a square matrix that is I modulo x, by Newton's iteration."""
    terms = series.shape[-2]
    if terms == 1:
        return series
    known = (terms + 1) // 2
    low = inverse(field, series[:, :, :known])
    error = product(field, series, low, terms)[:, :, known:]
    return np.concatenate([low, field.negate(product(field, low, error, terms - known))], axis=2)
