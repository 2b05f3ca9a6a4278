"""Running an experiment: its plans on a cluster, and their rows into a folder."""

import logging
import os
import re
from collections.abc import Callable, Iterator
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
from harness.plan.ledger import Ledger
from harness.plan.referee import Answers, RefereePlan
from harness.plan.stages import plans
from harness.store import reading, writing
from harness.trial import provenance
from harness.trial.spec import Row

_log = logging.getLogger("harness")

Connector = Callable[[], AbstractContextManager[Client]]


def default_folder(name: str) -> Path:
    """
    >>> default_folder("../My study").as_posix()
    'runs/My-study'
    """
    return Path("runs", re.sub(r"[^\w+]+", "-", name).strip("-")[:60] or "experiment")


def local_cluster(loaded: Loaded, workers: int | None) -> Connector:
    threads = max(max(grid.threads) for grid in loaded.experiment.grids)
    return partial(connect.local, connect.default_workers(threads) if workers is None else workers)


def rows_of(table: pa.Table, *columns: str) -> Iterator[Row]:
    for batch in table.select(list(dict.fromkeys(columns))).to_batches(10_000):
        yield from batch.to_pylist()


def _warn_of_other_code(stored: pa.Table, loaded: Loaded) -> None:
    current = {provenance.columns(user_code)["code"] for user_code in (None, provenance.of_sources(loaded.sources))}
    if set(stored["code"].drop_null().unique().to_pylist()) - current:
        _log.warning(
            "this folder has trials from other code. They count as done, and no analysis pools them with new "
            "ones. To measure everything with this code, choose another --out"
        )


def execute(
    loaded: Loaded, folder: Path, cluster: Connector, follow: Callable[[Plan], None] = lambda plan: None
) -> None:
    """The cluster starts only if there is something to do."""
    with writing.writer(folder, loaded.experiment.name, loaded.record()) as writer, ExitStack() as stack:
        _warn_of_other_code(writer.stored, loaded)
        ledger, answers = Ledger(rows_of(writer.stored, *Ledger.COLUMNS)), Answers()
        answers.add(rows_of(writer.stored, *Ledger.COLUMNS, *Answers.COLUMNS))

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
            rows = reading.read_table(folder).filter(pc.field("matrix_id").isin(matrices)).to_pylist()
            finish(RefereePlan(rows, answers.disputed))


def run(
    experiment: Source,
    out: str | os.PathLike[str] | None = None,
    client: Client | None = None,
    *,
    workers: int | None = None,
) -> pd.DataFrame:
    """Run what `out` still lacks of an experiment, and give all the trials that it then holds.

    `experiment` is a TOML file, a shipped study's name, or a mapping with the same keys. `out` defaults to
    runs/NAME. Without a `client`, a local cluster of `workers` workers runs the trials; a caller's client is
    left open. A wrong answer is logged as an error, and its row has the status "wrong".
    """
    loaded = load_experiment(experiment)
    folder = default_folder(loaded.experiment.name) if out is None else Path(out)
    execute(loaded, folder, local_cluster(loaded, workers) if client is None else lambda: nullcontext(client))
    return reading.load(folder)
