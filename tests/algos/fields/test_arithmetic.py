import numpy as np
import pytest

from algos.fields import IntegersModulo, enlarge, finite_field
from algos.kernels.limbs import unpacked
from algos.polymat.arithmetic import scalar_product, trim
from tests.oracles import FIELDS, Oracle

# Also the largest primes of each word size, and extensions too large for tables.
ORDERS = [*FIELDS, 2**30 - 35, 2**30 + 3, 2**31 + 11, 2**62 - 57, 2**40, 1000003**3, 2**62 + 135]
ORDERS += [
    2**64 - 2**32 + 1,
    pytest.param(2**255 - 19, marks=pytest.mark.slow),
    pytest.param(2**1024 - 105, marks=pytest.mark.slow),
]


@pytest.mark.parametrize("q", ORDERS)
def test_operations_agree_with_flint(q):
    field, oracle, rng = finite_field(q), Oracle(q), np.random.default_rng(q)
    x, y = field.random(rng, 2, 7, 41)
    x[0] = y[0] = field.elements([q - 1])  # the largest sums of products
    a, b = oracle.array(x), oracle.array(y)
    for ours, theirs in [
        (field.add(x, y), a + b),
        (field.subtract(x, y), a - b),
        (field.multiply(x, y), a * b),
        (field.scale(x[1, 1], y), b * a[1, 1]),
        (field.matmul(x, y.T), a @ b.T),
        (field.inner_products(x, y), a @ b.T),
    ]:
        assert unpacked(ours).tolist() == oracle.integers(theirs).tolist()
    for value in (1, q - 1, q // 2, 1 << q.bit_length() - 2, *filter(None, x[1])):
        assert oracle.element(field.invert(value)) * oracle.element(value) == oracle.one
    assert field.determinant(x[:, :7]) == oracle.determinant(x[:, :7])


@pytest.mark.parametrize(("prime", "exponent"), [(2, 29), (2, 30), (3, 19), (2**31 - 1, 1), (2, 31), (2, 61)])
def test_products_at_the_edges_of_each_word_size(prime, exponent):
    ring = IntegersModulo(prime, exponent)
    x, y = ring.random(np.random.default_rng(exponent), 2, 39, 39)
    x[0] = y[:, 0] = y[1] = ring.order - 1
    exact_x, exact_y = x.astype(object), y.astype(object)
    assert ring.matmul(x, y).tolist() == (exact_x @ exact_y % ring.order).tolist()
    assert ring.scale(x[0, 0], y).tolist() == (-exact_y % ring.order).tolist()


@pytest.mark.parametrize("q", [2, 998244353, 2**61 - 1, 3**5])
def test_row_basis_finds_a_dependence_that_shows_only_in_late_columns(q):
    field, oracle, rng = finite_field(q), Oracle(q), np.random.default_rng(q)
    matrix = field.matmul(field.random(rng, 9, 3), field.random(rng, 3, 200))
    matrix[4, -1] = (int(matrix[4, -1]) + 1) % q
    indices, coordinates = field.row_basis(matrix)
    assert len(indices) == oracle.rank(matrix) == 4
    assert oracle.matmul(coordinates, matrix[indices]).tolist() == matrix.tolist()


@pytest.mark.parametrize("q", [2, 3, 4, 2**8, 3**5])
def test_an_enlarged_field_contains_the_small_one(q):
    small = finite_field(q)
    large, embed, restrict = enlarge(small, 1000)
    x, y = small.random(np.random.default_rng(q), 2, 50)
    assert large.order >= 1000
    assert restrict(large.multiply(embed(x), embed(y))).tolist() == small.multiply(x, y).tolist()
    assert restrict(large.add(embed(x), embed(y))).tolist() == small.add(x, y).tolist()


@pytest.mark.parametrize(
    ("q", "primes"), [(998244353, 1), (2, 1), (65537 + 2, 2), (2**31 - 1, 3), (2**61 - 1, 5), (2**255 - 19, 18)]
)
def test_no_more_transform_primes_than_the_bound_needs(q, primes):
    assert len(finite_field(q).residues(2**15, 2**14).channels) == primes


@pytest.mark.parametrize("q", [*ORDERS, 10**9 + 7, 2**31 - 1, 65537**2])
def test_transforms_hold_the_largest_sums(q):
    field, oracle = finite_field(q), Oracle(q)
    x = field.random(np.random.default_rng(q), 300)
    for factor in (x, np.repeat(field.elements([q - 1]), 300)):
        assert unpacked(trim(scalar_product(field, factor, factor))).tolist() == oracle.coefficients(
            oracle.polynomial(factor) ** 2
        )


def test_random_elements_of_a_big_field_fill_it():
    q = 3 * 2**66 + 1
    drawn = unpacked(finite_field(q).random(np.random.default_rng(0), 3000))
    assert max(drawn) < q and all(900 < (drawn >> 66 == third).sum() < 1100 for third in range(3))
