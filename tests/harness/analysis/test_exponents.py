"""Each study of coverage makes many independent series, told apart by their environment."""

import numpy as np
import pytest

import harness
from tests.harness.synthetic import coverage, frame, row, timeout

SIZES = np.geomspace(500, 16000, 9).round()
SERIES = 200
METHOD = "structured-inverse"


def noisy(cost, limit=np.inf, sizes=SIZES, series=SERIES, noise=0.1):
    rng, rows = np.random.default_rng(1), []
    for k, n, repeat in np.ndindex(series, len(sizes), 2):
        seconds, keys = cost(sizes[n]) * rng.lognormal(0, noise), {"environment": str(k), "repeat": repeat}
        keys["m_rule"] = "auto"
        rows.append(
            row(METHOD, sizes[n], seconds, **keys) if seconds < limit else timeout(METHOD, sizes[n], limit, **keys)
        )
    return frame(rows)


def with_log(exponent):
    return lambda n: n**exponent * np.log(n)


def test_intervals_cover_the_exponent_once_the_log_is_divided_out():
    fits = harness.exponents(noisy(with_log(5 / 3)))
    assert len(fits) == SERIES and 0.91 <= coverage(fits, "adjusted", 5 / 3) <= 0.99
    assert coverage(fits, "slope", 5 / 3) < 0.05 and (fits["verdict"] == "consistent").mean() > 0.6


def test_a_spell_on_a_busy_machine_moves_no_fit():
    rows = [row("flint", n, n**2 * (3 if k and n > 5000 else 1), repeat=k) for n in SIZES for k in range(3)]
    assert harness.exponents(frame(rows))["slope"].item() == pytest.approx(2)


def test_timeouts_are_censored_values():
    fits = harness.exponents(noisy(with_log(5 / 3), limit=with_log(5 / 3)(SIZES[-2])))
    assert (fits["censored"] > 0).all() and coverage(fits, "adjusted", 5 / 3) >= 0.9


def test_a_timeout_far_above_the_line_raises_the_slope():
    rows = [row("flint", n, n**2 * (1 + 0.01 * (k % 2))) for k, n in enumerate(SIZES[:-1])]
    (fit,) = harness.exponents(frame([*rows, timeout("flint", SIZES[-1], 10 * SIZES[-1] ** 2)])).to_dict("records")
    assert fit["slope"] > 2.2 and fit["poor_fit"]


@pytest.mark.parametrize(
    ("cost", "sizes", "verdict", "flag"),
    [
        (with_log(2), SIZES, "inconsistent", None),
        (with_log(1.3), SIZES, "consistent", None),
        (with_log(5 / 3), SIZES[:3], "undecided", "short_range"),
        (lambda n: n + n**3 / 6e7, SIZES, "undecided", "poor_fit"),
    ],
)
def test_verdicts_and_flags(cost, sizes, verdict, flag):
    (fit,) = harness.exponents(noisy(cost, sizes=sizes, series=1, noise=0.02)).to_dict("records")
    assert fit["predicted"] == pytest.approx(5 / 3) and fit["verdict"] == verdict and fit["reason"]
    assert fit[flag] if flag else not (fit["short_range"] or fit["poor_fit"])


def test_local_slopes_follow_a_bend():
    slopes = harness.local_slopes(noisy(lambda n: n + n**3 / 9e6, series=1, noise=1e-4))["slope"]
    assert slopes.is_monotonic_increasing and slopes.iloc[0] < 1.2 and slopes.iloc[-1] > 2.8


def test_exponents_in_alpha_take_the_true_rank_and_those_in_m_each_stage():
    ranks = [
        row("bsgs", 99, (a + 1) ** 2, family="hankel-like", alpha=a, displacement_rank=a + 1) for a in (1, 2, 4, 8)
    ]
    assert list(harness.exponents(frame(ranks), "alpha")["slope"]) == pytest.approx([2])
    stages = [
        row(METHOD, 99, 1.0, m_rule=str(m), m=m, stage_operations={"sequence": 6400 // m, "basis": m * m})
        for m in (2, 4, 8, 16)
    ]
    fits = harness.exponents(frame(stages), "m").query("measure == 'operations'").set_index("stage")
    assert dict(fits["slope"]) == pytest.approx({"sequence": -1, "basis": 2}) == dict(fits["predicted"])


def test_the_best_m_and_its_exponent():
    rng = np.random.default_rng(1)
    rows = [
        row(METHOD, n, (2 * n / m + m * m) * rng.lognormal(0, 0.05), m_rule=str(m), m=m, environment=str(k))
        for k in range(40)
        for n in (2**9, 2**11, 2**13, 2**15, 2**17)
        for m in (2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256)
    ]
    fits = harness.block_size_exponents(frame(rows))
    assert len(fits) == 40 and coverage(fits, "slope", 1 / 3) >= 0.85
    best = harness.best_block_sizes(frame(rows[:650]))
    assert (best["best_m"] / best["n"] ** (1 / 3)).between(0.75, 1.25).all()


@pytest.mark.parametrize("other", [{"environment": "elsewhere"}, {"code": "edited"}, {"threads": 2}])
def test_other_code_cpus_or_threads_are_never_pooled(other):
    trials = frame([*(row("flint", n, n**2) for n in SIZES), *(row("flint", n, n**3, **other) for n in SIZES)])
    assert sorted(harness.exponents(trials)["slope"]) == pytest.approx([2, 3])
    assert len(harness.timings(trials)) == 2 * len(SIZES)


def test_a_comparison_covers_the_true_ratio():
    rng = np.random.default_rng(1)
    before, after = (
        frame(row("flint", n, factor * rng.lognormal(0, 0.1), repeat=k) for n in range(SERIES) for k in range(5))
        for factor in (1, 1.5)
    )
    ratios = harness.compare(before, after)
    assert 0.91 <= coverage(ratios, "ratio", 1.5) <= 0.99 and (ratios["change"] == "slower").mean() > 0.95


@pytest.mark.parametrize(("sizes", "is_sweep"), [((4, 8), False), ((4, 8, 16), True)])
def test_one_rule_says_what_is_a_sweep_in_m(sizes, is_sweep):
    swept = [row(METHOD, n, 1 + abs(m - 8), m_rule=str(m), m=m) for n in (100, 200) for m in sizes]
    trials = frame([*swept, row("flint", 100, 1.0), row("flint", 200, 1.0)])
    assert harness.best_block_sizes(trials).empty != is_sweep == harness.crossovers(trials).empty
