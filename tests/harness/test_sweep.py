"""Whole experiments on a real local cluster."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import harness
from harness import sweep
from harness.experiment.loading import load_experiment
from harness.store import reading, writing

EXAMPLE = Path(__file__).parents[2] / "experiments/example/own_method.toml"
METHODS = ["bsgs", "structured-inverse", "flint"]


def timing(**grid):
    return {"repeats": 2, "min_seconds": 0.002, "grid": {"method": METHODS, "n": [12, 40]} | grid}


def test_a_sweep_records_its_trials_and_runs_only_what_is_missing(tmp_path, client):
    trials = harness.run(timing(m=3), tmp_path, client)
    assert len(trials) == 12 and set(trials["status"]) == {"ok"} and client.status == "running"
    by_matrix = trials.groupby(["n", "repeat"])
    assert (by_matrix[["matrix_id", "answer"]].nunique() == 1).all(axis=None) and trials["answer"].nunique() == 4
    assert trials[["wall_seconds", "cpu_seconds", "peak_bytes", "code", "cpu", "neighbours"]].notna().all(axis=None)
    flint, bsgs = (trials[trials["method"] == method] for method in ("flint", "bsgs"))
    assert flint["operations"].isna().all()
    assert "seconds_expansion" not in trials
    assert (bsgs.filter(like="operations_").sum(axis=1) == bsgs["operations"]).all()
    assert (bsgs["m"] == 3).all() and (bsgs["r"] * bsgs["s"] >= bsgs["terms"]).all()
    assert bsgs["seconds_giant_steps"].gt(0).all()
    assert trials["code"].nunique() == 3 and list(harness.fastest_methods(trials)["methods"]) == [3, 3]

    wider = harness.run(
        timing(m=3, method=METHODS[::-1], n=[40, 12], family=["toeplitz+hankel", "toeplitz"]), tmp_path, client
    )
    pd.testing.assert_frame_equal(wider.head(12)[list(trials)], trials)
    skipped = wider[wider["status"] != "ok"]
    assert len(wider) == 24 and set(skipped["status"]) == {"skipped"} and set(skipped["method"]) == {"bsgs"}
    assert "Toeplitz-like or Hankel-like" in skipped["message"].iloc[0]


def test_a_disagreement_is_settled_by_the_oracle(tmp_path, client, caplog):
    harness.run(timing(method="bsgs", n=12) | {"repeats": 1}, tmp_path, client)
    (row,) = reading.to_rows(reading.read_table(tmp_path))
    with writing.writer(tmp_path, "experiment", {}) as writer:
        writer.append([replace(row, answer="something else")])
    trials = harness.run(timing(method=["bsgs", "flint"], n=12) | {"repeats": 1}, tmp_path, client)
    assert "DISAGREEMENT" in caplog.text
    assert dict(zip(trials["method"], trials["status"], strict=True)) == {"bsgs": "wrong", "flint": "ok"}


@pytest.mark.slow
def test_a_failure_study_stops_at_its_rule_and_every_failure_replays(tmp_path, client, charlab):
    grid = {"method": "structured-inverse", "field": [2, 998244353], "n": 12, "m": 3}
    trials = harness.run({"kind": "failure", "max_trials": 150, "max_failures": 20, "grid": grid}, tmp_path, client)
    small, large = harness.failure_rates(trials).to_dict("records")
    assert (small["detected"], small["wrong"], small["stopped_early"]) == (20, 0, True)
    assert (large["draws"], large["rate"]) == (150, 0) and large["rate_high"] == pytest.approx(1 - 0.025 ** (1 / 150))
    batch = trials[trials["detected"] > 0].iloc[-1]
    assert "Reproduced." in charlab("replay", tmp_path, batch["trial_id"][:10]).out
    replayed = charlab("replay", tmp_path, batch["trial_id"], "--draw", batch["detected_draws"][0]).out
    assert "1 draws, 1 " in replayed
    loaded = load_experiment({"kind": "failure", "max_trials": 150, "max_failures": 20, "grid": grid})
    sweep.execute(loaded, tmp_path, lambda: nullcontext(client), redone=set(trials["trial_id"]))
    redone = harness.load(tmp_path)
    assert redone["serial"].min() > trials["serial"].max() and list(harness.failure_rates(redone)["draws"]) == [
        small["draws"],
        150,
    ]


def test_the_worked_example_gets_the_same_checks_and_fits(tmp_path, client):
    trials = harness.run(EXAMPLE, tmp_path, client)
    assert len(trials) == 30 and set(trials["status"]) == {"ok"}
    assert "own_method:leverrier" in set(harness.exponents(trials)["method"])
    assert "own_method:leverrier" in set(harness.crossovers(trials)["second"])


@pytest.mark.slow
def test_the_calibration_study_recovers_what_is_known(tmp_path, client):
    trials = harness.run("calibration", tmp_path, client)
    rates = harness.failure_rates(trials)
    assert len(rates) == 14 and (rates["exact_p_value"] > 0.01 / len(rates)).all()
    (cubic,) = harness.exponents(trials).query("measure == 'operations' and stage == 'elimination'")["slope"]
    assert cubic == pytest.approx(3, abs=0.02)


def test_the_papers_m_for_another_omega_is_run_and_priced(tmp_path, client):
    grid = {"method": "structured-inverse", "n": [64, 256], "m": "paper", "omega": [2.373, 3]}
    trials = harness.run({"repeats": 1, "grid": grid}, tmp_path, client).sort_values(["omega", "n"])
    assert list(trials["m"]) == [9, 16, 7, 11] and trials["reference_seconds"].gt(0).all()
    fits = harness.exponents(trials).query("stage == 'total' and omega < 3").set_index("measure")
    assert fits["slope"]["priced operations"] < fits["slope"]["operations"]


def test_runs_as_the_paper_states_them_fail_in_each_way(tmp_path, client):
    grids = [
        {"method": "structured-inverse", "field": 2, "n": 12, "m": 3, "certificate": [True, False]},
        {"method": "bsgs", "field": 5, "n": 6, "m": 1, "target": "minpoly", "invert": True},
    ]
    trials = harness.run({"kind": "failure", "max_trials": 100, "grid": grids}, tmp_path, client)
    inverted, unchecked, certified = harness.failure_rates(trials).to_dict("records")
    assert certified["wrong"] == 0 == unchecked["wrong_certified"] < unchecked["wrong"]
    assert inverted["singular"] > 0 and "rank-profile" in inverted["causes"] and "wrong-unchecked" in inverted["causes"]
