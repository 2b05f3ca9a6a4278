"""The routes for matrices that are not generic, and near misses of each, against dense oracles."""

import flint
import numpy as np
import pytest
import scipy.sparse
from scipy.linalg import block_diag, circulant, toeplitz

import algos
from algos import lab
from algos.methods import auto
from tests.oracles import NTT_PRIME, Oracle


def band(rng, q, n, below, above, *, varying=False):
    i, j = np.indices((n, n))
    values = rng.integers(1, q, (n, n)) if varying else rng.integers(1, q, 2 * n)[i - j]
    return np.where((i - j <= below) & (j - i <= above), values, 0)


def changed(dense, *places):
    dense = dense.copy()
    for place in places:
        dense[place] = dense[place] == 0
    return dense


def shuffled(rng, dense):
    order = rng.permutation(len(dense))
    return dense[np.ix_(order, order)]


def examples(rng, q, n):
    """Yield the method that is made for a matrix, or None for a near miss, and the matrix."""
    (i, j), column = np.indices((n, n)), rng.integers(1, q, n)
    square = rng.integers(0, q, (4, 4))
    blocks = block_diag(square, square, rng.integers(0, q, (n - 10, n - 10)), [[1]], [[1]])
    product = algos.multiplication_matrix(column, [*column[::-1], 1], q).to_dense()
    yield from (("components", dense) for dense in (
        np.tril(toeplitz(column)), np.triu(toeplitz(column * (np.arange(n) % 3 == 0))), np.eye(n, dtype=int),
        0 * i, np.diag(column),
        toeplitz(column * (np.arange(n) % 4 == 0)), shuffled(rng, blocks),
        shuffled(rng, blocks + np.eye(n, k=11, dtype=int) * (i < 8)),
        changed(np.tril(toeplitz(column)), (5, 5)), (i + j == n - 1) * 1,
    ))  # fmt: skip
    yield from (("transfer-matrices", dense) for dense in (
        band(rng, q, n, 1, 1), band(rng, q, n, 1, 3), band(rng, q, n, 2, 2), band(rng, q, n, 2, 2, varying=True),
        changed(band(rng, q, n, 1, 1), (0, 0), (-1, -1)), changed(band(rng, q, n, 1, 1, varying=True), (3, 4), (9, 8)),
        shuffled(rng, band(rng, q, n, 1, 1)), ((i + j == n - 1) | (i + j == n)) * 1,
    ))  # fmt: skip
    yield from (("few-eigenvalues", dense) for dense in (
        0 * i + 1, column[(i + j) % 3], column[(i - j) % 4], (i + j) % min(q, 7),
        (i == j) + (i + j == n - 1) * (i != j),
    ))  # fmt: skip
    yield from (
        ("power-projection", dense) for dense in (circulant(column), product, product.T, np.roll(i == j, 2, 0) * 1)
    )
    yield from ((None, dense) for dense in (
        changed(circulant(column), (n - 1, 0)), changed(circulant(column), (7, 3)), changed(product, (0, n - 1)),
        changed(band(rng, q, n, 1, 1), (2, n - 3)), changed(band(rng, q, n, 1, 1), (0, n - 1)),
        changed(band(rng, q, n, 2, 2), (3, 5), (9, 7)), changed(np.tril(toeplitz(column)), (4, 6)),
        # The recurrence of the periodic sequence holds on all but the last terms.
        np.where(i + j < 2 * n - 4, column[(i + j) % 3], 0),
    ))  # fmt: skip


SPECIAL = [name for name in lab.METHODS if lab.describe_method(name).look]


@pytest.mark.parametrize(("q", "n"), [(2, 70), (3, 41), (NTT_PRIME, 70), (2**61 - 1, 37), (4, 13)])
def test_every_route_is_right_or_says_that_it_does_not_apply(q, n, monkeypatch):
    monkeypatch.setattr(auto, "_LEAST_LOOK_SECONDS", 0)
    rng, oracle, answered = np.random.default_rng(q), Oracle(q), set()
    for number, (own, dense) in enumerate(examples(rng, q, n)):
        matrix = algos.from_dense(dense, q)
        for solve, expected in ((algos.charpoly, oracle.charpoly(dense)), (algos.minpoly, oracle.minpoly(dense))):
            for method in ("auto", *SPECIAL):
                try:
                    result = solve(matrix, method, seed=1)
                except (algos.UnsupportedError, algos.NotGenericError):
                    assert method != "auto" and (method != own or q < n or solve is algos.minpoly), (number, method)
                    continue
                assert result.coefficients == expected and result.error_bound < 2**-64, (number, method, solve)
                answered.add((method, solve))
    assert len(answered) == 2 * len(SPECIAL) + 2


def test_auto_takes_each_route_at_once():
    n, rng = 3000, np.random.default_rng(1)
    column, steps = rng.integers(1, NTT_PRIME, n), np.arange(n)
    laplacian = scipy.sparse.diags_array(
        [-1, np.r_[1, [2] * (n - 2), 1], -1], offsets=[-1, 0, 1], shape=(n, n), dtype=int
    )
    routes = {
        "components": algos.toeplitz(column, column * (steps == 0), NTT_PRIME),
        "transfer-matrices": algos.from_dense(laplacian, NTT_PRIME),
        "few-eigenvalues": algos.hankel(steps, steps + n - 1, NTT_PRIME),
        "power-projection": algos.circulant(column, NTT_PRIME),
    }
    for method, matrix in routes.items():
        result = algos.charpoly(matrix, seed=1)
        assert result.route == (method,) and result.certified
        shifted = algos.toeplitz(5 * (steps == 0), field=NTT_PRIME) - matrix
        assert result.to_flint()(5) == lab.determinant(shifted, seed=1)


def test_a_varying_band_above_the_dense_limit():
    n, diagonal = 20_000, np.arange(20_000) ** 2 % 101
    matrix = algos.from_dense(
        scipy.sparse.diags_array([1, diagonal, 1], offsets=[-1, 0, 1], shape=(n, n), dtype=int), NTT_PRIME
    )
    before, value = 0, 1
    for entry in diagonal.tolist():
        before, value = value, ((7 - entry) * value - before) % NTT_PRIME
    assert algos.charpoly(matrix).to_flint()(7) == value and (matrix @ np.ones(n, int))[:3].tolist() == [1, 3, 6]


def test_over_the_integers():
    for number, (_, dense) in enumerate(examples(np.random.default_rng(0), 5, 34)):
        exact = flint.fmpz_mat((dense - 2 * (dense > 2)).tolist())
        assert algos.charpoly(exact).to_flint() == exact.charpoly(), number
        assert number % 4 or algos.minpoly(exact).to_flint() == exact.minpoly(), number
