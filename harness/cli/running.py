"""`charlab run`, `status` and `tune`."""

import json
from argparse import Namespace
from collections.abc import Collection, Iterator
from datetime import timedelta
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from algos import lab
from harness import sweep
from harness.analysis import tuning, versions
from harness.analysis.series import Keys, variant_name
from harness.cli import display
from harness.cluster import connect, slurm
from harness.errors import HarnessError
from harness.experiment.loading import Loaded, load_experiment
from harness.plan.grid import expand
from harness.plan.ledger import Ledger
from harness.plan.selection import OUTDATED, selected
from harness.plan.stages import outlook
from harness.store import layout, locking, reading
from harness.trial import families
from harness.trial.spec import FAULT_STATUSES, Trial

_FAILED = 1
_SHOWN_SERIES, _SHOWN_SIZES = 200, 24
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


def _cells(loaded: Loaded) -> Iterator[tuple[object, ...]]:
    for grid in loaded.experiment.grids:
        amount = f"{grid.max_trials:,} draws" if grid.kind == "failure" else f"{grid.repeats:,}"
        sizes = ", ".join(map(str, grid.n[:_SHOWN_SIZES])) + (f", ... {grid.n[-1]}" if grid.n[_SHOWN_SIZES:] else "")
        for group in expand(grid, loaded.functions):
            methods, first = " against ".join(variant_name(trial._asdict()) for trial in group), group[0]
            yield grid.kind, methods, first.family, first.field, first.alpha, first.target, first.threads, sizes, amount


def _dry_run(loaded: Loaded, folder: Path, redone: set[str]) -> None:
    cells = _cells(loaded)
    header = ("kind", "method", "family", "field", "alpha", "target", "threads", "n", "repeats")
    display.show(header, islice(cells, _SHOWN_SERIES))
    print(f"... and {more:,} more series\n" if (more := sum(1 for _ in cells)) else "")
    stored = reading.to_rows(reading.read_table(folder), *Ledger.COLUMNS) if (folder / layout.PARTS).is_dir() else ()
    _show_outlook([loaded], Ledger(stored, redone))
    print(f"Nothing was run. The trials would go to {folder}.")


def _show_statuses(trials: pd.DataFrame) -> bool:
    """Print the counts and the faults, and tell whether any answer is wrong or disputed."""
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
    return bool(len(wrong) or disputed)


def _execute(
    loaded: Loaded, folder: Path, cluster: sweep.Connector, redone: Collection[str] = ()
) -> tuple[pd.DataFrame, int]:
    """Return all the trials, and the exit code."""
    with display.progress() as report:
        faults = sweep.execute(loaded, folder, cluster, lambda plan: report(plan.label, plan.done, plan.total), redone)
    trials = reading.load(folder)
    has_wrong = _show_statuses(versions.latest(trials, layout.current_versions(folder)))
    return trials, _FAILED if has_wrong or faults else 0


def run(arguments: Namespace) -> int:
    loaded = load_experiment(arguments.experiment)
    folder = arguments.out or sweep.default_folder(loaded.experiment.name)
    # A new folder has nothing that is outdated, so that one command can both start a run and bring it up to date.
    is_new = arguments.redo == [OUTDATED] and not (folder / layout.PARTS).is_dir()
    redone = set() if arguments.redo is None or is_new else selected(reading.load(folder), arguments.redo)
    if arguments.dry_run:
        _dry_run(loaded, folder, redone)
        return 0
    from harness.report import pages

    pages.refuse_to_overwrite(folder)
    cluster = sweep.local_cluster(loaded, arguments.workers)
    if arguments.scheduler:
        cluster = partial(connect.remote, arguments.scheduler)
    elif arguments.slurm:
        cluster = partial(slurm.connect, loaded.experiment.slurm)
    trials, code = _execute(loaded, folder, cluster, redone)
    path, headlines = pages.write(folder, trials)
    print(*(f"- {headline}" for headline in headlines), f"Report: {path}", sep="\n")
    return code


def status(arguments: Namespace) -> int:
    table = reading.read_table(arguments.folder)
    print(
        f"{arguments.folder}: "
        + ("a run is in progress." if locking.is_running(arguments.folder) else "no run is in progress.")
    )
    records = layout.read_manifest(arguments.folder)["experiments"].values()
    _show_outlook([Loaded.from_record(record) for record in records], Ledger(reading.to_rows(table, *Ledger.COLUMNS)))
    _show_statuses(versions.latest(reading.to_frame(table), layout.current_versions(arguments.folder)))
    if notice := reading.damage_notice(arguments.folder):
        print(notice)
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
    loaded, path = load_experiment("tuning"), arguments.out / "tuning.json"
    if path.exists() and b"seconds_per_unit" not in path.read_bytes():
        raise HarnessError(f"{path} was not written by charlab; move it, or choose another folder")
    trials, code = _execute(loaded, arguments.out, sweep.local_cluster(loaded, 1))
    prices = {"cpu": trials["cpu"].dropna().iloc[-1], "seconds_per_unit": tuning.prices(trials, _work)}
    layout.write_atomically(path, json.dumps(prices, indent=1).encode() + b"\n")
    print(f"To use these prices, set CHARLAB_TUNING to {path.resolve()}")
    return code
