"""What is published under results/, and the page that is computed from it."""

import json
from pathlib import Path

import pytest

import harness
from experiments import benchmark_table, performance_page

ROOT = Path(__file__).parents[2]


def test_the_performance_page_is_that_of_the_stored_results():
    assert performance_page.page(ROOT / "results") + "\n" == (ROOT / "docs/performance.md").read_text()


@pytest.mark.parametrize("run", [".", "calibration", "performance"])
def test_a_published_run_has_one_environment_and_no_wrong_proof(run):
    trials = harness.load(ROOT / "results" / run)
    assert trials["environment"].nunique() == 1
    assert not trials.query("kind != 'failure' and status in ('wrong', 'error', 'crashed')").shape[0]
    assert not harness.failure_rates(trials)["wrong_certified"].any()


def test_the_benchmark_table_keeps_tracked_figures_only(tmp_path):
    results = {"a.B.time_x": [[1.0], []], "a.B.track_y": [[2.0, 3.0], [["'p'", "'q'"]]], "a.B.track_z": [[4.0], []]}
    stored = {"params": {"cpu": "some", "machine": "host"}, "result_columns": ["result", "params", "version"]}
    (tmp_path / "run.json").write_text(json.dumps(stored | {"results": results}))
    rows = benchmark_table.tracked_figures(tmp_path / "run.json").to_numpy().tolist()
    assert rows == [["y", "p", 2.0, "some"], ["y", "q", 3.0, "some"], ["z", "", 4.0, "some"]]
