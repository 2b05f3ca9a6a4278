"""Experiments with misbehaving methods, and real processes to run them."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

CHARLAB = (sys.executable, "-m", "harness")
DASK = (sys.executable, "-m", "dask")
LOOPBACK = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0")


def sabotaged(folder, methods, n, seconds=300, more=""):
    """An experiment file with saboteurs.py beside it. Under a limit, each series climbs its sizes in turn."""
    source = Path(__file__).with_name("saboteurs.py").read_text()
    (folder / "saboteurs.py").write_text(source.replace('Path(".")', f"Path({str(folder)!r})"))
    names = [name if name == "flint" else f"saboteurs:{name}" for name in methods]
    path = folder / "experiment.toml"
    path.write_text(
        f"repeats = 1\nmin_seconds = 0\n[limits]\nseconds = {seconds}\n{more}\n[grid]\nmethod = {names}\nn = {n}\n"
    )
    return path


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return value


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def started(*command, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT} | options
    with subprocess.Popen(list(map(str, command)), text=True, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def scheduler(folder, *flags):
    """A real `dask scheduler` on loopback. Gives its process and its scheduler file."""
    file = folder / f"scheduler-{time.monotonic_ns()}.json"
    arguments = ("--port", 0, "--no-dashboard", "--scheduler-file", file, *LOOPBACK, *flags)
    with started(*DASK, "scheduler", *arguments, stdout=subprocess.DEVNULL) as process:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        yield process, file


def worker(file, *flags, **options):
    """A real `dask worker`, in a folder of its own, from which it can import no test file."""
    home = file.parent / f"worker-{time.monotonic_ns()}"
    home.mkdir()
    arguments = ("--scheduler-file", file, "--nthreads", 1, "--no-nanny", "--no-dashboard", "--local-directory", home)
    return started(*DASK, "worker", *arguments, *LOOPBACK, *flags, stdout=subprocess.DEVNULL, cwd=home, **options)


def statuses(trials):
    """By the method's last name and n. A trial stored twice would show as a shorter dictionary."""
    found = {(row.method.split(":")[-1], row.n): row.status for row in trials.itertuples()}
    assert len(found) == len(trials)
    return found
