"""Steps on the generators: the series by its definition, matrices that are not generic, and short memory."""

import tracemalloc

import numpy as np
import pytest

import algos
from algos import lab, memory
from algos.methods import generator_bsgs, work
from algos.structured import generator_steps, resolvent
from algos.structured.generator_steps import Steps
from tests.algos.methods.test_auto import draw
from tests.oracles import CLASSES, NTT_PRIME, Oracle, random_matrix


@pytest.mark.parametrize("q", [3, NTT_PRIME])
@pytest.mark.parametrize("kind", CLASSES)
def test_the_series_is_that_of_its_definition(kind, q):
    (matrix, dense), oracle, lags = random_matrix(np.random.default_rng(2), kind, q, 53, 2), Oracle(q), 5
    core = matrix._core
    shift = np.eye(53, k=-1, dtype=int) + (core.operator == "U") * np.eye(53, k=1, dtype=int)
    g, h = generator_steps.generators_of(core)
    for steps in [Steps(1, 4), Steps(3, 1), Steps(4, 3), *[Steps(2, 4, 3), Steps(3, 2, 2)] * bool(core.symmetry)]:
        series, block = generator_steps.sequence(core, lags, steps), g.T
        assert series.shape[2] == steps.terms
        for k in range(steps.terms):
            lagged = block
            for lag in range(lags):
                assert series[:, :, k, lag].tolist() == oracle.matmul(h, lagged).tolist(), (steps, k, lag)
                lagged = oracle.matmul(shift, lagged)
            block = oracle.matmul(dense, block)


@pytest.mark.parametrize("q", [2, NTT_PRIME])
def test_on_matrices_that_are_not_generic_it_is_right_or_says_that_it_failed(q):
    oracle, outcomes = Oracle(q), set()
    for family in ("identity", "nilpotent", "banded-1", "banded-50", "triangular", "circulant", "symmetric", "paley"):
        matrix = draw(family, q, 61)
        for solve, expected in ((algos.charpoly, oracle.charpoly), (algos.minpoly, oracle.minpoly)):
            try:
                assert solve(matrix, "generator-bsgs", m=6, seed=1).coefficients == expected(matrix.to_dense()), family
                outcomes.add("right")
            except algos.NotGenericError:
                outcomes.add("failed")
    assert outcomes == {"right", "failed"}


@pytest.mark.parametrize("family", [*CLASSES, "circulant"])
def test_one_attempt_is_enough_at_a_size_that_a_few_more_terms_would_not_mend(family):
    matrix = draw(family, NTT_PRIME, 400)
    result = lab.run(matrix, "charpoly", "generator-bsgs", m=8, bare=True)
    assert result.coefficients == algos.charpoly(matrix, "dense-krylov").coefficients


def test_the_result_has_the_block_size_and_the_steps_that_ran():
    matrix, dense = random_matrix(np.random.default_rng(1), "toeplitz-like", NTT_PRIME, 90, 2)
    result = algos.charpoly(matrix, "generator-bsgs", m=7, r=5)
    assert result.parameters == {"m": 6, "terms": 31, "r": 5, "s": 7}
    assert result.coefficients == Oracle(NTT_PRIME).charpoly(dense)


@pytest.mark.parametrize("kind", ["toeplitz-like", "hankel-like", "toeplitz+hankel"])
def test_lifting_from_one_side_gives_the_same_corner(kind, monkeypatch):
    core, found = random_matrix(np.random.default_rng(3), kind, NTT_PRIME, 45, 2)[0]._core, []
    for choice in (False, True):
        monkeypatch.setattr(resolvent, "is_one_sided", lambda *_, choice=choice: choice)
        with lab.measure() as meter:
            found.append(resolvent.corner(core.field, core.operator, resolvent.by_lifting(core, 7, 12), 7).tolist())
        assert ("other-side" in meter.seconds) == choice
    assert found[0] == found[1]


def test_short_memory_gives_a_leaner_plan_or_a_refusal_with_the_amount(monkeypatch):
    matrix = draw("toeplitz", NTT_PRIME, 3000)
    ample = algos.charpoly(matrix, "generator-bsgs")
    needed = generator_bsgs.memory(work.describe(matrix._core), ample.parameters["m"])
    monkeypatch.setattr(work, "_SMALL_WORDS", 0)
    monkeypatch.setattr(memory, "available_bytes", lambda: needed // 2)
    tracemalloc.start()
    lean = algos.charpoly(lab.uncached(matrix), "generator-bsgs")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert lean.coefficients == ample.coefficients and lean.parameters != ample.parameters and peak < 0.6 * needed
    monkeypatch.setattr(memory, "available_bytes", lambda: 10_000)
    with lab.measure() as meter, pytest.raises(algos.UnsupportedError, match=r"needs about .* GiB of memory"):
        algos.charpoly(matrix, "generator-bsgs")
    assert not meter.seconds
