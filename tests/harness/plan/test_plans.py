"""Plans driven by a simulated cluster, whose workers finish in any order."""

import random
from dataclasses import replace

import numpy as np
import pytest

import harness
from harness.experiment.loading import load_experiment
from harness.plan import failure
from harness.plan.ledger import Ledger
from harness.plan.stages import plans
from harness.trial.row import Row
from tests.harness.synthetic import frame


def simulate(experiment, perform, slots=1, stored=()):
    ledger, rows, luck = Ledger(stored), [], random.Random(slots)
    for plan in plans(load_experiment(experiment), ledger):
        running = []
        while plan.done < plan.total or running:
            while len(running) < slots and (job := plan.next_job(slots)):
                running.append(job)
            job = running.pop(luck.randrange(len(running)))
            plan.accept(job, [perform(trial, job) for trial in job.trials])
            ledger.add(finished := plan.take_rows())
            rows += finished
    return rows


def every_seventh_fails(trial, job):
    failures = [(k, "low-degree") for k in range(trial.repeat, trial.repeat + job.draws) if k % 7 == 6]
    return Row(trial, "ok", draws=job.draws, failures=failures, elapsed_seconds=job.draws * random.uniform(1e-5, 1e-4))


def failure_study(**rule):
    return {"kind": "failure", **rule, "grid": {"method": "bsgs", "n": 4}}


@pytest.mark.parametrize("slots", [1, 2, 16])
def test_failure_totals_do_not_depend_on_the_workers(slots):
    rows = simulate(failure_study(max_trials=10**6, max_failures=30_000), every_seventh_fails, slots)
    assert sum(row.draws for row in rows) == 210_000 and sum(row.detected for row in rows) == 30_000
    assert len(rows) < 100
    assert [k for row in rows for k in row.detected_draws] == list(range(6, 7 * failure.MAX_KEPT_DRAWS, 7))


def test_a_failure_study_goes_on_from_where_it_stopped():
    first = simulate(failure_study(max_trials=1000, max_failures=10), every_seventh_fails)
    more = simulate(failure_study(max_trials=500), every_seventh_fails, 3, first)
    assert more[0].trial.repeat == 70 and sum(row.draws for row in first + more) == 500


def timed(seconds):
    return lambda trial, job: Row(trial, "ok", wall_seconds=seconds(trial), elapsed_seconds=seconds(trial))


def test_the_order_favours_no_method():
    experiment = {"repeats": 200, "grid": {"method": ["bsgs", "flint"], "n": [4, 5]}}
    is_flint = np.array([row.trial.method == "flint" for row in simulate(experiment, timed(lambda trial: 1))])
    assert len(is_flint) == 800 and abs(is_flint[:400].mean() - 0.5) < 0.06


def test_long_trials_leave_no_tail():
    experiment = {"repeats": 1, "grid": {"method": "flint", "n": [*range(10, 200), 100_000]}}
    (plan,) = plans(load_experiment(experiment), Ledger())
    assert plan.next_job(2).trials[0].n == 100_000


def test_a_search_closes_in_on_every_crossing():
    def seconds(trial):
        return np.exp(np.log(trial.n / 100) * np.log(trial.n / 3000)) if trial.method == "flint" else 1

    experiment = {"kind": "crossover", "resolution": 0.05, "grid": {"method": ["bsgs", "flint"], "n": [16, 16384]}}
    rows = simulate(experiment, timed(seconds), 2)
    sizes = np.unique([row.trial.n for row in rows])
    for crossing in (100, 3000):
        assert sizes[sizes > crossing][0] / sizes[sizes <= crossing][-1] <= 1.05
    assert len(sizes) < 22 and not simulate(experiment, timed(seconds), 2, rows)


def test_a_search_in_alpha_finds_the_crossing_at_each_n():
    grid = {
        "method": ["bsgs", "flint"],
        "family": "toeplitz-like",
        "n": [100, 400],
        "alpha": [2, 128],
        "variable": "alpha",
    }
    seconds = timed(lambda trial: trial.alpha * 9.5 / trial.n if trial.method == "bsgs" else 1)
    rows = simulate({"kind": "crossover", "grid": grid}, seconds)
    found = harness.crossovers(frame(replace(row, environment="here") for row in rows), "alpha")
    assert dict(zip(found["n"], found["alpha"], strict=True)) == pytest.approx({100: 10.5, 400: 42.1}, rel=0.02)


def test_the_methods_on_one_matrix_follow_each_other():
    experiment = {"repeats": 4, "grid": {"method": ["bsgs", "flint", "wiedemann"], "n": [4, 5, 6]}}
    matrices = [(row.trial.n, row.trial.repeat) for row in simulate(experiment, timed(lambda trial: 1))]
    assert len(matrices) == 36 and matrices[0::3] == matrices[1::3] == matrices[2::3]


def test_a_cell_repeats_until_it_is_precise_or_its_budget_ends():
    def seconds(trial):
        scale, scatter = {4: (0.01, 0.001), 5: (0.01, 0.1), 6: (10, 0.1)}[trial.n]
        return scale * np.random.default_rng([trial.n, trial.repeat]).lognormal(0, scatter)

    experiment = {"precision": 0.03, "budget": 75, "grid": {"method": "flint", "n": [4, 5, 6]}}
    rows = simulate(experiment, timed(seconds))
    quiet, noisy, slow = harness.timings(frame(replace(row, environment="here") for row in rows)).to_dict("records")
    assert (quiet["trials"], slow["trials"]) == (3, 7) and 20 < noisy["trials"] < 100
    assert noisy["seconds_high"] / noisy["seconds"] <= 1.03 and not simulate(experiment, timed(seconds), 1, rows)
