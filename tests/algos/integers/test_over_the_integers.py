from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from math import prod

import flint
import numpy as np
import pytest
import scipy.linalg

import algos
from algos.integers.remaindering import primes

FIBONACCI = [0, 1, 1, 2, 3, 5, 8, 13, 21, 34]


def assert_right(matrix, dense, **options):
    oracle = flint.fmpz_mat([[int(entry) for entry in row] for row in dense])
    assert algos.charpoly(matrix, seed=0, **options).to_flint() == oracle.charpoly()
    assert algos.minpoly(matrix, seed=0, **options).to_flint() == oracle.minpoly()


@pytest.mark.parametrize(
    ("entry", "coefficients"),
    [
        pytest.param(lambda i, j: abs(i - j), [-80, -384, -648, -448, -105, 0, 1], id="OEIS A203993"),
        pytest.param(lambda i, j: i + j - 1, [0, 0, 0, -50, -25, 1], id="OEIS A204169"),
        pytest.param(lambda i, j: min(2 * i - 1, 2 * j - 1), [-16, 80, -140, 100, -25, 1], id="OEIS A204021"),
        pytest.param(lambda i, j: FIBONACCI[i + j - 1], [0, 0, 0, 24, -55, 1], id="OEIS A110033"),
        pytest.param(lambda i, j: int(abs(i - j) == 1), [-1, 0, 6, 0, -5, 0, 1], id="OEIS A049310"),
        pytest.param(lambda i, j: 4 * (i - 1) + j, [0, 0, -80, -34, 1], id="LinBox report 4"),
    ],
)
def test_known_values(entry, coefficients):
    indices = range(1, len(coefficients))
    dense = [[entry(i, j) for j in indices] for i in indices]
    assert algos.charpoly(algos.from_dense(dense)).coefficients == coefficients
    for method in ("auto", "power-sums", "interpolation"):
        for p in (2, 3, 101):
            assert algos.charpoly(algos.from_dense(dense, field=p), method).coefficients == [
                c % p for c in coefficients
            ]


@pytest.mark.parametrize("scale", [1, 2**62, 10**40])
def test_each_class_with_entries_of_any_size(scale):
    rng = np.random.default_rng(0)
    column, row = rng.integers(-9, 10, (2, 12)).astype(object) * scale + 1
    row[0] = column[0]
    g, h = rng.integers(-9, 10, (2, 12, 2)).astype(object) * scale
    toeplitz, hankel = scipy.linalg.toeplitz(column, row), scipy.linalg.hankel(column)
    like = sum(np.eye(12, k=-k, dtype=int) @ g @ h.T @ np.eye(12, k=k, dtype=int) for k in range(12))
    u, z = np.eye(12, k=1, dtype=int) + np.eye(12, k=-1, dtype=int), np.eye(12, k=-1, dtype=int)
    identity = np.eye(12, dtype=int)
    for matrix, dense in [
        (algos.toeplitz(column, row).T, toeplitz.T),
        (algos.toeplitz(column, row) + algos.hankel(column), toeplitz + hankel),
        (algos.toeplitz_like(g, h), like),
        (algos.hankel_like(z @ like - like @ z.T, identity, like[:, -1]), like),
        (algos.toeplitz_plus_hankel_like(u @ like - like @ u, identity, like[:, 0]), like),
    ]:
        assert matrix.to_dense().tolist() == dense.tolist()
        assert (matrix @ row).tolist() == (dense @ row).tolist()
        assert_right(matrix, dense)


def test_coefficients_that_reach_hadamards_bound():
    dense = scipy.linalg.hadamard(32).astype(object) * (2**31 - 1)
    assert_right(algos.from_dense(dense), dense)


@pytest.mark.parametrize("skipped", [0, 1])
def test_unlucky_primes_do_not_end_the_remaindering(skipped):
    """Modulo five of the first primes these matrices are scalar, so those agree on a wrong polynomial."""
    unlucky = prod(islice(primes(3), skipped, skipped + 5))
    for dense in ([[1, unlucky, 0], [0, 1, 0], [0, 0, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 1 + unlucky]]):
        assert_right(algos.from_dense(dense), dense)


def test_equation_that_holds_only_modulo_the_first_prime_is_refused():
    with pytest.raises(algos.InputError, match="no matrix"):
        algos.hankel_like([next(primes(2)), 0], [1, 0], [0, 0])


def test_named_methods_threads_and_executors():
    column = np.random.default_rng(1).integers(-9, 10, 70)
    matrix, dense = algos.toeplitz(column), scipy.linalg.toeplitz(column)
    assert_right(matrix, dense, method="structured-inverse", threads=2)
    assert_right(matrix, dense, method="flint")
    with ThreadPoolExecutor(2) as executor:
        assert_right(matrix, dense, executor=executor)
    with pytest.raises(algos.NotGenericError):
        algos.charpoly(algos.toeplitz([1] + [0] * 9), "wiedemann")
