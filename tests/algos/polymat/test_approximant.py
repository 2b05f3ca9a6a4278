import numpy as np
import pytest

from algos.fields import finite_field
from algos.polymat import approximant
from algos.polymat.arithmetic import product, resize
from algos.polymat.denominator import berlekamp_massey
from tests.oracles import NTT_PRIME, Oracle


def degenerate(field, rng, kind, rows, columns, order):
    series = field.random(rng, rows, columns, order)
    if kind == "zero":
        series[:] = 0
    elif kind == "late":
        series[..., : order // 2 + 1] = 0
    elif kind == "repeated":
        series[-1], series[:, -1] = series[0], series[:, 0]
    elif kind == "sparse":
        series *= rng.random(series.shape) < 0.02
    return series


def conditions(oracle, series, order):
    """The number of independent linear conditions on an approximant: the degree of a basis's determinant."""
    shifted = np.concatenate([resize(series, order, k).reshape(len(series), -1) for k in range(order)])
    return oracle.rank(shifted)


@pytest.mark.parametrize("q", [2, NTT_PRIME, 2**61 - 1])
@pytest.mark.parametrize("kind", ["random", "zero", "late", "repeated", "sparse"])
def test_basis_is_complete_and_reduced(q, kind, monkeypatch):
    monkeypatch.setattr(approximant, "_MAX_LEAF_ORDER", 30)  # so that small orders recurse
    field, oracle, rng = finite_field(q), Oracle(q), np.random.default_rng(q)
    for rows, columns, order in [(1, 1, 1), (2, 1, 131), (4, 2, 75), (2, 3, 67)]:
        series, shift = degenerate(field, rng, kind, rows, columns, order), rng.integers(-9, 40, rows)
        basis, degrees = approximant.approximant_basis(field, series, order, shift)
        assert not product(field, basis, series, order).any()
        index = conditions(oracle, series, order)
        assert oracle.polynomial_determinant(oracle.polynomials(basis)).degree() == index
        # Row degrees that add up to the determinant's degree make the basis reduced, and so minimal.
        entries = oracle.polynomials(basis)
        found = [max(f.degree() + s for f, s in zip(row, shift, strict=True) if f != 0) for row in entries]
        assert found == degrees.tolist() and (degrees - shift).sum() == index


@pytest.mark.parametrize("q", [2, 3, NTT_PRIME])
def test_berlekamp_massey_finds_the_recurrence(q):
    field, oracle, rng = finite_field(q), Oracle(q), np.random.default_rng(q)
    for degree, zero_roots in [(0, 0), (1, 1), (9, 0), (9, 4), (600, 2)]:
        recurrence = np.append(field.random(rng, degree), 1)
        recurrence[:zero_roots] = 0
        # The impulse response has the whole polynomial as its minimal one.
        response = oracle.coefficients(oracle.polynomial(recurrence[::-1]).inverse_series_trunc(degree + 3))
        sequence = resize(np.array(response, field.dtype), 2 * degree + 2, degree - 1) * (degree > 0)
        assert berlekamp_massey(field, sequence).tolist() == recurrence.tolist()
