"""What runs in a Dask worker. It imports no mathematics, so it stays small and responsive."""

from collections.abc import Callable
from time import time

from distributed import get_worker

from harness.cluster.sandbox import Sandbox
from harness.trial import provenance
from harness.trial.plugins import is_plugin
from harness.trial.spec import Job, Row

# One for each thread of the worker. They outlive a job, so that kernels stay loaded.
_idle: list[Sandbox] = []


def _take(sources: dict[str, str]) -> Sandbox:
    while True:
        try:
            sandbox = _idle.pop()
        except IndexError:
            return Sandbox(sources)
        if sandbox.is_alive and sandbox.sources == sources:
            return sandbox
        sandbox.close()


def release() -> None:
    while _idle:
        _idle.pop().close()


def perform(
    job: Job, installation: str, sources: dict[str, str], is_wanted: Callable[[], bool] = lambda: True
) -> list[Row]:
    rows, user_code = [], provenance.of_sources(sources)
    for trial in job.trials:
        # A signal from outside, such as the end of a batch job, need not be the trial's fault.
        for _ in range(2):
            sandbox = _take(sources)
            row = sandbox.run(job._replace(trials=(trial,)), installation, is_wanted)
            _idle.append(sandbox)
            if row.get("cause") != "killed":
                break
        is_users = is_plugin(trial.method) or is_plugin(trial.family)
        rows.append(row | provenance.columns(user_code if is_users else None) | {"finished_at": int(time() * 1e6)})
    return rows


def perform_task(key: str, job: Job, installation: str, sources: dict[str, str]) -> list[Row]:
    """`perform`, given up when the driver cancels the task or goes away."""
    tasks = get_worker().state.tasks
    return perform(job, installation, sources, lambda: getattr(tasks.get(key), "state", "cancelled") != "cancelled")
