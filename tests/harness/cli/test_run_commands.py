"""The commands that read a stored run."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import harness
from harness.analysis import tuning
from tests.harness.synthetic import frame, row

STORED = Path(__file__).parents[1] / "store/version-1"


@pytest.fixture
def run(tmp_path):
    return shutil.copytree(STORED, tmp_path / "run")


@pytest.mark.parametrize(("name", "read"), [("all.CSV", pd.read_csv), ("all.parquet", pd.read_parquet)])
def test_export_has_every_row(run, tmp_path, charlab, name, read):
    assert charlab("export", run, tmp_path / name).code == 0
    exported, trials = read(tmp_path / name), harness.load(run)
    assert list(exported) == list(trials) and list(exported["trial_id"]) == list(trials["trial_id"])


def test_a_run_compared_with_itself_has_the_ratio_1(run, charlab):
    outcome = charlab("compare", run, run)
    assert "structured-inverse" in outcome.out and outcome.out.endswith("cells: 1.00\n")


def test_a_stored_trial_replays_to_the_same_polynomial(run, charlab):
    trial = harness.load(run).query("method == 'structured-inverse' and kind == 'timing' and status == 'ok'").iloc[0]
    outcome = charlab("replay", run, trial["trial_id"])
    assert outcome.code == 0 and outcome.out.count(trial["answer"]) == 2


def test_a_dry_run_counts_what_is_done_and_estimates_the_rest(run, tmp_path, charlab):
    (tmp_path / "more.toml").write_text('seed = 1\nrepeats = 2\n[grid]\nmethod = "flint"\nn = [16, 32, 500]\n')
    line = charlab("run", tmp_path / "more.toml", "--out", run, "--dry-run").out.splitlines()[-2]
    assert line.split()[3:7] == ["6", "4", "2", "about"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "quik"], "Did you mean 'quick'"),
        (["run", "quick", "--out", "{run}"], "published study"),
        (["run", "quick", "--out", "{run}/new", "--workers", "0"], "number of workers"),
        (["status", "{run}/nothing"], "not the folder of a run"),
        (["export", "{run}", "all.xlsx"], "name the file .csv or .parquet"),
        (["export", "{run}", "{run}/trials/all.parquet"], "among the run's own files"),
        (["replay", "{run}", "zzz"], "no trials"),
    ],
)
def test_bad_input_is_explained(run, charlab, arguments, message):
    outcome = charlab(*(argument.format(run=run) for argument in arguments))
    assert outcome.code == 2 and message in outcome.err


def test_tuning_recovers_known_prices():
    def features(cell, stages):
        return "narrow", {"rest": {"dense-start": 1, "dense-products": cell["n"] ** 3}}

    trials = frame(row("dense-krylov", n, 1e-4 + 2e-10 * n**3) for n in (20, 100, 500))
    assert tuning.prices(trials, features) == {"narrow": {"dense-start": 1e-4, "dense-products": 2e-10}}


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "harness", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "charpoly" in finished.stdout and "numpy" not in finished.stderr
