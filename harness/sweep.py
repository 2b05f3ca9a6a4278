"""Running an experiment: its plans on a cluster, and their rows into a folder."""

import logging
import os
import re
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import cache, partial
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from distributed import Client

from harness.cluster import connect
from harness.cluster.dispatch import Dispatcher
from harness.experiment.loading import Loaded, Source, load_experiment
from harness.plan import Plan
from harness.plan.disagreements import Answers, OraclePlan, describe
from harness.plan.ledger import Ledger
from harness.plan.selection import CODE_KEYS, is_outdated
from harness.plan.stages import plans
from harness.store import reading, writing
from harness.trial.plugins import is_plugin
from harness.trial.row import Row
from harness.trial.spec import FAULT_STATUSES, Trial

_log = logging.getLogger("harness")

Connector = Callable[[], AbstractContextManager[Client]]


def default_folder(name: str) -> Path:
    """Return the folder of a run that names none.

    >>> default_folder("../My study").as_posix()
    'runs/My-study'
    """
    return Path("runs", re.sub(r"[^\w+]+", "-", name).strip("-")[:60] or "experiment")


def local_cluster(loaded: Loaded, workers: int | None) -> Connector:
    threads = max(max(grid.threads) for grid in loaded.experiment.grids)
    return partial(connect.local, connect.default_workers(threads) if workers is None else workers)


def _warn_of_other_code(stored: pa.Table, loaded: Loaded) -> None:
    kinds = stored.select(CODE_KEYS).group_by(CODE_KEYS).aggregate([])
    named = {method for grid in loaded.experiment.grids for method in grid.methods}
    trials = [Trial.of(row | {"field": 0, "alpha": 0}) for row in kinds.to_pylist()]
    changed = {
        trial.method
        for trial, has_changed in zip(trials, is_outdated(kinds.to_pandas()), strict=True)
        if has_changed and trial.method in named and _is_current(trial, loaded)
    }
    if changed:
        _log.warning(
            f"this folder has trials from other code of {', '.join(sorted(changed))}. They count as done, and no "
            "analysis pools them with new ones. To measure them with this code, use --redo outdated or another --out"
        )


def _is_current(trial: Trial, loaded: Loaded) -> bool:
    versions = (trial.method, trial.method_version), (trial.family, trial.family_version)
    return all(name not in loaded.functions or loaded.functions[name].version == version for name, version in versions)


class _Faults:
    """Shows the first fault of each kind as it comes."""

    def __init__(self) -> None:
        self.count, self._kinds = 0, set[tuple[str, str]]()

    def add(self, rows: list[Row]) -> None:
        for row in (row for row in rows if row.status in FAULT_STATUSES):
            self.count += 1
            if (kind := (row.trial.method, (row.message or "").split(":")[0])) not in self._kinds:
                self._kinds.add(kind)
                frames = f"Traceback (most recent call last):\n{row.traceback}\n" if row.traceback else ""
                _log.error(f"{row.status.upper()}: {describe(row)}\n{frames}{row.message}")


def execute(
    loaded: Loaded,
    folder: Path,
    cluster: Connector,
    follow: Callable[[Plan], None] = lambda plan: None,
    redone: Collection[str] = (),
) -> int:
    """Run what the folder lacks of the experiment, and the trials with the ids `redone`. Return the number of faults.

    The cluster starts only if there is something to do.
    """
    name, faults = loaded.experiment.name, _Faults()
    with writing.writer(folder, name, loaded.record(), loaded.code) as writer, ExitStack() as stack:
        damaged, kept = reading.damaged_files(folder), writer.stored
        if redone:
            kept = kept.filter(~pc.field("trial_id").isin(list(redone)))
        _warn_of_other_code(kept, loaded)
        ledger, answers = Ledger(reading.to_rows(writer.stored, *Ledger.COLUMNS), redone), Answers()
        answers.add(row for row in reading.to_rows(kept, *Answers.COLUMNS) if _is_current(row.trial, loaded))

        @cache
        def dispatcher() -> Dispatcher:
            client = stack.enter_context(cluster())
            _log.info(f"Dashboard: {client.dashboard_link}")
            started = Dispatcher(client, loaded.sources)
            stack.callback(started.close)
            return started

        def store(plan: Plan) -> None:
            rows = plan.take_rows()
            writer.append(rows)
            ledger.add(rows)
            answers.add(rows)
            faults.add(rows)
            follow(plan)

        def finish(plan: Plan) -> None:
            store(plan)
            for _ in dispatcher().drive(plan) if plan.done < plan.total else ():
                store(plan)

        for plan in plans(loaded, ledger):
            finish(plan)
        if answers.disputed:
            matrices = pa.array([matrix for matrix, _ in answers.disputed])
            rows = reading.to_rows(reading.read_table(folder).filter(pc.field("matrix_id").isin(matrices)))
            # The oracle builds the matrix, so it needs the family's code as it is now.
            rows = (row for row in rows if row.trial.family in loaded.functions or not is_plugin(row.trial.family))
            finish(OraclePlan(rows, answers.disputed))
        writing.note_complete(folder, name, damaged)
    return faults.count


def run(
    experiment: Source,
    out: str | os.PathLike[str] | None = None,
    client: Client | None = None,
    *,
    workers: int | None = None,
) -> pd.DataFrame:
    """Run what a folder still lacks of an experiment.

    A wrong answer is logged as an error, and its row has the status "wrong". So is the first fault of each kind.

    Parameters
    ----------
    experiment : path, str or mapping
        A TOML file, the name of a shipped study, or a mapping with the same keys. In a mapping, a method or a
        family may be a function.
    out : path, optional
        The folder of the run. The default is runs/NAME.
    client : distributed.Client, optional
        The cluster that runs the trials, which is left open. Without it a local cluster is started.
    workers : int, optional
        The size of that local cluster. The default is one worker for each core.

    Returns
    -------
    pandas.DataFrame
        All the trials that the folder then holds.

    Raises
    ------
    HarnessError
        If the experiment is not valid, the folder cannot be written, or the cluster is lost.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     trials = run({"repeats": 1, "grid": {"method": "flint", "n": [4, 8]}}, folder, workers=1)
    >>> list(trials["status"])
    ['ok', 'ok']
    """
    loaded = load_experiment(experiment)
    folder = default_folder(loaded.experiment.name) if out is None else Path(out)
    execute(loaded, folder, local_cluster(loaded, workers) if client is None else lambda: nullcontext(client))
    return reading.load(folder)
