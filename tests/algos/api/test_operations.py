"""Determinants, operators and the special constructors, against their definitions."""

from fractions import Fraction
from itertools import product

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy

import algos
from algos import lab
from tests.oracles import CLASSES, NTT_PRIME, Oracle, random_matrix

PRIMES = list(sympy.primerange(60))


def test_known_determinants():
    hankel = [algos.determinant(algos.hankel(PRIMES[:n], PRIMES[n - 1 : 2 * n - 1])) for n in range(1, 9)]
    assert hankel == [2, 1, -2, 0, 288, -1728, -26240, 222272]  # OEIS A024356
    symmetric = [algos.determinant(algos.toeplitz(PRIMES[:n])) for n in range(9)]
    assert symmetric == [1, 2, -5, 12, -19, -22, 1143, -4284, 14265]  # OEIS A356490
    assert algos.determinant([[Fraction(1, i + j + 1) for j in range(3)] for i in range(3)]) == Fraction(1, 2160)
    assert algos.determinant(scipy.sparse.diags_array([-2] * 41, dtype=int)) == -(2**41)


@pytest.mark.parametrize("q", [3, NTT_PRIME])
@pytest.mark.parametrize("kind", ["toeplitz", "hankel-like", "toeplitz+hankel"])
def test_determinants_of_large_matrices_also_with_a_zero_pivot(kind, q):
    matrix, dense = random_matrix(np.random.default_rng(1), kind, q, 203, 2)
    corner = algos.toeplitz([dense[0, 0]] + [0] * 202, field=q)
    for each in (matrix, matrix - corner):
        assert algos.determinant(each) == Oracle(q).determinant(each.to_dense())


@pytest.mark.parametrize("q", [NTT_PRIME, 9])
def test_operators_stay_structured(q):
    rng, oracle = np.random.default_rng(2), Oracle(q)
    pairs = [random_matrix(rng, kind, q, 13, 1) for kind in CLASSES[:5]]
    for (a, x), (b, y) in product(pairs, repeat=2):
        assert (a @ b).to_dense().tolist() == oracle.matmul(x, y).tolist() and "unstructured" not in repr(a @ b)
        assert (a - b).to_dense().tolist() == oracle.integers(oracle.array(x) - oracle.array(y)).tolist()
    for a, x in pairs:
        assert (np.int64(5) * a).to_dense().tolist() == oracle.integers(oracle.array(x) * oracle.element(5)).tolist()
        assert (a**3).to_dense().tolist() == oracle.matmul(x, oracle.matmul(x, x)).tolist()
        assert (a**0).to_dense().tolist() == np.eye(13, dtype=int).tolist()
    assert (pairs[2][0] @ pairs[2][0]).structure == "toeplitz-like"


def test_operators_over_the_rationals():
    a, b = algos.toeplitz([10**9, Fraction(1, 2), -3]), algos.hankel([1, -2, 5], [5, 7, 10**12])
    x, y = sympy.Matrix(a.to_dense()), sympy.Matrix(b.to_dense())
    found = Fraction(2, 3) * a**5 - b @ a * 4 + -b
    assert sympy.Matrix(found.to_dense()) == x**5 * 2 / 3 - 4 * y * x - y
    assert algos.determinant(found) == (x**5 * 2 / 3 - 4 * y * x - y).det()


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (lambda a: a * a, "A @ B"),
        (lambda a: a * [1, 2], "A @ v"),
        (lambda a: a * 0.5, "Fraction"),
        (lambda a: a**-1, "at least 0"),
        (lambda a: a**10**9, "bits"),
        (lambda a: a @ algos.toeplitz([1]), "shapes"),
        (lambda a: a - algos.toeplitz([1, 2], field=5), "cannot mix"),
        (lambda a: algos.multiplication_matrix([1], [1, 2]), "monic"),
        (lambda a: algos.block_toeplitz([[[1]], [[2]]], [[[3]], [[4]]]), "corner block"),
        (lambda a: algos.block_hankel([[1, 2], [3, 4]]), "square blocks"),
    ],
)
def test_what_is_refused(operation, message):
    with pytest.raises(algos.InputError, match=message):
        operation(algos.toeplitz([1, 2]))


@pytest.mark.parametrize("g", [[], [3], [1, -2, 0, 5], [2, 0, Fraction(1, 3), 0, 0, 0, 0, 1, -7]])
@pytest.mark.parametrize("f", [[-1, 0, 0, 0, 1], [4, 1], [0, Fraction(5, 2), -90, 7, 1]])
def test_multiplication_matrices(g, f):
    x = sympy.Symbol("x")
    times, modulus = (sympy.Poly(each[::-1] or [0], x, domain="QQ") for each in (g, f))
    n = modulus.degree()
    expected = sympy.Matrix(n, n, lambda i, j: (times * x**j).rem(modulus).nth(i))
    assert sympy.Matrix(algos.multiplication_matrix(times, modulus).to_dense()) == expected
    assert algos.charpoly(algos.multiplication_matrix(g, f)).to_sympy().all_coeffs() == expected.charpoly().all_coeffs()
    assert (
        algos.multiplication_matrix(g, f, 101).to_dense().tolist()
        == algos.from_dense(expected, 101).to_dense().tolist()
    )


def test_polynomials_of_flint_bring_their_field():
    matrix = algos.multiplication_matrix(flint.nmod_poly([0, 1], 7), flint.nmod_poly([3, 4, 5, 1], 7))
    assert (lab.order(matrix), algos.charpoly(matrix).coefficients) == (7, [3, 4, 5, 1])


@pytest.mark.parametrize("field", [None, NTT_PRIME])
@pytest.mark.parametrize(("count", "b"), [(1, 2), (5, 1), (14, 3)])
def test_block_matrices_keep_their_entries_and_a_low_rank(field, count, b):
    blocks = np.random.default_rng(3).integers(1, 9, (2 * count - 1, b, b))
    for matrix, index in (
        (algos.block_toeplitz(blocks[count - 1 :], blocks[:count][::-1], field), lambda i, j: count - 1 + i - j),
        (algos.block_hankel(blocks[:count], blocks[count - 1 :], field), lambda i, j: i + j),
    ):
        dense = np.block([[blocks[index(i, j)] for j in range(count)] for i in range(count)])
        assert matrix.to_dense().tolist() == dense.tolist() and matrix.displacement_rank <= 2 * b + 1
        assert (matrix.T @ dense[0]).tolist() == (dense.T @ dense[0]).tolist()
        assert (matrix @ matrix + 2 * matrix).to_dense().tolist() == (dense @ dense + 2 * dense).tolist()
        assert (
            algos.charpoly(matrix).coefficients == algos.charpoly(algos.from_dense(dense, field), "flint").coefficients
        )
        assert algos.determinant(matrix) == algos.determinant(algos.from_dense(dense, field))
