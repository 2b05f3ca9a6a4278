"""Faults of the kinds that users have reported in other systems, and bad input."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg

import algos
from algos import lab
from tests.oracles import GENERAL, NTT_PRIME, random_matrix

A = algos.toeplitz([1, 2, 3, 4], field=101)


@pytest.mark.parametrize("field", [None, 2, 101, 8])
def test_empty_single_zero_and_nilpotent_matrices(field):
    minus_one = lab.describe_field(field).characteristic - 1 if field else -1
    for rows, charpoly, minpoly in [
        ([], [1], [1]),
        ([[1]], [minus_one, 1], [minus_one, 1]),
        ([[0]], [0, 1], [0, 1]),
        (np.zeros((50, 50), int), [0] * 50 + [1], [0, 1]),
        (np.eye(50, k=20, dtype=int), [0] * 50 + [1], [0, 0, 0, 1]),
        ([[1, 0, 0], [0, 0, 0], [0, 0, 0]], [0, 0, minus_one, 1], [0, minus_one, 1]),
    ]:
        matrix = algos.from_dense(rows, field=field)
        assert (algos.charpoly(matrix).coefficients, algos.minpoly(matrix).coefficients) == (charpoly, minpoly)


@pytest.mark.parametrize("method", GENERAL)
def test_input_is_neither_overwritten_nor_aliased(method):
    column = np.random.default_rng(0).integers(0, NTT_PRIME, 40).astype(np.int32)
    dense = scipy.linalg.toeplitz(column)
    for given, build in [(column.copy(), algos.toeplitz), (dense.copy(), algos.from_dense)]:
        before, matrix = given.copy(), build(given, field=NTT_PRIME)
        algos.charpoly(matrix, method, seed=0)
        assert np.array_equal(given, before)
        given[:] = 0
        matrix.to_dense()[:] = 0
        assert np.array_equal(matrix.to_dense(), dense)


def test_arguments_are_scipys():
    assert np.array_equal(algos.toeplitz([1, 2, 3], [1, 5, 6]).to_dense(), scipy.linalg.toeplitz([1, 2, 3], [1, 5, 6]))
    assert np.array_equal(algos.hankel([1, 2, 3], [3, 5, 6]).to_dense(), scipy.linalg.hankel([1, 2, 3], [3, 5, 6]))
    assert np.array_equal(algos.hankel([1, 2, 3]).to_dense(), scipy.linalg.hankel([1, 2, 3]))


def test_large_integers_never_pass_through_floats():
    values = [2**63 + 1, -1, 2**53 + 1]
    assert algos.toeplitz(values).to_dense()[:, 0].tolist() == values
    assert algos.toeplitz(values, field=2**61 - 1).to_dense()[:, 0].tolist() == [v % (2**61 - 1) for v in values]
    assert algos.toeplitz(np.array([2**64 - 1], np.uint64)).to_dense().tolist() == [[2**64 - 1]]
    assert algos.toeplitz([3.0, True, Fraction(4, 2)]).to_dense()[0].tolist() == [3, 1, 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: algos.toeplitz([1, 2], field=6), "no field of order 6"),
        (lambda: algos.toeplitz([1, 2], field=1), "no field of order 1"),
        (lambda: algos.toeplitz([1, 2], field=2**1279 - 1), "too large"),
        (lambda: algos.toeplitz([1, 2], field=2**64), "not a prime"),
        (lambda: algos.toeplitz([1, 2], field="7"), "field must be"),
        (lambda: algos.toeplitz([1, 8], field=8), "from 0 to 7"),
        (lambda: algos.toeplitz([1, 2], [3, 4]), "corner entry is given twice"),
        (lambda: algos.hankel([1, 2], [3, 4], field=5), "corner entry is given twice"),
        (lambda: algos.toeplitz([1, 2], [1]), "row has 1 entries"),
        (lambda: algos.toeplitz([1, 2.5]), "not an integer"),
        (lambda: algos.toeplitz([1, float("nan")]), "not an integer"),
        (lambda: algos.toeplitz([1e17]), "may have been rounded"),
        (lambda: algos.toeplitz(np.array([2**25], np.float32)), "may have been rounded"),
        (lambda: algos.toeplitz(["1"]), "must be an integer"),
        (lambda: algos.toeplitz(5), "must be a vector"),
        (lambda: algos.toeplitz(range(10**10)), "limited to"),
        (lambda: algos.from_dense([[1, 2], [3]]), "different lengths"),
        (lambda: algos.from_dense([[1, 2]]), "must be square"),
        (lambda: algos.toeplitz_like([[1, 2]], [[1]]), "G and H"),
        (lambda: A + algos.toeplitz([1, 2, 3, 4], field=7), "cannot mix"),
        (lambda: A + algos.toeplitz([1], field=101), "shapes"),
        (lambda: A @ [1, 2], "cannot multiply"),
        (lambda: algos.charpoly("A"), "must be an integer"),
        (lambda: algos.charpoly(A, "bgss"), "Did you mean 'bsgs'"),
        (lambda: algos.charpoly(A, "bsgs", m=5), "between 1 and 4"),
        (lambda: algos.charpoly(A, "flint", m=2), "no block size"),
        (lambda: algos.charpoly(A, "bsgs", m=1, r=2, s=2), "must be at least"),
        (lambda: algos.charpoly(algos.hankel([1, 2, 3], field=7), "bsgs", r=3), "must be even"),
        (lambda: algos.charpoly(A, threads=0), "threads"),
        (lambda: algos.charpoly(A, seed=-1), "seed"),
        (lambda: algos.charpoly(algos.toeplitz(np.ones(20000, int), field=7), "flint"), "limited to n = 16,384"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(algos.InputError, match=message):
        call()


def test_a_seed_fixes_the_run_and_results_can_be_pickled():
    matrix = random_matrix(np.random.default_rng(0), "toeplitz", 2, 30)[0]
    first, second = (algos.minpoly(matrix, "bsgs", seed=3) for _ in range(2))
    assert first == second == pickle.loads(pickle.dumps(first))
