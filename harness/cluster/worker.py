"""What runs in a Dask worker. It imports no mathematics, so it stays small and responsive."""

from collections.abc import Callable

from distributed import get_worker

from harness.cluster.sandbox import Sandbox
from harness.trial import provenance
from harness.trial.provenance import Codebase
from harness.trial.row import Row
from harness.trial.spec import Job

# Each thread of the worker has a sandbox. They outlive a job, so that kernels stay loaded.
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


def perform(job: Job, codebase: Codebase, is_wanted: Callable[[], bool] = lambda: True) -> list[Row]:
    rows = []
    for trial in job.trials:
        # A signal from outside, such as the end of a batch job, need not be the trial's fault.
        for _ in range(2):
            sandbox = _take(codebase.sources)
            row = sandbox.run(job._replace(trials=(trial,)), codebase.installation, is_wanted)
            _idle.append(sandbox)
            if row.cause != "killed":
                break
        rows.append(provenance.stamped(row, codebase.fingerprints[trial]))
    return rows


def perform_task(key: str, job: Job, codebase: Codebase) -> list[Row]:
    """Perform the job, and give it up if the driver cancels the task or goes away."""
    tasks = get_worker().state.tasks
    return perform(job, codebase, lambda: getattr(tasks.get(key), "state", "cancelled") != "cancelled")
