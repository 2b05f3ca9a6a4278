"""One test, since galois compiles its own kernels for each field in each process."""

import galois
import numpy as np
import pytest

import algos
from tests.oracles import Oracle


@pytest.mark.slow
def test_galois_fields_keep_their_own_irreducible_polynomial():
    field = galois.GF(2**3, irreducible_poly="x^3 + x^2 + 1", compile="python-calculate")
    column = field([2, 7, 1, 5])
    matrix = algos.toeplitz(column) + algos.hankel(column)
    dense, result = matrix.to_dense(), algos.charpoly(matrix, "structured-inverse", 2)
    assert type(dense) is field and np.array_equal(matrix @ column, dense @ column)
    assert result.to_galois() == dense.characteristic_poly()
    assert result.to_flint() == Oracle(8, (1, 0, 1, 1)).polynomial(result.coefficients)
    assert algos.minpoly(algos.from_dense(dense)).to_galois() == dense.minimal_poly()

    # The same integers mean something else in the default GF(8), in GF(2) and over the integers.
    plain = np.array(dense, int)
    for other in (8, 2, None):
        assert algos.charpoly(algos.from_dense(plain, field=other)).coefficients != result.coefficients
    assert algos.charpoly(algos.from_dense(plain, field=field)).coefficients == result.coefficients
    with pytest.raises(algos.InputError, match="different irreducible polynomials"):
        matrix + algos.toeplitz([1, 2, 3, 4], field=8)
    with pytest.raises(algos.InputError, match="cannot mix"):
        algos.toeplitz(column, field=2)
