"""Running an experiment: its plans on a cluster, and their rows into a folder."""

import logging
import os
import re
from collections.abc import Callable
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
from harness.plan.disagreements import Answers, OraclePlan
from harness.plan.ledger import Ledger
from harness.plan.stages import plans
from harness.store import reading, writing
from harness.trial import fingerprints
from harness.trial.spec import Trial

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
    keys, changed = ["kind", "method", "family", "code"], set()
    named = {method for grid in loaded.experiment.grids for method in grid.methods}
    for row in stored.select(keys).group_by(keys).aggregate([]).to_pylist():
        trial = Trial(row["kind"], row["method"], row["family"], field=0, alpha=0)
        if trial.method in named and row["code"] not in (None, fingerprints.of_trial(trial, loaded.sources).code):
            changed.add(trial.method)
    if changed:
        _log.warning(
            f"this folder has trials from other code of {', '.join(sorted(changed))}. They count as done, and no "
            "analysis pools them with new ones. To measure everything with this code, choose another --out"
        )


def execute(
    loaded: Loaded, folder: Path, cluster: Connector, follow: Callable[[Plan], None] = lambda plan: None
) -> None:
    """Run what the folder lacks of the experiment. The cluster starts only if there is something to do."""
    with writing.writer(folder, loaded.experiment.name, loaded.record()) as writer, ExitStack() as stack:
        _warn_of_other_code(writer.stored, loaded)
        ledger, answers = Ledger(reading.to_rows(writer.stored, *Ledger.COLUMNS)), Answers()
        answers.add(reading.to_rows(writer.stored, *Answers.COLUMNS))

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
            finish(OraclePlan(rows, answers.disputed))


def run(
    experiment: Source,
    out: str | os.PathLike[str] | None = None,
    client: Client | None = None,
    *,
    workers: int | None = None,
) -> pd.DataFrame:
    """Run what a folder still lacks of an experiment.

    A wrong answer is logged as an error, and its row has the status "wrong".

    Parameters
    ----------
    experiment : path, str or mapping
        A TOML file, the name of a shipped study, or a mapping with the same keys.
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
