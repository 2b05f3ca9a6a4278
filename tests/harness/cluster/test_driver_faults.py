"""Each fault of the driver, its scheduler or its disk, really caused. The same command then resumes."""

import json
import os
import resource
import signal

import psutil
import pytest

import harness
from harness.store import parts
from tests.harness.support import CHARLAB, is_gone, sabotaged, scheduler, started, statuses, wait_for, worker

SIZES = [4, 5, 8, 9]


def stalled_child(folder):
    return int(wait_for(lambda: list(folder.glob("stalled-*")))[0].name.split("-")[1])


def assert_resumes(folder, client, done_before=(4, 5)):
    assert statuses(harness.load(folder / "run")) == {("stalls", n): "ok" for n in done_before}
    (folder / "mended").touch()
    trials = harness.run(folder / "experiment.toml", folder / "run", client)
    assert statuses(trials) == {("stalls", n): "ok" for n in SIZES}
    assert sum(len(parts.read(path)) for path in (folder / "run/trials").iterdir()) == len(SIZES)
    assert all(len(list(folder.glob(f"called-{n}-*"))) == 1 for n in done_before)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_an_interrupted_or_killed_driver(tmp_path, client, charlab, number):
    experiment, out = sabotaged(tmp_path, ["stalls"], SIZES), tmp_path / "run"
    with started(*CHARLAB, "run", experiment, "--out", out, "--workers", 1) as driver:
        child = stalled_child(tmp_path)
        family = [psutil.Process(driver.pid), *psutil.Process(driver.pid).children(recursive=True)]
        listening = {c.laddr.ip for process in family for c in process.net_connections() if c.status == "LISTEN"}
        assert listening == {"127.0.0.1"} and child in [process.pid for process in family]

        assert "a run is in progress" in charlab("status", out).out
        assert charlab("report", out).code == 0
        second = charlab("run", experiment, "--out", out)
        assert second.code == 2 and "another charlab run is writing" in second.err

        os.killpg(driver.pid, number)
        output = driver.communicate(timeout=60)[0]
        wait_for(lambda: all(is_gone(process.pid) for process in family))
    assert "Dashboard: http://127.0.0.1:" in output and "Traceback" not in output
    assert driver.returncode == (130 if number == signal.SIGINT else -number)
    assert_resumes(tmp_path, client)


@pytest.mark.slow
def test_a_lost_scheduler(tmp_path, client):
    experiment = sabotaged(tmp_path, ["stalls"], SIZES)
    with scheduler(tmp_path) as (process, file), worker(file):
        address = json.loads(file.read_text())["address"]
        with started(*CHARLAB, "run", experiment, "--out", tmp_path / "run", "--scheduler", address) as driver:
            child = stalled_child(tmp_path)
            process.kill()
            output = driver.communicate(timeout=120)[0]
    assert driver.returncode == 2 and "the scheduler was lost" in output and "Traceback" not in output
    wait_for(lambda: is_gone(child))
    assert_resumes(tmp_path, client)


@pytest.mark.slow
def test_a_disk_that_takes_no_more(tmp_path, client):
    """A limit on file size makes the kernel refuse a write half way, as a full disk does, and needs no mount."""
    experiment, address = sabotaged(tmp_path, ["stalls"], SIZES), client.scheduler.address
    with started(*CHARLAB, "run", experiment, "--out", tmp_path / "run", "--scheduler", address) as driver:
        stalled_child(tmp_path)
        resource.prlimit(driver.pid, resource.RLIMIT_FSIZE, (1000, 1000))
        (tmp_path / "mended").touch()
        output = driver.communicate(timeout=120)[0]
    assert driver.returncode == 2 and "cannot write to" in output and "Traceback" not in output
    assert_resumes(tmp_path, client)
