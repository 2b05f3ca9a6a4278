"""The largest invariant factor of a denominator: the common denominator of the entries of its inverse."""

from collections.abc import Iterator

import numpy as np

from algos.fields import Field, transform
from algos.kernels import Array
from algos.kernels.limbs import support
from algos.polymat.arithmetic import resize, scalar_product, series_inverse
from algos.polymat.denominator import Denominator, berlekamp_massey

_SOLUTION_WORDS = 1 << 25


def largest_invariant_factor(field: Field, denominator: Denominator) -> Array:
    """Return the largest invariant factor of the recurrence Q.

    The denominator C must have an invertible constant term, which makes Q row reduced.

    It is deterministic. For a cyclic Q the first entry of the inverse is nearly always enough, which takes
    one linear system; otherwise it solves for all m columns.
    """
    total = denominator.degree
    factor = np.ones(1, field.dtype)
    if total == 0:
        return factor
    for sequences in _inverse_columns(field, denominator, 2 * total):
        for sequence in sequences:
            # What `factor` leaves of this entry has a denominator of degree at most `room`.
            room = total - (len(factor) - 1)
            plan = transform(field, len(factor) + 2 * room - 1, len(factor))
            window = plan.window(sequence, len(factor) - 1 + 2 * room)
            rest = plan.convolve(factor[None, ::-1], window, 2 * room)[0]
            if support(rest).any():
                factor = scalar_product(field, factor, berlekamp_massey(field, rest))
            if len(factor) - 1 == total:
                return factor
    return factor


def _inverse_columns(field: Field, denominator: Denominator, terms: int) -> Iterator[Array]:
    """Yield the entries of Q^-1 = C(t)^-1 diag(t^degrees), as their coefficients of t^1 .. t^terms, where t = 1/x."""
    matrix, degrees = denominator.matrix, denominator.degrees
    m, step = len(matrix), int(degrees.max()) + 1
    plan = transform(field, 2 * step - 1, m * step)
    inverse = plan.evaluate(series_inverse(field, matrix, step))
    opposite = plan.window(field.negate(matrix), 2 * step)
    first, width = 0, 1
    while first < m:
        columns = range(first, min(first + width, m))
        residual = field.zeros(m, len(columns), step)
        residual[columns, range(len(columns)), degrees[columns]] = field.one
        digits = []
        for _ in range(terms // step + 1):
            digits.append(plan.interpolate(plan.multiply(inverse, plan.evaluate(residual)), step))
            residual = plan.middle(plan.multiply(opposite, plan.evaluate(digits[-1])), step)
        yield resize(np.concatenate(digits, axis=-1), terms, -1).reshape(-1, terms)
        first, width = first + width, max(1, min(4 * width, _SOLUTION_WORDS // (m * terms)))
