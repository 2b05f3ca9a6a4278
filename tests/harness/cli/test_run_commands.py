"""The commands that read a stored run."""

import errno
import fcntl
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import harness
from harness.analysis import tuning
from harness.store import locking, writing
from harness.trial import fingerprints
from harness.trial.provenance import describe_cpu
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


def test_a_damaged_run_says_so_every_time_until_it_is_redone(tmp_path, client, charlab, caplog):
    experiment = {"repeats": 1, "grid": {"method": "flint", "n": 4}}
    harness.run(experiment, tmp_path, client)
    next((tmp_path / "trials").iterdir()).write_bytes(b"damaged")
    for command in ("export", "export", "report", "status"):
        assert "Trials are missing" in "".join(charlab(command, tmp_path)[1:])
    assert "Trials are missing" in (tmp_path / "report.html").read_text()
    caplog.clear()
    assert len(harness.run(experiment, tmp_path, client)) == 1 and "missing" not in caplog.text


@pytest.mark.parametrize("name", ["report.html", "charlab.json"])
def test_no_file_of_the_users_is_overwritten(tmp_path, charlab, name):
    (tmp_path / name).write_text("mine")
    outcome = charlab("run", "quick", "--out", tmp_path)
    assert outcome.code == 2 and f"{name} was not written by charlab" in outcome.err
    assert (tmp_path / name).read_text() == "mine"


def test_a_write_that_fails_names_the_file_and_the_cause(run, charlab, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert f"{run / 'all.csv'}: cannot write it: No space left" in charlab("export", run, run / "all.csv").err


def test_a_folder_is_locked_on_a_file_system_without_flock(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", refuse)
    with locking.locked(tmp_path):
        assert locking.is_running(tmp_path)
    assert not locking.is_running(tmp_path)


def test_a_dry_run_lists_the_cells_and_warns_of_an_unused_alpha(tmp_path, charlab):
    grid = 'method = "bsgs"\nn = { start = 10, stop = 35, step = 10 }\nm = [2, 3]\nalpha = 4\nlimits.seconds = "5min"'
    (tmp_path / "e.toml").write_text(f"[grid]\n{grid}")
    outcome = charlab("run", tmp_path / "e.toml", "--dry-run")
    assert outcome.out.count("10, 20, 30") == 2 and "bsgs (m=3)" in outcome.out and "alpha is ignored" in outcome.err


@pytest.mark.parametrize("key", ["a" + ".a" * 50_000 + " = 1", "[a" + ' . "b"' * 50_000 + "]"], ids=["key", "table"])
def test_a_deep_key_is_refused_before_it_is_parsed(tmp_path, charlab, monkeypatch, key):
    monkeypatch.delattr("tomllib.loads")
    (tmp_path / "e.toml").write_text(key)
    assert "nested more than 8" in charlab("run", tmp_path / "e.toml").err


def test_arm_processors_are_told_apart():
    names = {
        describe_cpu(f"processor: 0\nCPU implementer\t: 0x41\nCPU part\t: {part}\n") for part in ("0xd0c", "0xd40")
    }
    assert len(names) == 2


def test_disabling_the_compiler_is_explained():
    command, environment = [sys.executable, "-m", "harness", "charpoly"], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    finished = subprocess.run(command, input="[1]", env=environment, capture_output=True, text=True)
    assert finished.returncode == 2 and "NUMBA_DISABLE_JIT" in finished.stderr and "Traceback" not in finished.stderr


def test_redo_outdated_selects_only_trials_whose_code_changed(tmp_path, charlab):
    experiment, folder = tmp_path / "two.toml", tmp_path / "run"
    experiment.write_text('repeats = 1\n[grid]\nmethod = ["flint", "dense-krylov"]\nn = 4\n')
    planned = ("run", experiment, "--out", folder, "--dry-run", "--redo", "outdated")
    assert re.search(r"timing trials +2 +0 +2", charlab(*planned).out)
    current = fingerprints.of_trial(row("flint", 4).trial).code
    with writing.writer(folder, "two", {}) as writer:
        writer.append(
            [row("flint", 4, 1.0, code=current), row("dense-krylov", 4, 1.0, code="old"), row("pari", 4, 1.0)]
        )
    assert re.search(r"timing trials +2 +1 +1", charlab(*planned).out)
    assert re.search(r"timing trials +2 +2 +0", charlab(*planned, "flint").out)
