"""Each sentence of the report, against data that were built to contradict it."""

import re

import pytest

import harness
from harness.report.analyses import Analyses
from harness.report.outline import outline
from harness.report.questions import block_size, choice, crossover, failures, growth, stages, trust
from tests.harness.synthetic import batch, frame, row, series

SIZES = [2**k for k in range(8, 18)]


def text(question, rows):
    section = question.section(Analyses(frame(rows)))
    return " ".join([section.answer, *section.notes])


def lifting(cost, sizes=SIZES, **keys):
    return series("structured-inverse", cost, sizes, m_rule="auto", **keys)


@pytest.mark.parametrize(
    ("exponents", "opening"),
    [((1.6, 1.6), "Yes"), ((1.6, 2.5), "In part"), ((2.5, 2.5), "No:"), ((1.9, 1.9), "The data")],
)
def test_yes_needs_every_series(exponents, opening):
    rows = [
        each
        for family, power in zip(("toeplitz", "hankel"), exponents, strict=True)
        for each in lifting(lambda n, power=power: (n / 1000) ** power, family=family)
    ]
    assert text(growth, rows).startswith(opening)


def test_a_quadratic_method_with_a_low_slope_is_not_called_sub_quadratic():
    assert text(growth, series("bsgs", lambda n: n**1.14 / 1e4, m_rule="auto")).startswith(
        "No method here claims to be sub-quadratic"
    )


def test_the_first_screen_shows_the_least_favourable_series():
    rows = lifting(lambda n: (n / 1000) ** 1.6) + lifting(lambda n: (n / 1000) ** 2.5, family="hankel")
    (line,) = outline(Analyses(frame(rows))).claims
    assert (line.verdict, line.worst_verdict) == ("2 consistent, 2 inconsistent", "inconsistent")
    assert line.series.startswith("hankel") and line.measured.endswith("raw 2.50")


def test_a_lead_with_a_gap_is_not_over_the_whole_range():
    rival = series("wiedemann", lambda n: n, SIZES)
    assert "wins throughout n = 256 to 131,072" in text(crossover, rival + lifting(lambda n: n / 2))
    with_gap = text(crossover, rival + lifting(lambda n: n if n == 4096 else n / 2))
    assert "throughout" not in with_gap and "wins at 9 of 10 points" in with_gap


def test_a_ratio_within_the_noise_is_not_stated_as_a_fact():
    def found(scatter):
        cells = [(n, repeat) for n in (32, 64, 128) for repeat in (0, 1)]
        rows = [row("wiedemann", n, 1.0, repeat=repeat) for n, repeat in cells]
        rows += [row("mine:f", n, 24 * scatter ** (2 * repeat - 1), repeat=repeat) for n, repeat in cells]
        return text(crossover, rows)

    assert "loses throughout n = 32 to 128; at n = 128 it is 24 times as slow as wiedemann." in found(1.1)
    assert "within the noise" in found(2) and "24 times as long as wiedemann, which may be chance" in found(2)


def test_a_win_is_against_the_strongest_baseline():
    weak, strong = series("flint", lambda n: 500 * n, SIZES), series("wiedemann", lambda n: n / 1.5, SIZES)
    found = text(crossover, lifting(lambda n: n) + weak + strong)
    assert "loses throughout" in found and "1.5 times as slow as wiedemann" in found


def test_a_weak_baseline_does_not_stand_in_where_the_strong_one_stopped():
    weak, strong = series("flint", lambda n: 500 * n, SIZES), series("wiedemann", lambda n: n / 2, SIZES[:4])
    assert "loses throughout n = 256 to 2,048" in text(crossover, lifting(lambda n: n) + weak + strong)


def test_a_method_that_loses_is_named_beside_one_that_wins():
    rows = series("wiedemann", lambda n: n, SIZES) + lifting(lambda n: 2 * n)
    found = text(crossover, rows + series("bsgs", lambda n: n / 3, SIZES, m_rule="auto"))
    assert "structured-inverse loses throughout" in found and "bsgs wins throughout" in found


def test_a_method_that_was_skipped_did_not_lose():
    rows = lifting(lambda n: n) + series("flint", lambda n: 2 * n, SIZES)
    rows += [row("bsgs", n, status="skipped", m_rule="auto") for n in SIZES]
    (wins,) = choice.section(Analyses(frame(rows))).tables
    assert wins.rows == [["structured-inverse", "10", "10", "0", "0"], ["flint", "10", "0", "0", "10"]]


def test_a_lead_within_the_noise_is_a_tie():
    rows = lifting(lambda n: n) + series("bsgs", lambda n: n * (1.01 if n < 2000 else 1.5), SIZES, m_rule="auto")
    assert list(harness.fastest_methods(frame(rows))["tied"]) == ["bsgs"] * 3 + [""] * 7
    assert "or ties for it" in text(choice, rows)
    (panel,) = choice.fastest_map(Analyses(frame(rows))).panels
    assert [point.high - point.low for point in panel.series[0].points] == [0.5] * 3 + [1] * 7


def test_nobody_wins_at_a_size_where_the_leader_did_not_run():
    rows = series("flint", lambda n: 2 * n, SIZES) + series("pari", lambda n: 3 * n, SIZES)
    rows += lifting(lambda n: n, [n for n in SIZES if n != 4096])
    assert set(harness.fastest_methods(frame(rows))["method"]) == {"structured-inverse"}


def test_advice_ends_where_another_method_wins():
    rows = lifting(lambda n: n) + series("bsgs", lambda n: n * (0.5 if n == 4096 else 2), SIZES, m_rule="auto")
    assert "from n = 8,192 to 131,072" in text(choice, rows)


def test_labels_show_the_true_rank():
    keys = {"family": "toeplitz+hankel-like", "structure": "toeplitz+hankel-like", "alpha": 2, "displacement_rank": 11}
    results = Analyses(frame(lifting(lambda n: n, **keys) + series("flint", lambda n: 2 * n, SIZES, **keys)))
    assert "α=11" in choice.section(results).answer
    assert list(choice.fastest_map(results).panels[0].y.ticks.values()) == ["α=11"]


def test_a_best_m_at_the_edge_is_called_so():
    def sweep(best):
        return [row("structured-inverse", 512, 1 + abs(m - best), m_rule=str(m), m=m) for m in (4, 8, 16)]

    assert "m = 16, at the edge" in text(block_size, sweep(30)) and "edge" not in text(block_size, sweep(8))


def test_the_failure_rate_is_that_of_the_worst_class():
    rows = [batch("structured-inverse", 2, 1000, 500), batch("structured-inverse", 2, 1000, 750, family="hankel")]
    assert "up to 75% of draws over GF(2) (structured-inverse on hankel" in text(failures, rows)


@pytest.mark.parametrize(("failed", "words"), [(1, "is not broken"), (200, "is BROKEN in 1 of the 1 cell")])
def test_a_broken_failure_bound_is_reported(failed, words):
    assert words in text(failures, [batch("bsgs", 1009, 1000, failed, target="minpoly")])


def test_a_stage_that_breaks_its_bound_reaches_the_first_screen():
    rows = [
        row("structured-inverse", n, 1.0, m_rule="paper", operations=n**3, stage_operations={"corner": n**3})
        for n in SIZES
    ]
    assert "The stage corner of structured-inverse breaks its bound" in text(stages, rows)
    assert "Stages within their bounds" in [line.topic.claim for line in outline(Analyses(frame(rows))).claims]


def test_agreement_is_claimed_only_where_answers_were_compared_and_agree():
    def rows(*answers):
        return [
            row(name, 8, 1.0, matrix_id="a", answer=answer)
            for name, answer in zip(("flint", "pari"), answers, strict=False)
        ]

    assert "agree on all 1" in text(trust, rows("x", "x")) and "DISAGREEMENT" in text(trust, rows("x", "y"))
    assert "no answer was checked" in text(trust, rows("x"))


def test_a_run_of_only_a_users_methods_gets_the_sections_that_apply():
    report = outline(Analyses(frame(series("mine:fast", lambda n: n) + series("mine:slow", lambda n: n**2 / 500))))
    assert [section.anchor for section in report.sections] == ["growth", "choice", "crossover", "trust"]
    assert not report.claims and re.search("mine:fast wins from n = (49|50)", report.sections[2].answer)
