"""A process that hosts a local cluster until its input closes.

Apart from the driver, the cluster needs no `__main__` guard in the user's script, is spared the terminal's
Ctrl-C, and ends with the driver even if that is killed.
"""

import logging
import os
import signal
import sys

import dask
from distributed import LocalCluster

LOOPBACK = "127.0.0.1"
# The dashboard listens on every interface unless it is given one, whatever the host is.
DASHBOARD = f"{LOOPBACK}:0"


def host(workers: int) -> None:
    # The profiler would wake each worker a hundred times a second, beside a timed trial.
    dask.config.set({"distributed.worker.profile.enabled": False, "logging.distributed": "critical"})
    cluster = LocalCluster(
        n_workers=workers, threads_per_worker=1, memory_limit=0, silence_logs=logging.CRITICAL,
        host=LOOPBACK, dashboard_address=DASHBOARD, worker_dashboard_address=DASHBOARD,
    )  # fmt: skip
    print(cluster.scheduler_address, flush=True)
    sys.stdin.read()
    # Nothing here is worth a slow shutdown, and the workers' guards clear up after them.
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    host(int(sys.argv[1]))
