"""The paper's statements about parameters and special matrices, and those that fail as printed."""

from math import ceil, sqrt

import flint
import numpy as np
import pytest

import algos
from algos import lab, theory
from algos.methods import bsgs
from harness.trial import families
from harness.trial.spec import Trial
from tests.oracles import NTT_PRIME, Oracle, random_matrix

P = 1009
ORACLE = Oracle(P)


def inverse(dense):
    return np.array(flint.nmod_mat(dense.tolist(), P).inv().tolist()).astype(int)


def powers(dense, count):
    found = [np.eye(len(dense), dtype=int)]
    while len(found) < count:
        found.append(found[-1] @ dense % P)
    return found


def recursion(first_column, displacement, rows, m):
    """c_(k+1) = U c_k - c_(k-1) - D e_k, on the first rows only."""
    u = np.eye(rows, k=1, dtype=int) + np.eye(rows, k=-1, dtype=int)
    columns = [np.zeros(rows, int), first_column[:rows]]
    for k in range(m - 1):
        columns.append((u @ columns[-1] - columns[-2] - displacement[:rows, k]) % P)
    return np.array(columns[1:]).T[:m]


def test_algorithm_3_needs_its_generators_swapped_and_2m_minus_1_rows():
    n, m = 14, 5
    dense = inverse(random_matrix(np.random.default_rng(0), "toeplitz+hankel", P, n)[1])
    displacement, corner = ORACLE.displacement(dense, "toeplitz+hankel-like"), dense[:m, :m]
    assert np.array_equal(recursion(dense[:, 0], displacement, 2 * m - 1, m), corner)
    assert (recursion(dense[:, 0], displacement.T, m, m) != corner).sum() >= 16  # as printed
    assert (recursion(dense[:, 0], displacement.T, 2 * m - 1, m) != corner).any()
    assert (recursion(dense[:, 0], displacement, 2 * m - 2, m) != corner).any()


def test_equation_1_is_off_by_one():
    dense = random_matrix(np.random.default_rng(0), "toeplitz", P, 6)[1]
    inverses = powers(inverse(dense), 6)

    def times_pencil(series):
        return np.array([(previous - dense @ term) % P for previous, term in zip([0, *series], series, strict=False)])

    one = np.array([inverses[0], *[0 * dense] * 4])
    assert np.array_equal(times_pencil([-power for power in inverses[1:]]), one)
    assert not np.array_equal(times_pencil([-power for power in inverses[:-1]]), one)


@pytest.mark.parametrize("build", [algos.hankel_like, algos.toeplitz_plus_hankel_like])
@pytest.mark.parametrize("field", [P, None])
def test_random_generators_belong_to_no_matrix(build, field):
    g, h = np.random.default_rng(0).integers(0, P, (2, 10, 3))
    with pytest.raises(algos.InputError, match="no matrix"):
        build(g, h, g[:, 0], field=field)


def test_generators_alone_do_not_fix_a_hankel_like_matrix():
    zero = np.zeros((4, 1), int)
    matrix = algos.hankel_like(zero, zero, [1, 2, 3, 4], field=P).to_dense()
    assert matrix.any() and not ORACLE.displacement(matrix, "hankel-like").any()


@pytest.mark.parametrize(("family", "rank"), [("toeplitz-like", 3), ("hankel-like", 4), ("toeplitz+hankel-like", 12)])
def test_true_ranks_of_the_random_families(family, rank):
    matrix = families.build(Trial("timing", "auto", family, P, 3, 40), np.random.default_rng(0))
    assert matrix.displacement_rank == ORACLE.rank(ORACLE.displacement(matrix.to_dense(), family)) >= rank


def point(family, n, m):
    """The matrix, and the block Hankel matrix of its corners."""
    matrix = families.build(Trial("timing", "auto", family, P, 2, n, m_rule=str(m)), np.random.default_rng(0))
    blocks = ceil(n / m)
    corners = [power[:m, :m] for power in powers(matrix.to_dense(), 2 * blocks)]
    return matrix, np.block([[corners[i + j] for j in range(blocks)] for i in range(blocks)])


SIZES = [(n, m) for n in range(2, 13) for m in range(1, n)]


def test_toeplitz_point_has_a_singular_leading_block_unless_m_divides_n():
    for n, m in SIZES:
        matrix, hankel = point("toeplitz-point", n, m)
        assert (ORACLE.rank(hankel[:n, :n]) == n) == (n % m == 0)
        assert ORACLE.rank(hankel) == n
        assert algos.charpoly(matrix, "structured-inverse", m).coefficients == ORACLE.charpoly(matrix.to_dense())


def test_hankel_point_holds_as_printed():
    for n, m in SIZES:
        matrix, hankel = point("hankel-point", n, m)
        assert ORACLE.rank(hankel[:n, :n]) == n
        assert algos.charpoly(matrix, "structured-inverse", m).coefficients == ORACLE.charpoly(matrix.to_dense())


def test_equal_steps_can_fall_short_of_the_series():
    assert ceil(sqrt(2 * 16 / 2)) ** 2 < theory.series_terms(16, 2)
    for n, m in SIZES:
        r, s = theory.steps(n, m, even=True)
        assert r * s >= theory.series_terms(n, m) and r % 2 == 0


def test_the_printed_exponents_need_fast_matrix_multiplication():
    for method, fast, classical in [("bsgs", 1.851, 2), ("structured-inverse", 1.579, 5 / 3)]:
        assert theory.exponent(method, "toeplitz-like", "n", omega=2.373) == pytest.approx(fast, abs=2e-3)
        assert theory.exponent(method, "toeplitz-like", "n") == pytest.approx(classical)


@pytest.mark.parametrize("w", [2.373, 2.81, 3])
def test_both_cases_of_each_corollary(w):
    for structure, small, large in [
        ("toeplitz-like", (w - 1) ** 2 / w, w / 2),
        ("toeplitz+hankel-like", 2 * (w - 1) / w, 3 / 2),
    ]:
        found = [
            theory.exponent("structured-inverse", structure, variable, omega=w, large_alpha=is_large)
            for is_large in (False, True)
            for variable in ("n", "alpha")
        ]
        assert found == pytest.approx([2 - 1 / w, small, 3 / 2, large])
        assert not theory.is_large_alpha(structure, 10**6, 2, w)
        assert theory.is_large_alpha(structure, 10**6, 10**6, w) == (w < 3)


def test_the_failure_bound_is_vacuous_below_n_squared():
    assert theory.failure_bound(16, 257) > 1 > theory.failure_bound(16, 307)


@pytest.mark.parametrize(("kind", "r", "s"), [("toeplitz-like", 1, 4), ("toeplitz-like", 3, 3), ("hankel-like", 4, 2)])
def test_algorithm_1_gives_the_projected_powers(kind, r, s):
    rng = np.random.default_rng(r)
    matrix, dense = random_matrix(rng, kind, P, 13)
    v, w = matrix._core.field.random(rng, 2, 3, 13)
    expected = np.stack([v @ power % P @ w.T % P for power in powers(dense, r * s)], axis=-1)
    assert np.array_equal(bsgs.sequence(matrix._core, v, w, r, s), expected)


@pytest.mark.parametrize("kind", ["toeplitz", "hankel-like"])
@pytest.mark.parametrize("options", [{"invert": True}, {"m": "paper"}, {"m": 3, "r": 2, "s": 20}, {"m": 5, "s": 1}])
def test_bsgs_with_any_steps_and_on_the_inverse(kind, options):
    matrix, dense = random_matrix(np.random.default_rng(0), kind, NTT_PRIME, 40)
    result = algos.minpoly(matrix, "bsgs", seed=0, **options)
    assert result.coefficients == Oracle(NTT_PRIME).minpoly(dense)
    assert {key: options[key] for key in "rs" if key in options}.items() <= result.parameters.items()


def test_wide_projections_see_several_invariant_factors():
    matrix = families.build(Trial("timing", "auto", "strided", NTT_PRIME, 2, 128), np.random.default_rng(0))
    assert algos.charpoly(matrix, "bsgs", 64, seed=0).coefficients == Oracle(NTT_PRIME).charpoly(matrix.to_dense())
    with pytest.raises(algos.NotGenericError, match="degree 126 of 128"):
        algos.charpoly(matrix, "bsgs", 63, seed=0)


@pytest.mark.parametrize("q", [2, 3])
def test_no_certified_answer_of_a_bare_run_is_wrong(q):
    rng, oracle, failures = np.random.default_rng(q), Oracle(q), {0: 0, 4: 0}
    for _ in range(150):
        matrix, dense = random_matrix(rng, "toeplitz", q, 12)
        for extra in failures:
            try:
                result = lab.run(matrix, "charpoly", "structured-inverse", 3, extra_terms=extra, bare=True)
            except algos.NotGenericError:
                failures[extra] += 1
            else:
                assert result.certified and result.coefficients == oracle.charpoly(dense)
    assert 150 > failures[0] > failures[4] > 0
