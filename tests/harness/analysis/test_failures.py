from itertools import product

import numpy as np
import pytest
from scipy import linalg

import harness
from harness.analysis import laws
from harness.analysis.failures import binomial
from tests.harness.synthetic import batch, coverage, frame


@pytest.mark.parametrize("rate", [0.002, 0.02, 0.3])
def test_intervals_stay_valid_under_the_stopping_rule(rate):
    """A cell ends at its 10th failure or its 500th draw."""
    failed = (np.random.default_rng(3).random((1000, 500)) < rate).cumsum(axis=1)
    draws = np.minimum((failed < 10).sum(axis=1) + 1, 500)
    intervals = [binomial(int(counts[last - 1]), int(last)) for counts, last in zip(failed, draws, strict=True)]
    assert np.mean([low <= rate <= high for _, low, high in intervals]) >= 0.94


@pytest.mark.parametrize(("second_order", "draws", "width"), [(0, 5000, 0.7), (5, 200_000, 0.25), (-3, 200_000, 0.25)])
def test_the_decay_covers_the_truth(second_order, draws, width):
    rng = np.random.default_rng(3)
    rows = [
        batch("bsgs", q, draws, rng.binomial(draws, 0.5 / q * (1 + second_order / q)), seed=k)
        for k in range(40)
        for q in (7, 31, 101, 1009, 65537)
    ]
    fits = harness.failure_decay(frame(rows))
    assert len(fits) == 40 and coverage(fits, "decay", 1) >= 0.9
    assert (fits["decay_high"] - fits["decay_low"]).median() < width


def test_the_bound_is_marked_where_vacuous_and_judged_elsewhere():
    def trials(failures):
        return frame(batch("bsgs", q, 10_000, failures, target="minpoly", invert=True) for q in (7, 1009))

    rates = harness.failure_rates(trials(10))
    assert list(rates["bound"]) == [88 / 7, 88 / 1009] and list(rates["bound_is_vacuous"]) == [True, False]
    assert [harness.claims(trials(k))["verdict"].iloc[-1] for k in (10, 872, 2000)] == [
        "consistent", "undecided", "inconsistent",
    ]  # fmt: skip


@pytest.mark.parametrize(("q", "n"), [(2, 5), (3, 3)])
def test_the_exact_laws_equal_an_enumeration(q, n):
    matrices = np.array([linalg.toeplitz(d[n - 1 :], d[n - 1 :: -1]) for d in product(range(q), repeat=2 * n - 1)])
    zero = np.array([np.linalg.det(matrices[:, :k, :k]).round() % q == 0 for k in range(1, n + 1)])
    cell = {"family": "toeplitz", "field": q, "n": n, "m": None}
    assert laws.exact_rate(cell | {"method": "inverse"}) == pytest.approx(zero[-1].mean())
    assert laws.exact_rate(cell | {"method": "inverse-unpreconditioned"}) == pytest.approx(zero.any(axis=0).mean())


def test_each_part_is_held_to_its_own_bound_and_singular_matrices_do_not_count():
    causes = {"singular": 1000, "rank-profile": 100, "low-degree": 900}
    trials = frame([batch("bsgs", 1009, 21_000, 2000, target="minpoly", invert=True, causes=causes)])
    claims = harness.claims(trials).set_index("claim")
    assert dict(claims["predicted"]) == pytest.approx(
        {
            "failure rate, at most": 88 / 1009,
            "failure rate of the inversion, at most": 72 / 1009,
            "failure rate of the projections, at most": 16 / 1009,
        }
    )
    assert list(claims["measured"]) == pytest.approx([100 / 20_000, 900 / 19_900, 1000 / 20_000])
    assert list(claims["verdict"]) == ["consistent", "inconsistent", "consistent"]
    assert "the bound is 14.3 (" in claims["reason"].iloc[0]
    assert harness.failure_rates(trials.assign(invert=False))["bound"].item() == 16 / 1009
