import numpy as np
import pytest

import algos
from harness.trial import families, methods
from harness.trial.spec import Trial


def build(family, q, n, alpha=2, **more):
    return families.build(Trial("timing", "auto", family, q, alpha, n, **more), np.random.default_rng(n))


@pytest.mark.parametrize("family", families.FAMILIES)
@pytest.mark.parametrize("q", [2, 998244353])
def test_auto_equals_flint_on_every_family(family, q):
    for n in (1, 2, 131):
        matrix = build(family, q, n)
        for target in (algos.charpoly, algos.minpoly):
            assert target(matrix, seed=1).coefficients == target(matrix, "flint").coefficients


@pytest.mark.parametrize(
    ("family", "rank"), [("toeplitz-like", 3), ("hankel-like", 4), ("toeplitz+hankel-like", 14), ("toeplitz+hankel", 4)]
)
def test_the_true_rank_of_a_random_family(family, rank):
    matrix = build(family, 998244353, 40, alpha=3)
    assert matrix.displacement_rank == rank and matrix.structure == family.removesuffix("-like") + "-like"


def test_the_papers_points():
    n, m = 7, 3
    toeplitz, hankel = (build(name, 5, n, m_rule=str(m)).to_dense() for name in ("toeplitz-point", "hankel-point"))
    assert (toeplitz == np.eye(n, k=n - m) + 4 * np.eye(n, k=-m)).all()
    assert (hankel == (np.eye(n) + np.eye(n, k=-m))[:, ::-1]).all()


def test_all_methods_of_a_cell_draw_the_same_matrix():
    trial = Trial("timing", "bsgs", "toeplitz", 101, 2, 9, m_rule="3")
    same, other = trial._replace(method="flint", m_rule=None), trial._replace(seed=1)
    first, second, third = (families.build(t, methods.random_source(t, 0)).to_dense() for t in (trial, same, other))
    assert (first == second).all() and (first != third).any()
