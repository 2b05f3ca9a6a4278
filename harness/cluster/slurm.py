"""Workers as Slurm jobs. dask-jobqueue makes the scheduler and the job script, and the jobs are followed here."""

import os
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import count
from logging import getLogger
from pathlib import Path
from shutil import which
from time import monotonic
from typing import Any

import dask
import psutil
from distributed import Client
from distributed.security import Security

from harness.cluster.connect import without_client_log
from harness.cluster.local import DASHBOARD, LOOPBACK
from harness.errors import HarnessError
from harness.experiment.schema import Slurm

_POLL_SECONDS = 3
_COMMAND_SECONDS = 60
_MAX_FAILED_STARTS = 3
_LOG_LINES = 15


def _is_loopback(interface: str | None) -> bool:
    addresses = psutil.net_if_addrs().get(interface or "", [])
    return not interface or any(each.address.startswith("127.") for each in addresses)


def cluster_options(settings: Slurm) -> dict[str, Any]:
    """Return the arguments of `SLURMCluster`: those of the experiment, over the user's configuration, over ours."""
    options = settings.model_dump(exclude_unset=True, exclude={"jobs", "exclusive"})
    section = options.get("config_name", "slurm")

    def chosen(key: str, default: Any = None) -> Any:
        if key in options:
            return options[key]
        value = dask.config.get(f"jobqueue.{section}.{key}", None)
        is_shipped = value == dask.config.get(
            f"jobqueue.slurm.{key}", None, config=dask.config.merge(*dask.config.defaults)
        )
        return default if is_shipped or not value else value

    options |= {key: chosen(key, getattr(settings, key)) for key in ("cores", "memory", "walltime", "interface")}
    options |= {
        "processes": chosen("processes", options["cores"]),
        "shared_temp_directory": chosen("shared_temp_directory", os.getcwd()),
    }
    options["job_name"] = chosen("job_name", chosen("name", "charlab"))
    scheduler = {key.replace("-", "_"): value for key, value in chosen("scheduler_options", {}).items()}
    is_placed = bool(options["interface"] or scheduler.keys() & {"host", "interface"})
    options["scheduler_options"] = {
        "dashboard_address": DASHBOARD,
        **({} if is_placed else {"host": LOOPBACK}),
    } | scheduler
    own_arguments = ["--dashboard-address", DASHBOARD, *(() if is_placed else ("--host", LOOPBACK))]
    options["worker_extra_args"] = [*own_arguments, *chosen("worker_extra_args", chosen("extra", []))]
    directives = chosen("job_extra_directives", chosen("job_extra", []))
    options["job_extra_directives"] = [*directives, *["--exclusive"] * settings.exclusive]
    is_local = all(map(_is_loopback, (options["interface"], scheduler.get("interface"))))
    is_local = is_local and scheduler.get("host", LOOPBACK).startswith((LOOPBACK, "localhost"))
    configured = Security()
    if dask.config.get("distributed.comm.tls.ca-file", None) and options.get("security") is not False:
        options["security"] = configured
    else:
        # True asks for temporary credentials.
        options["security"] = options.get("security", not is_local or configured.require_encryption) or None
    return options


def _command(*arguments: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            arguments, capture_output=True, text=True, timeout=_COMMAND_SECONDS, stdin=subprocess.DEVNULL
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(arguments, 1, "", str(error))


@dataclass
class _Job:
    name: str
    log: Path
    has_connected: bool = False


class _Jobs:
    """Keeps a number of jobs queued or running."""

    def __init__(self, cluster: Any, wanted: int) -> None:
        self._cluster, self._wanted, self._numbers = cluster, wanted, count(1)
        self._jobs: dict[str, _Job] = {}
        self._failed_starts, self._next_poll, self._waiting_for = 0, 0.0, ""

    def _sbatch(self, name: str, *flags: str) -> str:
        with tempfile.NamedTemporaryFile("w", suffix=".sh") as script:
            # The script ends with the worker's command, where the last name counts.
            script.write(f"{self._cluster.job_script().rstrip()} --name {name}\n")
            script.flush()
            done = _command("sbatch", *flags, script.name)
        if done.returncode:
            raise HarnessError(f"Slurm refuses the job: {' '.join(done.stderr.split())}")
        return done.stdout

    def check_script(self) -> None:
        self._sbatch("charlab", "--test-only")

    def _submit(self) -> None:
        name = f"job{next(self._numbers)}"
        if not (number := re.search(r"\d+", answer := self._sbatch(name))):
            raise HarnessError(f"sbatch gave no job number, but {answer!r:.200}")
        log = re.search(r"StdErr=(.+)", _command("scontrol", "show", "job", number[0]).stdout)
        self._jobs[number[0]] = _Job(name, Path(log[1].strip() if log else f"slurm-{number[0]}.out"))

    def _queue(self) -> dict[str, str] | None:
        """Return the state of each of the user's jobs, or None if Slurm does not answer."""
        done = _command("squeue", "--noheader", f"--user={os.getuid()}", "--format=%i %T (%r)")
        lines = (line.strip().removesuffix(" (None)").partition(" ") for line in done.stdout.splitlines())
        return None if done.returncode else {number: state for number, _, state in lines}

    def _note_failed_start(self, number: str, job: _Job) -> None:
        tail = "There is no such file on this machine."
        with suppress(OSError):
            tail = "\n".join(job.log.read_text(errors="replace").splitlines()[-_LOG_LINES:])
        message = f"Slurm job {number} ended before it connected. Its log {job.log} ends:\n{tail}"
        self._failed_starts += 1
        if self._failed_starts >= _MAX_FAILED_STARTS and not any(each.has_connected for each in self._jobs.values()):
            raise HarnessError(f"{self._failed_starts} jobs in a row did not start a worker. {message}")
        getLogger("harness").warning(message)

    def tend(self) -> str:
        """Replace the jobs that have ended, and say what is being waited for."""
        # The workers of a job with several are NAME-0, NAME-1, and so on.
        connected = {str(each["name"]).split("-")[0] for each in list(self._cluster.scheduler_info["workers"].values())}
        for job in self._jobs.values():
            if job.name in connected and not job.has_connected:
                job.has_connected, self._failed_starts = True, 0
        if monotonic() < self._next_poll:
            return self._waiting_for
        queue, self._next_poll = self._queue(), monotonic() + _POLL_SECONDS
        for number, job in list(self._jobs.items()):
            has_left = job.has_connected and job.name not in connected
            if has_left if queue is None else number not in queue:
                del self._jobs[number]
                if not job.has_connected:
                    self._note_failed_start(number, job)
                elif queue is None:
                    _command("scancel", number)
        while len(self._jobs) < self._wanted and (self._failed_starts < _MAX_FAILED_STARTS or not self._jobs):
            self._submit()
        states = Counter((queue or {}).get(number, "submitted") for number in self._jobs)
        self._waiting_for = "Slurm jobs: " + ", ".join(f"{count} {state}" for state, count in states.items())
        return self._waiting_for

    def cancel(self) -> None:
        if self._jobs:
            _command("scancel", *self._jobs)


@contextmanager
def connect(settings: Slurm) -> Iterator[Client]:
    try:
        from dask_jobqueue import SLURMCluster
    except ImportError:
        raise HarnessError("Slurm needs an extra: pip install 'charlab[slurm]'") from None
    if not which("sbatch"):
        raise HarnessError("there is no sbatch on this machine; run this on a Slurm login node")
    with ExitStack() as stack:
        try:
            cluster = stack.enter_context(SLURMCluster(**cluster_options(settings)))
        except (RuntimeError, ValueError, TypeError, AttributeError, ImportError, OSError) as error:
            raise HarnessError(f"cannot start a scheduler for Slurm: {error}") from None
        stack.enter_context(without_client_log())
        client, jobs = stack.enter_context(Client(cluster, set_as_default=False)), _Jobs(cluster, settings.jobs)
        stack.callback(jobs.cancel)
        jobs.check_script()
        # The dispatcher calls this while it runs.
        cluster.tend = jobs.tend
        yield client
