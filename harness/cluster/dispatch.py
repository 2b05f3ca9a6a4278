"""Keeping every worker busy with a small window of jobs.

Each job is pinned to a worker whose code has been checked. When a worker goes, its jobs are handed out again.
"""

import logging
import pickle
import threading
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from distributed import Client

from harness.cluster import worker
from harness.errors import HarnessError
from harness.plan import Plan
from harness.trial import fingerprints, provenance
from harness.trial.row import Row
from harness.trial.spec import Conditions, Job, Trial

_log = logging.getLogger("harness")

_CHECK_SECONDS = 0.5
_SCHEDULER_TIMEOUT = 60
_FETCH_TIMEOUT = 5
_NOTICE_SECONDS = 120
# A second job waits behind one this short, so that the worker does not idle between them.
_SHORT_SECONDS = 2.0
_MAX_LOST_WORKERS = 3


def identity_probe() -> Callable[[], str]:
    """Return a task that reports a worker's installation.

    A local function travels by value, so it also runs where this package is missing.
    """

    def identify() -> str:
        try:
            from harness.trial.provenance import installation

            return installation()
        except Exception as error:
            return f"no usable charlab ({error})"

    return identify


def refusal(address: str, theirs: str) -> str:
    return (
        f"The worker {address} is refused, as its code differs. It has: {theirs}. "
        f"The driver has: {provenance.installation()}. Install the same on both."
    )


def require_charlab_on_scheduler(client: Client) -> None:
    """Dask's scheduler unpickles every task, so it must be able to import what they name."""
    job = Job("time", (Trial("timing", "", "", 2, 0),), Conditions())
    sample = pickle.dumps((worker.perform_task, job, provenance.Codebase("", {}, {})))

    def problem() -> str | None:
        try:
            pickle.loads(sample)
        except Exception as error:
            return repr(error)
        return None

    try:
        found = client.run_on_scheduler(problem)
    except Exception as error:
        found = repr(error)
    if found:
        raise HarnessError(f"the scheduler cannot read charlab's tasks: {found:.300}. Install the same charlab there")


class _Submission(NamedTuple):
    job: Job
    address: str
    losses: int


class Dispatcher:
    def __init__(self, client: Client, sources: dict[str, str]) -> None:
        self._client, self._sources = client, sources
        self._slots: dict[str, int] = {}  # of the accepted workers
        self._probes: dict[str, Any] = {}
        self._refused: dict[str, str] = {}
        self._submissions: dict[Any, _Submission] = {}
        self._again: deque[tuple[Job, int]] = deque()
        self._wake = threading.Event()
        self._next_check, self._next_notice, self._has_had_workers = 0.0, 0.0, False
        require_charlab_on_scheduler(client)

    def close(self) -> None:
        with suppress(Exception):
            for future in (*self._submissions, *self._probes.values()):
                future.release()
            if self._slots and self._client.status == "running":
                self._client.run(worker.release, workers=list(self._slots), on_error="ignore", wait=True)

    def _submit(self, address: str | None, task: Callable[[], Any], key: str) -> Any:
        future = self._client.submit(task, key=key, workers=address and [address], pure=False)
        future.add_done_callback(lambda _: self._wake.set())
        return future

    def _workers(self) -> dict[str, int]:
        with suppress(OSError, AttributeError, TimeoutError):
            if self._client.status == "running":
                return dict(self._client.nthreads(callback_timeout=_SCHEDULER_TIMEOUT))
        raise HarnessError("the scheduler was lost. Finished trials are stored; the same command resumes the run")

    def _check_workers(self) -> None:
        """Learn which workers have come and gone."""
        if monotonic() < self._next_check and not any(probe.done() for probe in self._probes.values()):
            return
        present, self._next_check = self._workers(), monotonic() + _CHECK_SECONDS
        self._slots = {address: count for address, count in self._slots.items() if address in present}
        self._probes = {address: probe for address, probe in self._probes.items() if address in present}
        for address in present.keys() - self._slots.keys() - self._refused.keys():
            if address not in self._probes:
                self._probes[address] = self._submit(address, identity_probe(), f"identify-{uuid.uuid4().hex}")
            elif self._probes[address].done():
                self._admit(address, present[address], self._probes.pop(address))
        if present and present.keys() <= self._refused.keys():
            raise HarnessError(f"no worker has the driver's code. {self._refused[next(iter(present))]}")
        jobs = getattr(self._client.cluster, "tend", lambda: None)()
        if present:
            self._has_had_workers, self._next_notice = True, 0.0
        elif monotonic() > self._next_notice:
            self._announce_wait(jobs)

    def _announce_wait(self, jobs: str | None) -> None:
        if not self._next_notice:
            # An adaptive cluster starts workers only when it has a task.
            self._waiting_task = self._submit(None, identity_probe(), f"identify-{uuid.uuid4().hex}")
        self._next_notice = monotonic() + _NOTICE_SECONDS
        _log.warning(
            f"{'the last worker is gone; ' if self._has_had_workers else ''}waiting for workers to join the scheduler "
            f"{self._client.scheduler.address}{f' ({jobs})' if jobs else ''}. Ctrl-C stops, and loses nothing"
        )

    def _admit(self, address: str, slots: int, probe: Any) -> None:
        try:
            theirs = probe.result(_FETCH_TIMEOUT)
        except Exception as error:
            if probe.status != "error":
                return
            theirs = f"code that cannot run the driver's ({error!r})"
        if theirs == provenance.installation():
            self._slots[address] = slots
            return
        self._refused[address] = refusal(address, theirs)
        _log.warning(self._refused[address])

    def _fill(self, plan: Plan) -> None:
        load = Counter(submission.address for submission in self._submissions.values())
        slow = {
            submission.address
            for submission in self._submissions.values()
            if submission.job.expected_seconds > _SHORT_SECONDS
        }
        for depth in (1, 2):
            for address, slots in self._slots.items():
                while load[address] < depth * slots and (depth == 1 or address not in slow):
                    job, losses = (
                        self._again.popleft() if self._again else (plan.next_job(sum(self._slots.values())), 0)
                    )
                    if job is None:
                        return
                    key = f"{job.trials[0].method}-{uuid.uuid4().hex}"
                    # The task is one callable, because Dask searches plain arguments for keys of other tasks.
                    task = partial(worker.perform_task, key, job, fingerprints.codebase(job.trials, self._sources))
                    self._submissions[self._submit(address, task, key)] = _Submission(job, address, losses)
                    load[address] += 1
                    if job.expected_seconds > _SHORT_SECONDS:
                        slow.add(address)

    def _lost(self, submission: _Submission, reason: str) -> Iterator[tuple[Job, list[Row]]]:
        """Try the trials again one by one, so that one that takes its worker down is the only one blamed."""
        for trial in submission.job.trials:
            job = submission.job._replace(trials=(trial,), expected_seconds=float("inf"))
            if submission.losses + 1 < _MAX_LOST_WORKERS:
                self._again.append((job, submission.losses + 1))
            else:
                yield (job, [Row(trial, "crashed", cause="worker", message=f"{reason}, {_MAX_LOST_WORKERS} times")])

    def _finished(self) -> Iterator[tuple[Job, list[Row]]]:
        for future, submission in list(self._submissions.items()):
            outcome: list[Row] | str = "its worker died"
            if submission.address in self._slots:
                if not future.done():
                    continue
                try:
                    outcome = future.result(_FETCH_TIMEOUT)
                except Exception as error:
                    self._workers()
                    outcome = f"its worker failed with {error!r:.300}"
            del self._submissions[future]
            future.release()
            yield from self._lost(submission, outcome) if isinstance(outcome, str) else [(submission.job, outcome)]

    def drive(self, plan: Plan) -> Iterator[None]:
        """Run the plan to its end. It yields whenever the plan may have rows to store."""
        while plan.done < plan.total or self._submissions:
            self._wake.clear()
            for job, rows in self._finished():
                plan.accept(job, rows)
                yield
            self._check_workers()
            self._fill(plan)
            yield
            if plan.done < plan.total or self._submissions:
                self._wake.wait(_CHECK_SECONDS)
