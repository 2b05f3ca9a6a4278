"""Slurm jobs, on stand-ins for its commands that run each job as a local process."""

import os
import sys

import dask
import pytest

import harness
from harness.cluster.slurm import cluster_options
from harness.experiment.schema import Slurm
from tests.harness.support import sabotaged

COMMANDS = {
    "sbatch": f"""#!{sys.executable}
import pathlib, subprocess, sys
script = pathlib.Path(sys.argv[-1]).read_text()
if "-p nowhere" in script:
    sys.exit("invalid partition")
if "--test-only" not in sys.argv:
    log = open("log", "w")
    job = subprocess.Popen(["bash", "-c", script], stdout=log, stderr=log, start_new_session=True)
    print(job.pid, file=open("jobs", "a"))
    print("Submitted batch job", job.pid)
""",
    "squeue": '#!/bin/sh\nfor j in $(cat jobs); do ps -o stat= -p $j | grep -qv Z && echo "$j RUNNING"; done; true',
    "scontrol": "#!/bin/sh\necho StdErr=log",
    "scancel": '#!/bin/sh\nfor job in "$@"; do kill -s KILL -- "-$job"; done',
}


@pytest.fixture
def run(tmp_path, charlab, monkeypatch):
    for name, text in COMMANDS.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    (tmp_path / "jobs").touch()
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("harness.cluster.slurm._POLL_SECONDS", 0.2)
    return lambda method, table: charlab("run", sabotaged(tmp_path, [method], [6], more=f"[slurm]\n{table}"), "--slurm")


def test_a_job_that_slurm_refuses_is_reported(run):
    outcome = run("flint", 'queue = "nowhere"')
    assert outcome.code == 2 and "Slurm refuses the job: invalid partition" in outcome.err


def test_jobs_that_die_before_they_connect_show_their_log(run, tmp_path):
    outcome = run("flint", 'job_script_prologue = ["echo no such module; exit 1"]')
    assert outcome.code == 2 and "3 jobs in a row" in outcome.err and "no such module" in outcome.err
    assert harness.load(tmp_path / "runs/experiment").empty


@pytest.mark.slow
def test_a_job_with_two_workers_is_replaced_when_it_ends(run, tmp_path):
    outcome = run("ends_its_job_once", "cores = 2\nsecurity = true")
    assert outcome.code == 0 and "the last worker is gone" in outcome.err and "tls://127.0.0.1" in outcome.err
    assert len((tmp_path / "jobs").read_text().split()) == 2


def test_the_users_configuration_is_honoured_and_an_outside_scheduler_is_secured():
    plain = cluster_options(Slurm())
    assert (plain["scheduler_options"]["host"], plain["security"], plain["walltime"]) == ("127.0.0.1", None, "12:00:00")
    configured = {"interface": "ib0", "job-extra-directives": ["--qos=long"], "walltime": "01:00:00", "cores": 4}
    with dask.config.set({"jobqueue.slurm": configured}):
        options = cluster_options(Slurm(cores=2, death_timeout=9))
        assert not cluster_options(Slurm(security=False))["security"]
    assert options["job_extra_directives"] == ["--qos=long", "--exclusive"] and options["security"] is True
    assert "host" not in options["scheduler_options"] and "--host" not in options["worker_extra_args"]
    assert [options[key] for key in ("interface", "walltime", "processes", "death_timeout")] == [
        "ib0",
        "01:00:00",
        2,
        9,
    ]
    with dask.config.set({"distributed.comm.tls.ca-file": "ca.pem"}):
        assert cluster_options(Slurm())["security"].tls_ca_file == "ca.pem"
