import itertools

import numpy as np
import pytest

import algos
from algos import lab
from algos.structured import resolvent
from algos.structured.base import columns_from_commutator
from tests.oracles import CLASSES, NTT_PRIME, Oracle, random_matrix


@pytest.mark.parametrize("q", [2, 3, NTT_PRIME, 2**61 - 1, 2**8])
@pytest.mark.parametrize("kind", CLASSES)
def test_inverse_and_determinant(kind, q):
    rng, oracle = np.random.default_rng([q, 1]), Oracle(q)
    for n in [1, 2, 5, 11, 11] + [150] * (oracle.k == 1):
        matrix, dense = random_matrix(rng, kind, q, n)
        determinant = oracle.determinant(dense)
        assert lab.determinant(matrix, rng) == determinant
        if determinant:
            inverse = lab.inverse(matrix, rng)
            assert np.array_equal(oracle.matmul(dense, inverse.to_dense()), np.eye(n))
            assert inverse.structure == matrix.structure
        else:
            with pytest.raises(algos.NotGenericError, match="singular"):
                lab.inverse(matrix, rng)


def test_preconditioning_mends_a_zero_leading_minor():
    shift = algos.toeplitz([0, 1, 0, 0], [0, 0, 0, 1], field=2)
    with pytest.raises(algos.NotGenericError, match="leading principal minor"):
        lab.inverse(shift, precondition=False)
    assert np.array_equal(lab.inverse(shift, 0).to_dense(), shift.to_dense().T)


def test_enumeration_gives_the_exact_laws():
    q, n, singular, generic = 2, 4, 0, 0
    for values in itertools.product(range(q), repeat=2 * n - 1):
        matrix = algos.toeplitz(values[n - 1 :], values[n - 1 :: -1], field=q)
        singular += lab.determinant(matrix, 0) == 0
        try:
            generic += lab.determinant(matrix, precondition=False) != 0
        except algos.NotGenericError:
            continue
    assert singular / q ** (2 * n - 1) == 1 / q
    assert generic / q ** (2 * n - 1) == (1 - 1 / q) * (1 - (q - 1) / q**2) ** (n - 1)


@pytest.mark.parametrize("route", [resolvent.by_lifting, resolvent.by_divide_and_conquer])
@pytest.mark.parametrize("q", [2, NTT_PRIME])
@pytest.mark.parametrize("kind", CLASSES)
def test_corner_of_the_resolvent(kind, q, route):
    rng, oracle = np.random.default_rng(q), Oracle(q)
    for n, m, terms in [(1, 1, 3), (14, 5, 7), (7, 5, 5), (6, 6, 3), (9, 1, 19)]:
        matrix, dense = random_matrix(rng, kind, q, n)
        core, power = matrix._core, np.eye(n, dtype=int)
        corner = resolvent.corner(core.field, core.operator, route(core, m, terms), m)
        for k in range(terms):
            assert corner[..., k].tolist() == power[:m, :m].tolist()
            power = oracle.matmul(power, dense)


def test_column_recursion():
    matrix, dense = random_matrix(np.random.default_rng(0), "toeplitz+hankel-like", 101, 12)
    field, displacement = matrix._core.field, Oracle(101).displacement(dense, "toeplitz+hankel-like")
    columns = columns_from_commutator(field, "U", dense[:, 0], displacement.T.astype(field.dtype), 12)
    assert columns.T.tolist() == dense.tolist()
