"""What is published under results/, and the page that is computed from it."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import harness
from experiments import benchmark_table, performance_page
from harness.analysis import controls, crossovers, failures, strongest
from harness.report.wording import count, factor, interval, percent, seconds

ROOT = Path(__file__).parents[2]


def test_the_performance_page_is_that_of_the_stored_results():
    assert performance_page.page(ROOT / "results") + "\n" == (ROOT / "docs/performance.md").read_text()


@pytest.mark.parametrize("run", [".", "calibration", "performance"])
def test_a_published_run_has_one_environment_and_no_wrong_proof(run):
    trials = harness.load(ROOT / "results" / run)
    assert trials["environment"].nunique() == 1
    assert not trials.query("kind != 'failure' and status in ('wrong', 'error', 'crashed')").shape[0]
    assert not harness.failure_rates(trials)["wrong_certified"].any()


@pytest.fixture(scope="module")
def study():
    return harness.load(ROOT / "results")


def one(frame, query):
    (row,) = frame.query(query).to_dict("records")
    return row


def findings(study):
    """Yield the phrases of the README's findings, with figures from the stored trials, and check those without any."""
    usual = study.query("kind == 'timing' and field == 998244353")
    contests = strongest.contests(crossovers.paired_times(usual.query("family == 'toeplitz'")), "n")
    lifting, own, divided = (
        one(table, f"method == '{name}' and baseline_at_top == 'wiedemann'")
        for table in [strongest.against_strongest(contests)]
        for name in ("structured-inverse", "generator-bsgs", "structured-inverse-dc")
    )
    assert lifting["faster_above"] == "structured-inverse" and own["faster_above"] == "generator-bsgs"
    assert divided["losses"] == divided["sizes"]
    yield f"beats the strongest baseline from n = {interval(lifting, 'x', 0)}"
    yield f"at n = {count(lifting['x_max'])} the algorithm is {factor(1 / lifting['last_ratio'])} times as fast"
    yield f"At n = {count(own['x_max'])} it is {factor(1 / own['last_ratio'])} times as fast as Wiedemann's"
    yield f"it wins only from n = {interval(own, 'x', 0)}"
    yield f"At n = {count(divided['x_max'])} it is still {factor(divided['last_ratio'])} times as slow"

    fits = harness.exponents(
        usual.query("method == 'structured-inverse' and family == 'toeplitz' and m_rule == 'auto'")
    )
    fit = one(fits, "measure == 'operations' and stage == 'total' and verdict == 'consistent'")
    yield f"the raw slope {interval(fit, 'slope', 2)} up to n = {count(fit['last'])}"
    renamed = [passed for case, _, passed in controls.real_controls(usual) if "quadratic" in case["control"]]
    yield f"pass the same test in {sum(renamed)} of {len(renamed)} tries"
    million = json.loads((ROOT / "results/performance/million.json").read_text())
    yield f"n = {count(million['n'])} takes {seconds(million['wall_seconds'])} on two threads"

    winners = harness.fastest_methods(usual.query("n == 4096"))
    for row in winners.query("alpha == 32").to_dict("records"):
        assert "block-wiedemann" in [row["method"], *row["tied"].split()]
        yield "At n = 4,096 and α = 32, no method is surely faster than block Wiedemann"
    assert one(winners, "family == 'hankel-like' and displacement_rank == 17 and is_clear")["method"] == "bsgs"

    bounds, rates = (
        failures.failure_bounds(study).query("part == 'whole run' and bound < 1"),
        harness.failure_rates(study),
    )
    yield f"holds, at {factor(bounds['looseness'].min())} to {factor(bounds['looseness'].max())} times the true rate"
    hard = "method == 'structured-inverse' and family == 'hankel' and field == 2 and n == 16 and extra_terms == 0"
    yield f"fails on {percent(one(rates, f'{hard} and certificate')['rate'])} of Hankel matrices"
    yield f"{percent(one(rates, f'{hard} and not certificate')['wrong_rate'])} of its attempts"


def test_the_findings_in_the_readme_are_those_of_the_stored_trials(study):
    readme = " ".join((ROOT / "README.md").read_text().split())
    assert [phrase for phrase in findings(study) if phrase not in readme] == []


def test_the_published_study_is_short_small_and_mostly_decided():
    text = (ROOT / "results/README.md").read_text()
    assert len(text.partition("![")[0].split()) <= 300 and len(text.split()) <= 2500
    assert all((ROOT / "results" / path).exists() for path in re.findall(r"\]\(([^#)]+)\)", text))
    assert sum(path.stat().st_size for path in (ROOT / "results").rglob("*")) < 15e6
    claims = pd.read_csv(ROOT / "results/tables/claims.csv")
    assert (claims["verdict"] == "undecided").mean() <= 1 / 5 and claims["reason"].notna().all()


def test_the_benchmark_table_keeps_tracked_figures_only(tmp_path):
    results = {"a.B.time_x": [[1.0], []], "a.B.track_y": [[2.0, 3.0], [["'p'", "'q'"]]], "a.B.track_z": [[4.0], []]}
    stored = {"params": {"cpu": "some", "machine": "host"}, "result_columns": ["result", "params", "version"]}
    (tmp_path / "run.json").write_text(json.dumps(stored | {"results": results}))
    rows = benchmark_table.tracked_figures(tmp_path / "run.json").to_numpy().tolist()
    assert rows == [["y", "p", 2.0, "some"], ["y", "q", 3.0, "some"], ["z", "", 4.0, "some"]]
