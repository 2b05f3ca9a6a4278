"""`auto` on the matrices that are not generic."""

import itertools
import json

import numpy as np
import pytest

import algos
from algos.methods import auto, tuning, work
from harness.trial import families
from harness.trial.spec import Trial
from tests.oracles import NTT_PRIME, Oracle, random_matrix


def draw(family, q, n):
    return families.build(Trial("timing", "auto", family, q, 2, n), np.random.default_rng([q, n]))


def assert_right(matrix, oracle):
    dense = matrix.to_dense()
    charpoly, minpoly = algos.charpoly(matrix, seed=1), algos.minpoly(matrix, seed=1)
    assert charpoly.certified and charpoly.coefficients == oracle.charpoly(dense), dense
    assert minpoly.error_bound < 2**-64 and minpoly.coefficients == oracle.minpoly(dense), dense
    assert charpoly.method == charpoly.route[-1] != "auto"
    return charpoly, minpoly


def set_predictions(monkeypatch, order, m):
    """Make the methods rank in this order, and all others after them."""

    def predict(method, problem, given=None):
        return tuning.Prediction([*order, method.name].index(method.name), given or min(problem.n, m))

    monkeypatch.setattr(tuning, "predict", predict)
    monkeypatch.setattr(auto, "_LEAST_LOOK_SECONDS", float("inf"))


LARGE_MATRIX_ORDER = ["structured-inverse", "block-wiedemann", "power-sums", "interpolation", "wiedemann"]


@pytest.fixture
def never_dense(monkeypatch):
    monkeypatch.setattr(auto, "_ALWAYS_DENSE", 0)
    set_predictions(monkeypatch, LARGE_MATRIX_ORDER, 8)


def every_matrix(q, n):
    for values in itertools.product(range(q), repeat=2 * n - 1):
        yield algos.toeplitz(values[n - 1 :], values[n - 1 :: -1], field=q)
        yield algos.hankel(values[:n], values[n - 1 :], field=q)


@pytest.mark.parametrize(("q", "largest"), [(2, 6), (3, 4)])
@pytest.mark.slow
def test_every_small_toeplitz_and_hankel_matrix(q, largest):
    oracle = Oracle(q)
    for n in range(1, largest + 1):
        for matrix in every_matrix(q, n):
            assert_right(matrix, oracle)


@pytest.mark.parametrize(("q", "n"), [(2, 4), (3, 2)])
def test_every_small_matrix_by_the_structured_routes(q, n, never_dense, monkeypatch):
    set_predictions(monkeypatch, LARGE_MATRIX_ORDER, 1)
    methods = {assert_right(matrix, Oracle(q))[0].method for matrix in every_matrix(q, n)}
    assert {"structured-inverse", "power-sums"} <= methods <= {"structured-inverse", "block-wiedemann", "power-sums"}


@pytest.mark.parametrize("q", [2, 3, NTT_PRIME, 2**61 - 1])
@pytest.mark.parametrize("family", families.FAMILIES)
def test_every_family_by_the_structured_routes(family, q, never_dense):
    charpoly, minpoly = assert_right(draw(family, q, 131), Oracle(q))
    assert "dense-krylov" not in charpoly.route + minpoly.route


@pytest.mark.parametrize("q", [4, pytest.param(3**5, marks=pytest.mark.slow)])
@pytest.mark.parametrize("family", ["identity", "nilpotent", "low-rank-hankel", "banded-1"])
def test_extension_fields_by_the_structured_routes(family, q, never_dense):
    assert "dense-krylov" not in assert_right(draw(family, q, 19), Oracle(q))[0].route


@pytest.mark.parametrize(
    ("family", "last"), [("symmetric", "structured-inverse"), ("banded-1", "block-wiedemann"), ("paley", "power-sums")]
)
def test_the_result_tells_the_route(family, last, never_dense):
    route = ("structured-inverse", "block-wiedemann", "power-sums")
    assert algos.charpoly(draw(family, NTT_PRIME, 131), seed=0).route == route[: route.index(last) + 1]


@pytest.mark.parametrize(
    ("family", "last"), [("hankel-like", "bsgs"), ("banded-1", "bsgs"), ("toeplitz+hankel", "block-wiedemann")]
)
def test_bsgs_runs_where_it_is_cheapest_and_applies(family, last, monkeypatch):
    set_predictions(monkeypatch, ["bsgs", "block-wiedemann"], 4)
    assert {result.route for result in assert_right(draw(family, NTT_PRIME, 70), Oracle(NTT_PRIME))} == {(last,)}


@pytest.mark.parametrize("family", ["toeplitz", "banded-5", "triangular", "strided", "low-rank-hankel"])
def test_with_the_shipped_prices(family):
    matrix = draw(family, NTT_PRIME, 1500)
    result = algos.charpoly(matrix, seed=0)
    assert len(result.route) <= 2 and result.method != "dense-krylov"
    assert result.coefficients == algos.charpoly(matrix, "dense-krylov").coefficients


def test_other_prices_change_the_method_and_bad_ones_are_named(tmp_path, monkeypatch):
    matrix, path = random_matrix(np.random.default_rng(0), "toeplitz", NTT_PRIME, 40)[0], tmp_path / "prices.json"
    monkeypatch.setenv("CHARLAB_TUNING", str(path))
    monkeypatch.setattr(tuning, "_prices", tuning._prices.__wrapped__)
    monkeypatch.setattr(tuning, "predict", tuning.predict.__wrapped__)
    for dear, is_dense in [("dense-start", False), ("block-start blocked-calls plain-calls", True)]:
        prices = dict.fromkeys(dear.split(), 1)
        path.write_text(json.dumps({"seconds_per_unit": dict.fromkeys(work.FIELD_KINDS, prices)}))
        assert (algos.charpoly(matrix).method == "dense-krylov") == is_dense
    path.write_text("{}")
    with pytest.raises(algos.InputError, match="charlab tune"):
        algos.charpoly(matrix)


def test_the_matrix_is_described_once_however_many_methods_run(never_dense, monkeypatch):
    described, describe = [], work.describe
    monkeypatch.setattr(work, "describe", lambda matrix: described.append(matrix) or describe(matrix))
    assert len(algos.charpoly(draw("paley", NTT_PRIME, 131), seed=0).route) == 3 and len(described) == 1
