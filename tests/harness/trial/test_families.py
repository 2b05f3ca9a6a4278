import numpy as np
import pytest

from harness.trial import families, methods
from harness.trial.spec import Trial
from tests.oracles import CLASSES, NTT_PRIME, Oracle


def build(family, q, n, alpha=2, **more):
    return families.build(Trial("timing", "auto", family, q, alpha, n, **more), np.random.default_rng(n))


@pytest.mark.parametrize("family", families.FAMILIES)
@pytest.mark.parametrize("n", [1, 2])
def test_every_family_has_its_smallest_sizes(family, n):
    assert build(family, 2, n).shape == (n, n)


@pytest.mark.parametrize("family", CLASSES)
def test_a_random_family_has_its_class_and_tells_its_true_rank(family):
    matrix, oracle = build(family, NTT_PRIME, 40, alpha=3), Oracle(NTT_PRIME)
    assert matrix.structure == family.removesuffix("-like") + "-like"
    assert matrix.displacement_rank == oracle.rank(oracle.displacement(matrix.to_dense(), matrix.structure))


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
