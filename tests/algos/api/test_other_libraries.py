"""Matrices and entries of other libraries, and fractions."""

from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy
from sympy.polys.matrices import DomainMatrix

import algos
from algos import lab

ROWS = [[1, 2], [3, 4]]
X = sympy.Symbol("x")


@pytest.mark.parametrize(
    "rows",
    [
        ROWS,
        sympy.Matrix(ROWS),
        sympy.SparseMatrix(ROWS),
        DomainMatrix.from_list(ROWS, sympy.ZZ),
        scipy.sparse.csr_array(ROWS),
        scipy.sparse.dok_matrix(np.array(ROWS, float)),
        flint.fmpz_mat(ROWS),
        flint.fmpq_mat(ROWS),
        (iter(row) for row in ROWS),
    ],
    ids=lambda rows: type(rows).__name__,
)
def test_an_integer_matrix(rows):
    assert algos.charpoly(rows).coefficients == [-2, -5, 1]


@pytest.mark.parametrize(
    "rows",
    [
        flint.nmod_mat(ROWS, 7),
        flint.fmpz_mod_mat(ROWS, flint.fmpz_mod_ctx(7)),
        DomainMatrix.from_list(ROWS, sympy.GF(7)),
        [[flint.nmod(x, 7) for x in row] for row in ROWS],
        [[flint.fmpz_mod_ctx(7)(x) for x in row] for row in ROWS],
    ],
    ids=lambda rows: type(rows).__name__,
)
def test_a_matrix_brings_its_field(rows):
    assert algos.charpoly(rows).to_sympy() == sympy.Poly(X**2 + 2 * X + 5, modulus=7, symmetric=False)
    with pytest.raises(algos.InputError, match="7"):
        algos.from_dense(rows, field=11)


def test_flint_extension_elements_bring_their_modulus():
    field = flint.fq_default_ctx(2, modulus=flint.fmpz_mod_poly_ctx(2)([1, 1, 0, 1, 1, 0, 0, 0, 1]))
    a, b = field([1, 1, 1, 0, 1, 0, 1]), field([1, 1, 0, 0, 0, 0, 0, 1])
    assert algos.charpoly([[a, 0], [0, b]]).coefficients == [0xC1, 0xD4, 1]


def test_a_large_sympy_matrix_and_sympy_generators():
    assert algos.from_dense(sympy.eye(129)).shape == (129, 129)
    assert algos.toeplitz_like(sympy.Matrix([1, 2]), sympy.Matrix([3, 4])).to_dense().tolist() == [[3, 4], [6, 11]]
    assert algos.toeplitz(sympy.Matrix([1, 2])).to_dense().tolist() == [[1, 2], [2, 1]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (np.ma.masked_equal(ROWS, 4), "masked"),
        ([np.ma.masked_equal(row, 4) for row in ROWS], "masked"),
        (flint.nmod_mat(ROWS, 8), "no field"),
        (sympy.Matrix([[X]]), "integer or a fraction"),
        (sympy.Matrix([[sympy.Float(0.1)]]), "integer or a fraction"),
        ([{1, 2}, {3, 4}], "no places"),
    ],
)
def test_what_is_refused(rows, message):
    with pytest.raises(algos.InputError, match=message):
        algos.from_dense(rows)


def test_hilberts_matrix_over_the_rationals_and_modulo_a_prime():
    n, entries = 40, [Fraction(1, k) for k in range(1, 80)]
    expected = flint.fmpq_mat.hilbert(n, n).charpoly()
    assert algos.charpoly(algos.hankel(entries[:n], entries[n - 1 :])).to_flint() == expected
    modular = algos.charpoly(algos.hankel(entries[:n], entries[n - 1 :], field=101)).coefficients
    assert modular == [int(c.p) * pow(int(c.q), -1, 101) % 101 for c in expected.coeffs()]
    with pytest.raises(algos.InputError, match="1/79, which has no value modulo 79"):
        algos.hankel(entries[:n], entries[n - 1 :], field=79)


def test_sums_and_generators_with_different_denominators():
    half, third = Fraction(1, 2), Fraction(1, 3)
    matrix = algos.toeplitz_like([half, 1], [third, 2]) + algos.hankel([Fraction(1, 5), 1])
    dense = [[Fraction(11, 30), 2], [Fraction(4, 3), Fraction(13, 6)]]
    assert matrix.to_dense().tolist() == dense and (matrix @ [half, 0]).tolist() == [Fraction(11, 60), 2 * third]
    assert algos.minpoly(matrix).to_sympy().all_coeffs() == sympy.Matrix(dense).charpoly().all_coeffs()


@pytest.mark.parametrize("field", [None, 2, 101])
def test_listed_entries_give_the_matrix_and_the_class_of_the_dense_one(field):
    rng, (i, j) = np.random.default_rng(4), np.indices((45, 45))
    for dense in (
        abs(i - j) < 3,
        abs(i + j - 40) < 2,
        (i == j + 1) + 3 * (i + j == 9),
        rng.random((45, 45)) < 0.1,
        i < 0,
    ):
        rows, columns = np.nonzero(dense)
        listed, full = lab.from_entries(45, rows, columns, dense[rows, columns], field), algos.from_dense(dense, field)
        assert listed.to_dense().tolist() == full.to_dense().tolist()
        assert listed.displacement_rank == full.displacement_rank
