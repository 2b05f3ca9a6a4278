"""Every method, on every class, over every kind of field."""

import numpy as np
import pytest

import algos
from algos import lab
from tests.oracles import CLASSES, FIELDS, GENERAL, NTT_PRIME, Oracle, random_matrix

# (n, alpha, m): tiny sizes, m not dividing n, 2m - 1 > n, alpha near n, m = 1 and m = n.
SHAPES = [(0, 1, 1), (1, 1, 1), (2, 2, 1), (2, 1, 2), (7, 6, 5), (9, 2, 9), (11, 3, 1), (14, 3, 5)]
ALWAYS_ANSWER = {"auto", "dense-hessenberg", "dense-krylov", "flint"}


def is_supported(method, kind, q, n):
    p, k, _ = lab.describe_field(q)
    unsupported = {"bsgs": "+" in kind, "flint": k > 1, "power-sums": k > 1 and p <= n}
    return n == 0 or not unsupported.get(method)


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("q", FIELDS)
def test_every_method_agrees_with_the_oracle_or_says_it_failed(q, kind):
    rng, oracle = np.random.default_rng([q, CLASSES.index(kind)]), Oracle(q)
    answered = dict.fromkeys(GENERAL, 0)
    for n, alpha, m in SHAPES + ([(67, 4, 6)] if q == NTT_PRIME or (kind, oracle.k) == ("toeplitz", 1) else []):
        matrix, dense = random_matrix(rng, kind, q, n, alpha)
        expected = {algos.charpoly: oracle.charpoly(dense), algos.minpoly: oracle.minpoly(dense)}
        for method in GENERAL:
            for solve, polynomial in expected.items():
                options = {"method": method, "m": m if method in lab.BLOCK_METHODS else None, "seed": rng}
                if not is_supported(method, kind, q, n):
                    with pytest.raises(algos.UnsupportedError):
                        solve(matrix, **options)
                    continue
                try:
                    result = solve(matrix, **options)
                except algos.NotGenericError:
                    assert method not in ALWAYS_ANSWER and q < NTT_PRIME, (method, n)
                    continue
                assert result.coefficients == polynomial, (method, solve.__name__, n, alpha, m)
                assert result.certified or (solve is algos.minpoly and 0 < result.error_bound < 2**-64)
                assert method in ("auto", result.method)
                answered[method] += n > 2
    assert all(count for method, count in answered.items() if is_supported(method, kind, q, 14)), answered


@pytest.mark.parametrize(
    ("kind", "q"),
    [
        pytest.param(kind, q, marks=() if kind == "toeplitz" or q == NTT_PRIME else pytest.mark.slow)
        for kind in CLASSES
        for q in (2, NTT_PRIME, 2**61 - 1)
    ],
)
def test_sizes_that_recurse(kind, q):
    rng = np.random.default_rng(5)
    matrix, dense = random_matrix(rng, kind, q, 203, 2)
    expected = Oracle(q).charpoly(dense)
    methods = [("structured-inverse", 16), ("structured-inverse-dc", 20), ("block-wiedemann", 7), ("power-sums", None)]
    methods += [("generator-bsgs", 18), *[("bsgs", 8)] * ("+" not in kind)]
    for method, m in methods + (
        [("wiedemann", None), ("interpolation", None), ("structured-inverse", 3)] if q > 2 else []
    ):
        assert algos.charpoly(matrix, method, m, seed=1, threads=2).coefficients == expected, method
