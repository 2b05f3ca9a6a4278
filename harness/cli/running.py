"""`charlab run`, `status` and `tune`."""

import json
from argparse import Namespace
from datetime import timedelta
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from algos import lab
from harness import sweep
from harness.analysis import tuning
from harness.analysis.series import Keys
from harness.cli import display
from harness.cluster import connect
from harness.experiment.loading import Loaded, load_experiment
from harness.plan.ledger import Ledger
from harness.plan.stages import outlook
from harness.store import layout, reading, writing
from harness.trial import families
from harness.trial.spec import FAULT_STATUSES, Trial

_WRONG = 1
_SHOWN_FAULTS = 5


def _show_outlook(experiments: list[Loaded], ledger: Ledger) -> None:
    rows = []
    for loaded in experiments:
        for plan in outlook(loaded, ledger):
            seconds, unknown = plan.estimate()
            left = f"about {timedelta(seconds=max(1, round(seconds)))} on one worker" if seconds else "none"
            if unknown:
                left = f"{left}, and {unknown:,} of unknown length" if seconds else "unknown until some have run"
            rows.append(
                (
                    loaded.experiment.name,
                    plan.label,
                    f"{plan.total:,}",
                    f"{plan.done:,}",
                    f"{plan.total - plan.done:,}",
                    left,
                )
            )
    display.show(("experiment", "work", "planned", "done", "to do", "time left"), rows)


def _dry_run(loaded: Loaded, folder: Path) -> None:
    for grid in loaded.experiment.grids:
        print(f"{grid.kind}: {', '.join(dict.fromkeys(grid.methods))} on {', '.join(grid.family)}")
        print(
            f"  field {', '.join(map(str, grid.field))}; n from {min(grid.n):,} to {max(grid.n):,} "
            f"({len(grid.n)} sizes)"
        )
    stored = reading.to_rows(reading.read_table(folder), *Ledger.COLUMNS) if (folder / layout.PARTS).is_dir() else ()
    _show_outlook([loaded], Ledger(stored))
    print(f"Nothing was run. The trials would go to {folder}.")


def _show_statuses(trials: pd.DataFrame) -> int:
    # A batch of draws has the status of its worst draw, which would read as a count of trials.
    batches = trials["draws"].notna()
    counts = "".join(f", {count:,} {status}" for status, count in trials["status"][~batches].value_counts().items())
    draws = f"; {trials['draws'].sum():,} draws of failure studies" if batches.any() else ""
    print(f"{(~batches).sum():,} trials stored{counts}{draws}.")
    faults = trials[trials["status"].isin(FAULT_STATUSES)].drop_duplicates(["method", "message"])
    for row in faults.head(_SHOWN_FAULTS).itertuples():
        print(f"  {row.status}: {row.method} at n = {row.n}: {row.message}")
    # A failure study is there to count unchecked Monte Carlo answers that are wrong.
    wrong = trials[(trials["status"] == "wrong") & (trials["kind"] != "failure")]
    if "failures_wrong_certified" in trials:
        wrong = pd.concat([wrong, trials[trials["failures_wrong_certified"].notna()]])
    for method, rows in wrong.groupby("method"):
        print(f"WRONG: {method} disagrees with the oracle in {len(rows):,} trials, such as {rows['trial_id'].iloc[0]}.")
    answers = trials[trials["status"] == "ok"].groupby(["matrix_id", "target"])["answer"].nunique()
    if disputed := int((answers > 1).sum()):
        print(f"DISAGREEMENT: on {disputed:,} matrices the methods disagree, and no oracle has settled it.")
    return _WRONG if len(wrong) or disputed else 0


def _execute(loaded: Loaded, folder: Path, cluster: sweep.Connector) -> pd.DataFrame:
    with display.progress() as report:
        sweep.execute(loaded, folder, cluster, lambda plan: report(plan.label, plan.done, plan.total))
    return reading.load(folder)


def run(arguments: Namespace) -> int:
    loaded = load_experiment(arguments.experiment)
    folder = arguments.out or sweep.default_folder(loaded.experiment.name)
    if arguments.dry_run:
        _dry_run(loaded, folder)
        return 0
    cluster = sweep.local_cluster(loaded, arguments.workers)
    if arguments.scheduler:
        cluster = partial(connect.remote, arguments.scheduler)
    elif arguments.slurm:
        cluster = partial(connect.slurm, loaded.experiment.slurm)
    trials = _execute(loaded, folder, cluster)
    code = _show_statuses(trials)
    from harness.report import pages

    path, headlines = pages.write(folder, trials)
    print(*(f"- {headline}" for headline in headlines), f"Report: {path}", sep="\n")
    return code


def status(arguments: Namespace) -> int:
    table = reading.read_table(arguments.folder)
    print(
        f"{arguments.folder}: "
        + ("a run is in progress." if writing.is_running(arguments.folder) else "no run is in progress.")
    )
    records = layout.read_manifest(arguments.folder)["experiments"].values()
    _show_outlook([Loaded.from_record(record) for record in records], Ledger(reading.to_rows(table, *Ledger.COLUMNS)))
    _show_statuses(reading.to_frame(table))
    return 0


def _work(row: Keys, stages: list[str]) -> tuple[str, tuning.Work]:
    matrix, kind, work = (
        families.build(
            Trial("timing", row["method"], row["family"], row["field"], row["alpha"], row["n"]),
            np.random.default_rng(0),
        ),
        "",
        {},
    )
    for stage in stages:
        kind, work[stage] = lab.cost_features(matrix, row["method"], row["m"] or 1, stage=stage)
    return kind, work


def tune(arguments: Namespace) -> int:
    loaded = load_experiment("tuning")
    trials = _execute(loaded, arguments.out, sweep.local_cluster(loaded, 1))
    code, path = _show_statuses(trials), arguments.out / "tuning.json"
    prices = {"cpu": trials["cpu"].dropna().iloc[-1], "seconds_per_unit": tuning.prices(trials, _work)}
    layout.write_atomically(path, json.dumps(prices, indent=1).encode() + b"\n")
    print(f"To use these prices, set CHARLAB_TUNING to {path.resolve()}")
    return code
