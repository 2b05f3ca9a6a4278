import numpy as np
import pytest

import algos
from algos import lab
from algos.fields import finite_field
from tests.oracles import NTT_PRIME, random_matrix


def counted(matrix, method, **options):
    with lab.measure() as meter:
        algos.charpoly(lab.uncached(matrix), method, seed=0, **options)
    return meter


def test_counts_of_operations_with_a_known_cost():
    field = finite_field(NTT_PRIME)
    with lab.measure() as meter:
        field.matmul(field.zeros(3, 5), field.zeros(5, 7))
    assert meter.operations == {"other": 3 * 5 * 7}
    assert meter.products == {("other", 3): 3 * 5 * 7}
    matrix = random_matrix(np.random.default_rng(0), "toeplitz", NTT_PRIME, 300)[0]
    assert counted(matrix, "dense-hessenberg").operations["elimination"] / 300**3 == pytest.approx(1, abs=0.03)


def test_stages_are_named_and_counts_do_not_depend_on_threads():
    matrix = algos.toeplitz(np.random.default_rng(0).integers(0, NTT_PRIME, 3000), field=NTT_PRIME)
    one, two = (counted(matrix, "structured-inverse", m=16, threads=threads) for threads in (1, 2))
    assert one.operations == two.operations and one.products == two.products
    assert one.seconds.keys() == {"sequence", "corner", "basis", "determinant"} <= one.operations.keys()
    assert {"baby-steps", "power", "giant-steps", "product"} < counted(matrix, "bsgs").seconds.keys()
