"""A user's own methods and families, as they are written, got wrong and mended."""

import functools
import os
import sys

import numpy as np
import pytest

import algos
import harness
from harness.experiment.loading import load_experiment
from tests.harness.synthetic import frame, row

MODULE = """
import pathlib, time
import algos

def family(n, field, rng):
    shift = int((pathlib.Path(__file__).parent / "data" / f"shift{0}.txt").read_text())
    return algos.toeplitz(rng.integers(0, 100, n) + shift, field=field)

def method(A):
    return algos.charpoly(A, "flint").coefficients[::STEP]
"""
GRID = 'repeats = 1\n[grid]\nmethod = ["flint", "mine:method"]\nfamily = "mine:family"\nn = [4, 5, 6, 7]\n'


@pytest.fixture
def run(tmp_path, client, charlab):
    def run(step="1", shift=0, *flags):
        (tmp_path / "data").mkdir(exist_ok=True)
        (tmp_path / "data/shift0.txt").write_text(str(shift))
        (tmp_path / "mine.py").write_text(MODULE.replace("STEP", step))
        (tmp_path / "e.toml").write_text(GRID)
        out = tmp_path / "run"
        outcome = charlab("run", tmp_path / "e.toml", "--out", out, "--scheduler", client.scheduler.address, *flags)
        return outcome, harness.load(out)

    return run


@pytest.mark.slow
def test_an_edit_makes_new_trials_and_old_rows_keep_their_code(run, tmp_path, charlab):
    outcome, wrong = run("-1")
    assert outcome.code == 1 and wrong["status"].value_counts().to_dict() == {"ok": 4, "wrong": 4}
    outcome, mended = run()
    assert outcome.code == 0 and "WRONG" not in outcome.out + outcome.err
    assert len(mended) == 12 and "4 trials of older versions" in outcome.out
    outcome, both = run("1", 1)
    assert outcome.code == 0 and len(both) == 20 and list(both["status"]).count("wrong") == 4
    assert both["matrix_id"].nunique() == 8 and len(harness.timings(both).query("n == 4 and method != 'flint'")) >= 2
    assert set(harness.timings(both)["family"].str.count("@")) == {0, 1}

    old = wrong.query("status == 'wrong'").iloc[0]
    assert charlab("replay", tmp_path / "run", old["trial_id"]).out.count(old["answer"]) == 2
    assert "WRONG ANSWERS" not in (tmp_path / "run/report.html").read_text()
    charlab("report", tmp_path / "run", "--all-versions")
    assert "WRONG ANSWERS" in (tmp_path / "run/report.html").read_text()

    outcome, redone = run("1  # A comment.\n    ", 1, "--redo", "flint", "n=4,5")
    assert len(redone) == 20 and list(redone["method"][redone["serial"] > 20]) == ["flint"] * 2
    assert run("1", 1, "--redo", "method=bsgs")[0].code == 2


def test_a_method_that_only_errs_is_stopped_and_shows_one_traceback(run):
    outcome, trials = run("1 // 0")
    assert outcome.code == 1 and outcome.err.count("Traceback") == 1
    assert 'File "mine.py", line 10, in method' in outcome.err and "ZeroDivisionError" in outcome.err
    assert not any(os.sep + "tmp" in text for text in trials["traceback"].dropna())


def test_a_series_that_only_errs_ends_early(tmp_path, client):
    trials = harness.run({"repeats": 30, "grid": {"method": lambda A: 1 / 0, "n": 4}}, tmp_path, client)
    assert set(trials["status"]) == {"error", "skipped"} and set(trials["cause"].dropna()) == {"errors"}


def test_a_function_of_the_session_with_parameters_and_a_slow_first_call(tmp_path, client):
    calls = []

    def slow_at_first(A, pause, Label="x"):
        import time

        if not calls:
            calls.append(time.sleep(pause))
        return algos.charpoly(A, "flint")

    slow_at_first.expected_exponent = 3
    grid = {"method": [slow_at_first, "flint"], "n": np.array([4]), "parameters": {"pause": 1, "Label": ["a", "b"]}}
    settings = {"repeats": np.int64(1), "target": "both", "grid": grid | {"invert": np.False_}}
    trials = harness.run(settings, tmp_path, client)
    own = trials[trials["method"] == "__main__:slow_at_first"]
    assert (len(trials), set(trials["status"]), set(own["expected_exponent"])) == (6, {"ok"}, {3})
    assert set(own["parameters"]) == {'{"Label": "a", "pause": 1}', '{"Label": "b", "pause": 1}'}
    # The sleep is in the elapsed time of a first trial, and in the timed calls of none.
    assert ((own["elapsed_seconds"] - own["wall_seconds"] * own["loops"]) > 1).any()
    assert len(harness.run(settings, tmp_path, client)) == 6


def version(function):
    (found,) = load_experiment({"grid": {"method": function, "n": 4}}).functions.values()
    return found.version


def test_the_version_of_a_session_function_follows_what_it_does():
    def defined(text):
        exec(text, scope := {"__name__": "__main__"})
        return scope["f"]

    text = "class C:\n    k = 1\nWORDS = {'a', 'b'}\ndef g(): return 2\ndef f(A, s=0): return g(), C.k, WORDS"
    assert version(defined(text)) == version(defined("\n\n" + text))
    edits = [text.replace(old, "3") for old in "012"]
    assert (
        len({version(defined(each)) for each in (text, *edits)} | {version(functools.partial(defined(text), s=5))}) == 5
    )


def test_a_library_on_the_path_stays_where_it_is(tmp_path, monkeypatch):
    (tmp_path / "site/native").mkdir(parents=True)
    for name, text in {"site/native/__init__.py": "", "site/native/core.so": "", "site/helper.py": ""}.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "mine.py").write_text("import native, helper\ndef f(A):\n    open('log.txt', 'a'), open('in.txt')")
    for name, text in {
        "e.toml": '[grid]\nmethod = "mine:f"\nn = 4',
        "log.txt": "",
        "in.txt": "",
        "other.txt": "",
    }.items():
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(sys, "path", [*sys.path, str(tmp_path / "site")])
    assert set(load_experiment(tmp_path / "e.toml").sources) == {"mine.py", "helper.py", "in.txt"}


@pytest.mark.parametrize(("declared", "verdict"), [(2, "consistent"), (1.5, "inconsistent")])
def test_a_declared_exponent_gets_a_verdict(declared, verdict):
    sizes = [2**k for k in range(8, 16)]
    trials = frame(row("mine:f", n, 1e-9 * n * n, expected_exponent=declared) for n in sizes)
    assert harness.claims(trials).query("measure == 'time'")["verdict"].tolist() == [verdict]
