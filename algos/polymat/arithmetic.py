"""Products and series inverses of polynomials and polynomial matrices."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from algos import meter
from algos.fields import Field, transform
from algos.fields.residues import MAX_POINTS
from algos.kernels import Array, polynomials
from algos.kernels.limbs import support

# Series up to this length are inverted term by term, and longer ones by Newton's iteration.
_QUADRATIC_RECIPROCAL = 512


def trim(polynomial: Array) -> Array:
    """Drop the zero coefficients at the top, but keep at least one coefficient."""
    length = polynomial.shape[-1]
    if length <= 1 or support(polynomial[..., -1]).any():
        return polynomial
    used = np.flatnonzero(support(polynomial).reshape(-1, length).any(axis=0))
    return polynomial[..., : used[-1] + 1 if len(used) else 1]


def resize(polynomial: Array, length: int, shift: int = 0) -> Array:
    """Return x^shift times the polynomial, cut or padded to `length` coefficients. Negative degrees are dropped."""
    result = np.zeros((*polynomial.shape[:-1], length), polynomial.dtype)
    kept = polynomial[..., max(-shift, 0) : max(length - shift, 0)]
    result[..., max(shift, 0) : max(shift, 0) + kept.shape[-1]] = kept
    return result


def row_degrees(matrix: Array) -> Array:
    """Return the degree of each row. A zero row has degree -1."""
    used = np.asarray(support(matrix).any(axis=1))
    return np.where(used.any(axis=1), used.shape[1] - 1 - used[:, ::-1].argmax(axis=1), -1)


def monic(field: Field, polynomial: Array) -> Array:
    polynomial = trim(polynomial)
    return field.scale(field.invert(polynomial[-1]), polynomial)


def product(field: Field, left: Array, right: Array, length: int | None = None) -> Array:
    """Return the product of two polynomial matrices, modulo x^length if that is given."""
    left, right = left[..., :length], right[..., :length]
    lengths = left.shape[-1], right.shape[-1]
    full = sum(lengths) - 1
    if full > MAX_POINTS:
        return resize(_product_by_halves(field, left, right), length or full)
    plan = transform(field, full, left.shape[-2] * min(lengths))
    result = plan.interpolate(plan.multiply(plan.evaluate(left), plan.evaluate(right)), min(full, length or full))
    return result if length is None or length <= full else resize(result, length)


def _product_by_halves(field: Field, left: Array, right: Array) -> Array:
    half, full = max(left.shape[-1], right.shape[-1]) // 2, left.shape[-1] + right.shape[-1] - 1
    low, high = (
        product(field, left[..., part], right)
        if left.shape[-1] > right.shape[-1]
        else product(field, left, right[..., part])
        for part in (slice(half), slice(half, None))
    )
    return field.add(resize(low, full), resize(high, full, half))


def middle_product(field: Field, short: Array, long: Array, start: int, stop: int) -> Array:
    """Return the coefficients start, ..., stop - 1 of a product of polynomial matrices."""
    if short.shape[-1] + stop - start - 1 > MAX_POINTS:
        if short.shape[-1] < stop - start:
            bounds = pairwise((start, (start + stop) // 2, stop))
            return np.concatenate([middle_product(field, short, long, *each) for each in bounds], axis=-1)
        half = short.shape[-1] // 2
        high = middle_product(field, short[..., half:], long, start - half, stop - half)
        return field.add(middle_product(field, short[..., :half], long, start, stop), high)
    plan = transform(field, short.shape[-1] + stop - start - 1, short.shape[-2] * short.shape[-1])
    return plan.middle(plan.multiply(plan.evaluate(short), plan.window(long, stop)), stop - start)


def scalar_product(field: Field, left: Array, right: Array, length: int | None = None) -> Array:
    return product(field, left[None, None], right[None, None], length)[0, 0]


def series_inverse(field: Field, matrix: Array, length: int) -> Array:
    """Return the inverse modulo x^length of a matrix whose constant term is invertible."""
    if len(matrix) == 1 and length <= _QUADRATIC_RECIPROCAL:
        meter.count(length * (length + 1) // 2 + 1)
        result = field.zeros(1, 1, length)
        polynomials.series_reciprocal(field.ring, result[0, 0], resize(matrix[0, 0], length))
        return result
    if length == 1:
        return field.inverse_matrix(matrix[:, :, 0])[:, :, None]
    known = (length + 1) // 2
    inverse = series_inverse(field, matrix, known)
    error = middle_product(field, inverse, matrix, known, length)
    return np.concatenate([inverse, field.negate(product(field, error, inverse, length - known))], axis=-1)


def ordered_product(field: Field, factors: Array, order: Array) -> Array:
    """Return the product of the square matrices factors[k], for k in `order`. Equal pairs are multiplied only once."""
    while len(order) > 1:
        if len(order) % 2:
            identity = resize(field.identity(factors.shape[1])[None, :, :, None], factors.shape[-1])
            factors, order = np.concatenate([factors, identity]), np.append(order, len(factors))
        pairs, order = np.unique(order[0::2] * len(factors) + order[1::2], return_inverse=True)
        factors = trim(product(field, factors[pairs // len(factors)], factors[pairs % len(factors)]))
    return factors[order[0]]


def product_of_powers(field: Field, powers: Sequence[tuple[Array, int]]) -> Array:
    """Return the product of at least one polynomial, each to its positive exponent."""
    if len(powers) > 1:
        halves = powers[: len(powers) // 2], powers[len(powers) // 2 :]
        first, second = (product_of_powers(field, half) for half in halves)
        return scalar_product(field, first, second)
    ((polynomial, exponent),) = powers
    return ordered_product(field, polynomial[None, None, None], np.zeros(exponent, int))[0, 0]


def derivative(field: Field, polynomial: Array) -> Array:
    return field.multiply(polynomial[1:], field.integers(np.arange(1, len(polynomial))))


def expansion_at_infinity(field: Field, numerator: Array, modulus: Array, count: int) -> Array:
    """Return the coefficients of 1/x, ..., 1/x^count in the quotient by a monic polynomial."""
    excess = max(len(numerator) - len(modulus) + 1, 0)
    reciprocal = series_inverse(field, modulus[None, None, ::-1], excess + count)[0, 0]
    reversed_numerator = resize(numerator, len(modulus) - 1 + excess)[::-1]
    return scalar_product(field, reversed_numerator, reciprocal, excess + count)[excess:]
