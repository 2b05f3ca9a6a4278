"""The three classes against their dense definitions."""

import numpy as np
import pytest

import algos
from tests.oracles import CLASSES, GENERAL, NTT_PRIME, Oracle, random_matrix

SOME_FIELDS = [2, NTT_PRIME, 2**61 - 1, 3**5]


@pytest.mark.parametrize("q", SOME_FIELDS)
@pytest.mark.parametrize("kind", CLASSES)
def test_block_product_transpose_and_rank(kind, q):
    rng, oracle = np.random.default_rng(q), Oracle(q)
    for n, alpha, width in [(1, 1, 1), (2, 2, 3), (9, 8, 2), (33, 3, 5)]:
        matrix, dense = random_matrix(rng, kind, q, n, alpha)
        block = rng.integers(0, q, (n, width))
        assert matrix.to_dense().tolist() == dense.tolist()
        assert (matrix @ block).tolist() == oracle.matmul(dense, block).tolist()
        assert (matrix.T @ block[:, 0]).tolist() == oracle.matmul(dense.T, block)[:, 0].tolist()
        assert matrix.displacement_rank == oracle.rank(oracle.displacement(dense, matrix.structure))


@pytest.mark.parametrize(("n", "alpha", "width"), [(300, 2, 70), (257, 24, 40), (200, 5, 1)])
def test_block_product_with_shared_transforms(n, alpha, width):
    rng = np.random.default_rng(n)
    matrix, dense = random_matrix(rng, "toeplitz-like", NTT_PRIME, n, alpha)
    block = rng.integers(0, NTT_PRIME, (n, width))
    assert (matrix @ block).tolist() == Oracle(NTT_PRIME).matmul(dense, block).tolist()


@pytest.mark.parametrize("q", SOME_FIELDS)
@pytest.mark.parametrize("kind", ["toeplitz-like", "hankel-like"])
def test_product_of_two_is_toeplitz_like(kind, q):
    rng, oracle = np.random.default_rng(q), Oracle(q)
    for n in (1, 2, 19):
        (a, x), (b, y) = random_matrix(rng, kind, q, n, 2), random_matrix(rng, kind, q, n, 3)
        product = a._core.times(b._core)
        assert product.to_dense().tolist() == oracle.matmul(x, y).tolist()
        assert product.structure == "toeplitz-like"
        assert product.displacement.rank <= a.displacement_rank + b.displacement_rank + 1


@pytest.mark.parametrize("q", [2, NTT_PRIME])
@pytest.mark.parametrize(("kind", "exponents"), [("toeplitz-like", [1, 2, 5, 6]), ("hankel-like", [2, 6])])
def test_power(kind, exponents, q):
    matrix, dense = random_matrix(np.random.default_rng(q), kind, q, 30, 2)
    oracle, expected = Oracle(q), dense
    for r in range(1, 7):
        if r in exponents:
            power = matrix._core.power(r)
            assert power.to_dense().tolist() == expected.tolist()
            assert power.displacement.rank <= (matrix.displacement_rank + 1) * r
        expected = oracle.matmul(expected, dense)


def test_generators_are_compressed():
    g, h = np.random.default_rng(0).integers(0, 101, (2, 20, 3))
    matrix = algos.toeplitz_like(np.hstack([g, g, 0 * g]), np.hstack([h, 2 * h, h]), field=101)
    assert matrix._core.generators.rank == 3
    assert matrix.to_dense().tolist() == Oracle(101).from_stein(g, 3 * h % 101).tolist()


@pytest.mark.parametrize("q", SOME_FIELDS)
@pytest.mark.parametrize("n", [1, 2, 3, 12])
def test_reconstruction_formula_recovers_any_matrix(q, n):
    oracle, dense = Oracle(q), np.random.default_rng(n).integers(0, q, (n, n))
    g = oracle.displacement(dense, "toeplitz+hankel-like")
    matrix = algos.toeplitz_plus_hankel_like(g, np.eye(n, dtype=int), dense[:, 0], field=q)
    assert matrix.to_dense().tolist() == dense.tolist()


def test_tau_is_the_polynomial_in_u_with_a_given_first_column():
    n, v = 9, np.random.default_rng(0).integers(0, 101, 9)
    u = np.eye(n, k=1, dtype=int) + np.eye(n, k=-1, dtype=int)
    chebyshev = [np.eye(n, dtype=int), u]
    for _ in range(n - 2):
        chebyshev.append(u @ chebyshev[-1] - chebyshev[-2])
    tau = algos.toeplitz_plus_hankel_like(np.zeros(n, int), np.zeros(n, int), v, field=101).to_dense()
    assert np.array_equal(tau, sum(c * q for c, q in zip(v, chebyshev, strict=True)) % 101)
    assert np.array_equal(tau.T, np.array([q @ v for q in chebyshev]) % 101)


@pytest.mark.parametrize("q", [3, NTT_PRIME, 2**8])
@pytest.mark.parametrize("kind", CLASSES)
def test_from_dense_finds_the_class_of_least_rank(kind, q):
    oracle, (_, dense) = Oracle(q), random_matrix(np.random.default_rng(q), kind, q, 24, 3)
    matrix = algos.from_dense(dense, field=q)
    ranks = {name: oracle.rank(oracle.displacement(dense, name)) for name in CLASSES[1::2]}
    assert matrix.structure == kind.removesuffix("-like") + "-like"
    assert matrix.displacement_rank == min(ranks.values())
    assert matrix.to_dense().tolist() == dense.tolist()


def test_a_matrix_with_no_structure_goes_to_a_dense_method():
    dense = np.random.default_rng(0).integers(0, 101, (70, 70))
    matrix, expected = algos.from_dense(dense, field=101), Oracle(101).charpoly(dense)
    result = algos.charpoly(matrix)
    assert (result.route, result.coefficients) == (("dense-krylov",), expected)
    assert algos.charpoly(matrix, "structured-inverse").coefficients == expected


@pytest.mark.parametrize("method", sorted(set(GENERAL) - {"dense-hessenberg", "dense-krylov", "flint"}))
def test_structured_methods_form_no_dense_matrix(method, monkeypatch):
    matrix, dense = random_matrix(np.random.default_rng(1), "toeplitz-like", NTT_PRIME, 400 if method == "auto" else 60)
    monkeypatch.setattr(type(matrix._core), "to_dense", None)
    assert algos.charpoly(matrix, method, seed=1).coefficients == Oracle(NTT_PRIME).charpoly(dense)
