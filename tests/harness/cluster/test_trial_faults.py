"""Each fault of a single trial, really caused."""

import harness
from tests.harness.support import is_gone, sabotaged, statuses, wait_for


def test_each_fault_becomes_a_row_and_is_tried_again_when_it_may_succeed(tmp_path, client):
    def run(seconds):
        # Only the method that hangs gets a short limit, so that a busy machine changes no status.
        methods, out = ["eats_memory", "segfaults", "raises", "flint"], tmp_path / "run"
        harness.run(sabotaged(tmp_path, ["holds_the_gil"], [8, 9], seconds), out, client)
        return harness.run(sabotaged(tmp_path, methods, [8, 9], more='memory = "200MiB"'), out, client)

    first = run(1)
    assert statuses(first) == {
        ("holds_the_gil", 8): "timeout", ("holds_the_gil", 9): "skipped",
        ("eats_memory", 8): "out-of-memory", ("eats_memory", 9): "skipped",
        ("segfaults", 8): "crashed", ("segfaults", 9): "crashed",
        ("raises", 8): "error", ("raises", 9): "error",
        ("flint", 8): "ok", ("flint", 9): "ok",
    }  # fmt: skip
    messages = first.groupby("status")["message"].first()
    assert "SIGSEGV" in messages["crashed"] and "ZeroDivisionError" in messages["error"]
    assert "limit at n = 8" in messages["skipped"]

    (tmp_path / "mended").touch()
    second = statuses(run(1))
    assert second == statuses(first) | {(name, n): "ok" for name in ("segfaults", "raises") for n in (8, 9)}

    third = run(300)
    assert statuses(third) == second | {("holds_the_gil", 8): "ok", ("holds_the_gil", 9): "ok"}
    untouched = [set(trials["serial"][trials["method"] == "flint"]) for trials in (first, third)]
    assert untouched[0] == untouched[1]


def test_a_killed_workers_trial_runs_elsewhere_and_its_child_ends(tmp_path, client):
    trials = harness.run(sabotaged(tmp_path, ["kills_its_worker_once"], [4, 5]), tmp_path / "run", client)
    assert list(trials["status"]) == ["ok", "ok"]
    wait_for(lambda: is_gone(int((tmp_path / "killer").read_text())))


def test_a_wrong_answer_is_loud(tmp_path, client, charlab):
    experiment = sabotaged(tmp_path, ["lies", "flint"], [5])
    code, out, err = charlab("run", experiment, "--out", tmp_path / "run", "--scheduler", client.scheduler.address)
    assert code == 1 and "WRONG" in out and "WRONG ANSWER: saboteurs:lies" in err
    assert statuses(harness.load(tmp_path / "run")) == {("lies", 5): "wrong", ("flint", 5): "ok"}
    assert "WRONG ANSWERS" in (tmp_path / "run/report.html").read_text()
