"""Getting a Dask client: for a new local cluster, or for a running scheduler."""

import json
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
from dask.system import CPU_COUNT
from distributed import Client
from distributed.system import MEMORY_LIMIT

from harness.cluster.dispatch import identity_probe, refusal, require_charlab_on_scheduler
from harness.cluster.sandbox import python_environment
from harness.errors import HarnessError
from harness.trial import provenance

_CONNECT_SECONDS = 15
# A worker and its idle child take about this much.
_WORKER_BYTES = 400 << 20


def default_workers(threads: int) -> int:
    """Return one worker for each physical core that a trial's threads leave, since shared cores distort timings."""
    return max(1, min(CPU_COUNT, psutil.cpu_count(logical=False) or CPU_COUNT) // threads)


@contextmanager
def without_client_log() -> Iterator[None]:
    """Silence Dask's traceback for each lost connection, which we report in a sentence."""
    logs = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [log.level for log in logs]
    for log in logs:
        log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for log, level in zip(logs, levels, strict=True):
            log.setLevel(level)


@contextmanager
def remote(scheduler: str) -> Iterator[Client]:
    """Connect to a scheduler, given by its address or its scheduler file. TLS follows Dask's own configuration."""
    is_file = "://" not in scheduler and (os.path.exists(scheduler) or ":" not in scheduler)
    if is_file and not Path(scheduler).is_file():
        raise HarnessError(f"{scheduler} is neither a scheduler file nor an address such as tcp://127.0.0.1:8786")
    try:
        if is_file:
            scheduler = json.loads(Path(scheduler).read_bytes())["address"]
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        raise HarnessError(f"cannot reach the scheduler {scheduler}: {error.__cause__ or error!r}") from None
    with without_client_log():
        try:
            yield client
        finally:
            with suppress(Exception):
                client.close(timeout=5)


def executor(client: Client) -> Executor:
    """Return an executor on the workers that are there now. They must all have the driver's code."""
    require_charlab_on_scheduler(client)
    installations = client.run(identity_probe())
    if not installations:
        raise HarnessError("the scheduler has no workers")
    for address, theirs in installations.items():
        if theirs != provenance.installation():
            raise HarnessError(refusal(address, theirs))
    pool: Executor = client.get_executor(pure=False)
    return pool


@contextmanager
def local(workers: int) -> Iterator[Client]:
    if not 1 <= workers <= MEMORY_LIMIT // _WORKER_BYTES:
        most = MEMORY_LIMIT // _WORKER_BYTES
        raise HarnessError(f"the number of workers must be from 1 to {most} on this machine, not {workers}")
    command = [sys.executable, "-P", "-m", "harness.cluster.local", str(workers)]
    with (
        tempfile.TemporaryDirectory(prefix="charlab-", ignore_cleanup_errors=True) as scratch,
        subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, start_new_session=True,
            env=python_environment() | {"DASK_TEMPORARY_DIRECTORY": scratch},
        ) as process,
    ):  # fmt: skip
        assert process.stdout is not None
        address = process.stdout.readline().strip()
        if not address:
            raise HarnessError("the local cluster did not start; its messages are above")
        with remote(address) as client:
            yield client
