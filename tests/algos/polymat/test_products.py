import numpy as np
import pytest

from algos.fields import finite_field
from algos.polymat.arithmetic import middle_product, product, resize, scalar_product, series_inverse, trim
from tests.oracles import FIELDS, NTT_PRIME, Oracle


@pytest.mark.parametrize("q", FIELDS)
def test_matrix_products_agree_with_flint(q):
    field, oracle, rng = finite_field(q), Oracle(q), np.random.default_rng(q)
    for rows, inner, columns, first, second in [
        (1, 1, 1, 1, 1),
        (2, 3, 5, 17, 16),
        (5, 9, 3, 3, 95),
        (1, 2, 1, 130, 127),
    ]:
        left, right = field.random(rng, rows, inner, first), field.random(rng, inner, columns, second)
        full = product(field, left, right)
        assert (oracle.polynomials(full) == oracle.polynomials(left) @ oracle.polynomials(right)).all()
        assert np.array_equal(middle_product(field, left, right, second // 2, second), full[..., second // 2 : second])


@pytest.mark.parametrize("q", [NTT_PRIME, 65537, 2**31 - 1, 2**62 - 57])
def test_every_transform_length_holds_the_largest_sums(q):
    field, oracle = finite_field(q), Oracle(q)
    for length in [*(2**k + step for k in range(3, 17) for step in (0, 1)), 3 * 2**12, 5 * 2**11, 7 * 2**10]:
        left, right = np.full(length, q - 1, field.dtype), field.random(np.random.default_rng(length), length)
        right[::3] = q - 1
        assert oracle.polynomial(scalar_product(field, left, right)) == oracle.polynomial(left) * oracle.polynomial(
            right
        )


@pytest.mark.parametrize("lengths", [(150, 7), (7, 150), (90, 91)])
def test_products_beyond_the_longest_transform_are_split(lengths, monkeypatch):
    monkeypatch.setattr("algos.polymat.arithmetic.MAX_POINTS", 32)
    field, oracle, rng = finite_field(NTT_PRIME), Oracle(NTT_PRIME), np.random.default_rng(1)
    left, right = (field.random(rng, 2, 2, length) for length in lengths)
    full = product(field, left, right)
    assert (oracle.polynomials(full) == oracle.polynomials(left) @ oracle.polynomials(right)).all()
    assert np.array_equal(middle_product(field, left, right, 3, lengths[1]), full[..., 3 : lengths[1]])


@pytest.mark.parametrize("q", [2, NTT_PRIME, 3**5])
@pytest.mark.parametrize(("size", "length"), [(1, 700), (3, 45)])
def test_series_inverse(q, size, length):
    field, identity = finite_field(q), np.eye(size, dtype=int)
    matrix = field.random(np.random.default_rng(q), size, size, 20)
    matrix[:, :, 0] = identity
    one = product(field, matrix, series_inverse(field, matrix, length), length)
    assert np.array_equal(one, resize(identity[:, :, None], length)) and trim(one).shape[-1] == 1
