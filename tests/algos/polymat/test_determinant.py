import numpy as np
import pytest

from algos.fields import finite_field
from algos.polymat.arithmetic import resize, scalar_product
from algos.polymat.denominator import minimal_denominator
from algos.polymat.determinant import determinant
from algos.polymat.invariant import largest_invariant_factor
from tests.oracles import FIELDS, NTT_PRIME, Oracle


@pytest.mark.parametrize("q", FIELDS)
def test_determinant_agrees_with_fraction_free_elimination(q):
    field, oracle, rng = finite_field(q), Oracle(q), np.random.default_rng(q)
    zero = field.zeros(1)
    # Degree 8 * 8 fills a transform exactly.
    for size, length in [(1, 5), (2, 1), (3, 12), (8, 9), (5, 30)]:
        dense = field.random(rng, size, size, length)
        singular, uneven, no_pivot = dense.copy(), dense.copy(), dense.copy()
        singular[-1] = resize(resize(singular[0], length - 1), length, 1)
        singular[0, :, -1] = zero
        uneven[0, :, 1:], uneven[:, -1, :1] = zero, zero
        no_pivot[0, 0] = zero
        sparse = np.where(rng.random(dense.shape) < 0.1, dense, zero)
        for matrix in (dense, singular, uneven, no_pivot, sparse):
            expected = oracle.polynomial_determinant(oracle.polynomials(matrix))
            assert oracle.polynomial(determinant(field, matrix)) == expected


@pytest.mark.parametrize("q", [3, NTT_PRIME])
def test_largest_invariant_factor_is_the_common_denominator(q):
    field, oracle = finite_field(q), Oracle(q)
    f, g, h = (np.array(c, field.dtype) for c in ([1, 1], [1, 0, 1], [1, 2]))
    denominators = [scalar_product(field, f, g), scalar_product(field, f, f), scalar_product(field, g, h)]
    series = field.zeros(3, 3, 12)
    for k, denominator in enumerate(denominators):
        inverse = oracle.coefficients(oracle.polynomial(denominator).inverse_series_trunc(12))
        series[k, k, : len(inverse)] = inverse
    f, g, h = (oracle.polynomial(c[::-1]) for c in (f, g, h))
    assert oracle.polynomial(largest_invariant_factor(field, minimal_denominator(field, series))) == f * f * g * h
